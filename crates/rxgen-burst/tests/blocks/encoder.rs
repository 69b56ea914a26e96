use proptest::prelude::*;
use rxgen_burst::format::{CONVOLUTION, Shape, data_bits};
use rxgen_burst::rtl::Encoder;
use rxgen_testkit::{Bench, for_all, with_gaps};

const INPUT_BITS: usize = Shape::USUAL.data_symbols();

#[test]
fn the_pairs_are_those_of_the_padded_payload_and_its_crc() {
    let mut encoder = Bench::new(Encoder::new(Shape::USUAL));
    let lengths = prop_oneof![Just(13), 1..=13_usize];
    let cases = (with_gaps(any::<u8>(), 13, 0), lengths, any::<bool>());
    for_all(12, cases, |(bytes, length, marks_the_end)| {
        let mut payload: Vec<u8> = bytes[..length].iter().map(|&(byte, _)| byte).collect();
        payload.resize(13, 0);
        let (mut coded, mut taken, mut since_taken) = (Vec::new(), 0, 0);
        for _ in 0..400 {
            // A byte waits out its gap either for the sender or for room.
            let (byte, gap) = bytes[taken.min(length - 1)];
            let is_due = gap == 0 || since_taken > 8 + gap;
            encoder.tvalid.next = taken < length && (is_due || gap % 2 == 0);
            encoder.enable.next = is_due || gap % 2 == 1;
            encoder.tdata.next = byte.into();
            encoder.tlast.next = taken + 1 == length && (length < 13 || marks_the_end);
            encoder.settle();
            assert!(encoder.enable.val() || !encoder.tready.val());
            if encoder.tvalid.val() && encoder.tready.val() {
                (taken, since_taken) = (taken + 1, 0);
            }
            if let Some(pair) = encoder.pairs.peek() {
                let (place, is_last) = (coded.len() / 2, encoder.last.val());
                assert_eq!(
                    (encoder.place.val() as usize, is_last),
                    (place, place == INPUT_BITS - 1)
                );
                assert!(
                    !is_last || since_taken == Encoder::latency(Shape::USUAL) + 8 * (13 - length)
                );
                coded.extend([pair & 1 == 1, pair & 2 == 2]);
            }
            encoder.clock();
            since_taken += 1;
        }
        let inputs = data_bits(&payload).chain([false; 8]);
        assert_eq!(coded, CONVOLUTION.encode(inputs).collect::<Vec<_>>());
    });
    encoder.assert_verilog_agrees();
}
