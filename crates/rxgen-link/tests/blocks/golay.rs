use rand::seq::index::sample;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_link::ax100::golay::{GolayDecoder, WORD_BITS, decode, encode};
use rxgen_testkit::Bench;

fn by_rtl(decoder: &mut Bench<GolayDecoder>, word: u32) -> Option<u32> {
    for clock in 1..WORD_BITS + GolayDecoder::LATENCY {
        assert!(clock == 1 || !decoder.data.valid.val());
        decoder.bits.offer(WORD_BITS.checked_sub(clock).map(|bit| word >> bit & 1 == 1));
        decoder.clock();
    }
    let data = decoder.data.peek().unwrap() as u32;
    assert_eq!(decoder.is_clean.val(), encode(word & 0xfff) == word);
    (!decoder.failed.val()).then_some(data)
}

#[test]
fn the_code_has_the_weights_of_golays() {
    let count = |weight| (0..1 << 12).filter(|&data| encode(data).count_ones() == weight).count();
    assert_eq!([0, 8, 12, 16, 24].map(count), [1, 759, 2576, 759, 1]);
}

#[test]
fn every_three_errors_are_corrected_and_four_are_noticed() {
    let (mut random, mut decoder) =
        (ChaCha8Rng::seed_from_u64(1), Bench::new(GolayDecoder::default()));
    let few = (0..1_u32 << WORD_BITS).filter(|errors| errors.count_ones() <= 3);
    let four = |_| sample(&mut random, WORD_BITS, 4).iter().map(|bit| 1 << bit).sum();
    let patterns: Vec<u32> = few.chain((0..500).map(four)).collect();
    for (n, errors) in patterns.into_iter().enumerate() {
        let data = random.random_range(0..1 << 12);
        let (word, wanted) = (encode(data) ^ errors, (errors.count_ones() <= 3).then_some(data));
        assert_eq!([decode(word), by_rtl(&mut decoder, word)], [wanted; 2], "{errors:06x}");
        if n == 30 {
            decoder.assert_verilog_agrees();
        }
    }
}
