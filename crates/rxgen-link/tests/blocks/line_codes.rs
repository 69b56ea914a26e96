use proptest::prelude::*;
use rxgen_link::g3ruh::{Descrambler, scrambled};
use rxgen_link::nrzi::{self, NrziDecoder};
use rxgen_testkit::{Bench, for_all, with_gaps};

#[test]
fn nrzi_gives_a_one_for_a_level_that_stays() {
    let (mut block, mut levels, mut bits) =
        (Bench::new(NrziDecoder::default()), vec![false], vec![]);
    assert_eq!(NrziDecoder::LATENCY, 0);
    for_all(3, with_gaps(any::<bool>(), 60, 1), |stream| {
        for (level, clocks) in stream {
            for clock in 0..clocks {
                block.levels.offer((clock == 0).then_some(level));
                block.settle();
                assert_eq!(block.bits.valid.val(), clock == 0);
                bits.extend((clock == 0).then(|| block.bits.data.val()));
                block.clock();
            }
            levels.push(level);
        }
    });
    assert!(levels.windows(2).map(|pair| pair[0] == pair[1]).eq(bits.iter().copied()));
    assert!(nrzi::encode(false, bits).eq(levels[1..].iter().copied()));
    block.assert_verilog_agrees();
}

#[test]
fn the_descrambler_multiplies_by_its_polynomial() {
    let (mut block, mut sent, mut plain) =
        (Bench::new(Descrambler::default()), vec![false; 17], vec![]);
    assert_eq!(Descrambler::LATENCY, 0);
    for_all(3, with_gaps(any::<bool>(), 60, 1), |stream| {
        for (bit, clocks) in stream {
            for clock in 0..clocks {
                block.scrambled.offer((clock == 0).then_some(bit));
                block.settle();
                assert_eq!(block.plain.valid.val(), clock == 0);
                plain.extend((clock == 0).then(|| block.plain.data.val()));
                block.clock();
            }
            sent.push(bit);
        }
    });
    let product = (17..sent.len()).map(|n| sent[n] ^ sent[n - 12] ^ sent[n - 17]);
    assert!(product.eq(plain.iter().copied()));
    assert!(scrambled(plain.into_iter(), 0).eq(sent[17..].iter().copied()));
    block.assert_verilog_agrees();
}
