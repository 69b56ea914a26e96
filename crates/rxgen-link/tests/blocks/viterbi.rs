//! The convolutional encoder against its definition, and both decoders against trying every message.

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_link::viterbi::{ConvolutionalCode, Viterbi, decode};
use rxgen_testkit::{Bench, for_all};

const K7: ConvolutionalCode =
    ConvolutionalCode { constraint_length: 7, generators: [0o171, 0o133] };
const K5: ConvolutionalCode = ConvolutionalCode { constraint_length: 5, generators: [0o23, 0o35] };
const K9: ConvolutionalCode =
    ConvolutionalCode { constraint_length: 9, generators: [0o561, 0o753] };

/// The data and its tail, convolved with each generator.
fn convolved(code: ConvolutionalCode, data: &[bool]) -> Vec<bool> {
    let newest = code.constraint_length - 1;
    let coded = |n: usize, generator: usize| {
        let tapped = (0..=newest.min(n)).filter(|age| generator >> (newest - age) & 1 == 1);
        tapped.filter(|age| data.get(n - age) == Some(&true)).count() % 2 == 1
    };
    (0..data.len() + newest).flat_map(|n| code.generators.map(|taps| coded(n, taps))).collect()
}

fn cost(code: ConvolutionalCode, data: &[bool], soft_bits: &[i64]) -> i64 {
    let pairs = convolved(code, data).into_iter().zip(soft_bits);
    pairs.filter(|&(is_one, &soft)| is_one != (soft < 0)).map(|(_, soft)| soft.abs()).sum()
}

fn least_cost(code: ConvolutionalCode, data_bits: usize, soft_bits: &[i64]) -> i64 {
    let message = |word: u32| (0..data_bits).map(|n| word >> n & 1 == 1).collect::<Vec<_>>();
    (0..1 << data_bits).map(|word| cost(code, &message(word), soft_bits)).min().unwrap()
}

/// Many are at full scale, and some blocks are so throughout.
fn blocks(code: ConvolutionalCode, data_bits: usize, most: i64) -> impl Strategy<Value = Vec<i64>> {
    let (count, full) = (2 * (data_bits + code.tail_bits()), prop_oneof![Just(most), Just(-most)]);
    prop_oneof![
        3 => prop::collection::vec(prop_oneof![-most..=most, full.clone()], count),
        1 => prop::collection::vec(full, count),
    ]
}

/// Writes the soft bits last to first, with gaps.
fn write(decoder: &mut Bench<Viterbi>, soft_bits: &[i64]) {
    for (place, &soft) in soft_bits.iter().enumerate().rev() {
        decoder.place.next = place as i64;
        decoder.soft_bits.offer(Some(soft));
        decoder.clock();
        decoder.soft_bits.offer(None);
        (0..place % 2).for_each(|_| decoder.clock());
    }
}

/// The bits that follow a pulse on `start` or `retrace`, and the clocks until the last.
fn read(decoder: &mut Bench<Viterbi>) -> (Vec<bool>, usize) {
    let mut bits = Vec::new();
    for clocks in 1..20_000 {
        decoder.clock();
        (decoder.start.next, decoder.retrace.next) = (false, false);
        bits.extend(decoder.bits.peek());
        if decoder.bits.valid.val() && decoder.last.val() {
            return (bits, clocks);
        }
    }
    panic!("no last bit");
}

#[test]
fn the_encoder_convolves() {
    for code in [K5, K7, K9] {
        for_all(10, prop::collection::vec(any::<bool>(), 40), |data| {
            let inputs = data.iter().copied().chain(vec![false; code.tail_bits()]);
            assert_eq!(code.encode(inputs).collect::<Vec<_>>(), convolved(code, &data));
        });
    }
}

#[test]
fn the_model_finds_the_cheapest_of_all_messages() {
    let k3 = ConvolutionalCode { constraint_length: 3, generators: [0o7, 0o5] };
    for code in [k3, K5, K7, K9] {
        for_all(20, blocks(code, 9, 100), |soft_bits| {
            let floats: Vec<f64> = soft_bits.iter().map(|&soft| soft as f64).collect();
            let ((bits, reported), least) =
                (decode(code, &floats), least_cost(code, 9, &soft_bits));
            assert_eq!((bits.len(), cost(code, &bits, &soft_bits)), (9, least));
            assert_eq!(reported, least as f64);
        });
    }
}

#[test]
fn the_rtl_finds_the_cheapest_of_all_messages_and_can_repeat_it() {
    // The second has 16 steps, so that the cursor needs one more bit to start before them.
    let cases = [(K7, 9, signed(5)), (K5, 12, signed(3)), (K9, 7, signed(8)), (K5, 1, signed(2))];
    for (case, (code, data_bits, soft)) in cases.into_iter().enumerate() {
        let mut decoder = Bench::new(Viterbi::new(code, data_bits, soft));
        for_all(8, blocks(code, data_bits, soft.max()), |soft_bits| {
            write(&mut decoder, &soft_bits);
            decoder.start.next = true;
            let ((bits, clocks), least) =
                (read(&mut decoder), least_cost(code, data_bits, &soft_bits));
            assert_eq!((bits.len(), clocks), (data_bits, Viterbi::latency(code, data_bits)));
            assert_eq!((cost(code, &bits, &soft_bits), decoder.cost.val()), (least, least));

            decoder.retrace.next = true;
            let clocks = Viterbi::RETRACE_LATENCY + Viterbi::CLOCKS_PER_BIT * (data_bits - 1);
            assert_eq!(read(&mut decoder), (bits, clocks));
        });
        if case == 0 {
            decoder.assert_verilog_agrees();
        }
    }
}

#[test]
fn costs_do_not_overflow_in_a_long_block() {
    for (code, data_bits) in [(K7, 120), (K5, 1000)] {
        let mut decoder = Bench::new(Viterbi::new(code, data_bits, signed(5)));
        for_all(6, blocks(code, data_bits, 15), |soft_bits| {
            let floats: Vec<f64> = soft_bits.iter().map(|&soft| soft as f64).collect();
            let least = decode(code, &floats).1 as i64;
            write(&mut decoder, &soft_bits);
            decoder.start.next = true;
            let bits = read(&mut decoder).0;
            assert_eq!((cost(code, &bits, &soft_bits), decoder.cost.val()), (least, least));
        });
    }
}

#[test]
#[should_panic(expected = "the newest and the oldest input")]
fn the_rtl_refuses_a_code_without_symmetric_butterflies() {
    Viterbi::new(
        ConvolutionalCode { constraint_length: 5, generators: [0o23, 0o34] },
        8,
        signed(4),
    );
}
