use proptest::prelude::*;
use rxgen_burst::format::{CHECK, Shape};
use rxgen_burst::rtl::BitCoder;
use rxgen_link::bits::top_bit_first;
use rxgen_testkit::{Bench, for_all, with_gaps};

#[test]
fn the_mask_follows_its_recurrence_and_the_crc_shifts_itself_out() {
    let mut coder = Bench::new(BitCoder::new(Shape::USUAL));
    let gaps = with_gaps(Just(()), 120, BitCoder::LATENCY);
    for_all(6, (any::<[u8; 13]>(), gaps), |(payload, gaps)| {
        let bytes = payload.into_iter().chain(CHECK.checksum(&payload).to_be_bytes());
        let mut masks = vec![true; 7];
        for (n, (bit, ((), clocks))) in top_bit_first(bytes).zip(gaps).enumerate() {
            masks.push(masks[n] ^ masks[n + 3]);
            assert_eq!((coder.mask.val(), coder.count.val()), (masks[n + 7], n as i64));
            assert!(n < 104 || coder.check_bit.val() == bit);
            assert!(n != 104 || !coder.passed.val());
            for clock in 0..clocks {
                coder.plain.offer((clock == 0).then_some(bit));
                coder.clock();
            }
        }
        assert!(coder.passed.val());
        coder.restart.next = true;
        coder.plain.offer(Some(true));
        coder.clock();
        coder.restart.next = false;
    });
    coder.assert_verilog_agrees();
}
