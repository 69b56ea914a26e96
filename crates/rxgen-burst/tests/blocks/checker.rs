use proptest::prelude::*;
use rxgen_burst::format::{Shape, data_bits};
use rxgen_burst::rtl::Checker;
use rxgen_testkit::{Bench, for_all, with_gaps};

const DATA_BITS: usize = Shape::USUAL.data_bits();

#[test]
fn the_payload_comes_out_and_any_wrong_bit_fails_the_check() {
    let mut checker = Bench::new(Checker::new(Shape::USUAL));
    let payloads = prop_oneof![3 => any::<[u8; 13]>(), 1 => Just([0; 13]), 1 => Just([255; 13])];
    let cases = (payloads, prop::option::of(0..DATA_BITS), with_gaps(Just(()), DATA_BITS, 1));
    for_all(12, cases, |(mut payload, wrong_bit, gaps)| {
        let (bits, mut got, mut verdicts) =
            (data_bits(&payload).collect::<Vec<bool>>(), Vec::new(), Vec::new());
        for (n, ((), clocks)) in gaps.into_iter().enumerate() {
            let is_last = n == DATA_BITS - 1;
            checker.last.next = is_last;
            for clock in 1..=clocks + usize::from(is_last) {
                checker.bits.offer((clock == 1).then_some(bits[n] ^ (wrong_bit == Some(n))));
                checker.clock();
                got.extend(
                    checker.bytes.peek().map(|byte| (n, clock, byte, checker.last_byte.val())),
                );
                verdicts.extend(checker.done.val().then(|| (n, clock, checker.passed.val())));
            }
        }
        if let Some(n) = wrong_bit.filter(|n| n / 8 < payload.len()) {
            payload[n / 8] ^= 0x80 >> (n % 8);
        }
        let byte = |n: usize| (8 * n + 7, Checker::LATENCY, i64::from(payload[n]), n == 12);
        assert_eq!(got, (0..13).map(byte).collect::<Vec<_>>());
        assert_eq!(verdicts, [(DATA_BITS - 1, Checker::LATENCY, wrong_bit.is_none())]);
    });
    checker.assert_verilog_agrees();
}
