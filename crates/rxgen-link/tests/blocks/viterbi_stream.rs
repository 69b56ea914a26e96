//! The stream decoder against its model, and the search for its alignment.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_link::bits::{byte, top_bit_first};
use rxgen_link::ccsds::MARKER;
use rxgen_link::viterbi::stream::{AligningDecoder, Convention, StreamDecoder, StreamModel};
use rxgen_testkit::Bench;

pub const CONVENTIONS: [Convention; 4] = [
    Convention::CCSDS,
    Convention { swapped: true, inverted: true },
    Convention { swapped: false, inverted: false },
    Convention { swapped: true, inverted: false },
];

/// Soft bits on a demodulator's scale, at this Es/N0.
pub fn noisy(symbols: &[bool], esn0_db: f64, random: &mut ChaCha8Rng) -> Vec<i64> {
    let deviation = (0.5 / 10_f64.powf(esn0_db / 10.0)).sqrt();
    // A level control holds the power of signal and noise together.
    let scale = 32.0 / (1.0 + deviation.powi(2)).sqrt();
    let soft = |&is_one: &bool| {
        let noise: f64 = random.sample(StandardNormal);
        (scale * (deviation * noise + if is_one { -1.0 } else { 1.0 })).round().clamp(-127.0, 127.0)
    };
    symbols.iter().map(soft).map(|soft| soft as i64).collect()
}

#[test]
fn the_marker_is_encoded_as_published() {
    let coded = |convention: Convention| {
        let symbols: Vec<bool> = convention.encode(top_bit_first(MARKER.to_be_bytes())).collect();
        symbols.chunks(8).fold(0, |word, bits| word << 8 | u64::from(byte(bits)))
    };
    let (ccsds, seconds) = (0x5608_1c97_1aa7_3d3e_u64, 0x5555_5555_5555_5555);
    let swapped = |word: u64| (word & seconds) << 1 | word >> 1 & seconds;
    let wanted = [ccsds, swapped(ccsds), ccsds ^ seconds, swapped(ccsds ^ seconds)];
    assert_eq!(CONVENTIONS.map(coded), wanted);
}

#[test]
fn the_rtl_equals_the_model_on_any_symbols_and_realignments() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for convention in CONVENTIONS {
        let (mut decoder, mut model) =
            (Bench::new(StreamDecoder::new(convention)), StreamModel::new(convention));
        let bits: Vec<bool> = (0..400).map(|_| random.random()).collect();
        let (mut clock, mut wanted, mut given) = (0, Vec::new(), Vec::new());
        for (n, sent) in convention.encode(bits).enumerate() {
            // A clean signal at full scale spreads the costs most; random signs make them grow most.
            let is_one = if n < 200 { sent } else { random.random() };
            let size = if n < 400 { 15 } else { random.random_range(0..=15) };
            let alignment = (n > 200 && random.random_ratio(1, 40)).then(|| random.random());
            let bit = model.push(if is_one { -size } else { size } as f64, alignment);
            wanted.extend(bit.map(|bit| (clock + StreamDecoder::LATENCY, bit)));
            (decoder.align.next, decoder.alternated.next) =
                (alignment.is_some(), alignment == Some(true));
            for step in 0..StreamDecoder::SPACING {
                decoder.symbols.offer((step == 0).then_some(i64::from(is_one) << 4 | size));
                decoder.clock();
                clock += 1;
                given.extend(decoder.bits.valid.val().then(|| (clock, decoder.bits.data.val())));
            }
        }
        wanted.retain(|&(due, _)| due <= clock);
        assert!(given.len() > 280);
        assert_eq!(given, wanted);
    }
}

/// For each bit: the place of the soft bit that ended its pair.
fn aligned(decoder: &mut Bench<AligningDecoder>, soft_bits: &[i64]) -> Vec<(usize, bool)> {
    let mut bits = Vec::new();
    for clock in 0..soft_bits.len() * AligningDecoder::SPACING {
        let is_due = clock % AligningDecoder::SPACING == 0;
        decoder.soft_bits.offer(is_due.then(|| soft_bits[clock / AligningDecoder::SPACING]));
        decoder.clock();
        if decoder.bits.valid.val() {
            let offered = clock + 1 - AligningDecoder::LATENCY;
            assert_eq!(offered % AligningDecoder::SPACING, 0);
            let place =
                (offered / AligningDecoder::SPACING).checked_sub(AligningDecoder::LAG_SYMBOLS);
            bits.extend(place.map(|place| (place, decoder.bits.data.val())));
        }
    }
    bits
}

/// The share of the bits from `first` on that are wrong, for a signal that starts at this place.
fn error_rate(
    got: &[(usize, bool)],
    start: usize,
    sent: &[bool],
    inverted: bool,
    first: usize,
) -> f64 {
    let is_right = |&&(place, bit): &&(usize, bool)| {
        let symbol = place.saturating_sub(start);
        symbol % 2 == 1 && symbol / 2 >= first && sent.get(symbol / 2) == Some(&(bit ^ inverted))
    };
    1.0 - got.iter().filter(is_right).count() as f64 / (sent.len() - first) as f64
}

#[test]
fn it_finds_each_pairing_and_inversion_from_a_signals_first_bits_also_after_a_slip() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for (n, convention) in CONVENTIONS.into_iter().enumerate() {
        // Two signals with an odd number of symbols between them, each with its own inversions.
        let sent: Vec<bool> = (0..700).map(|_| random.random()).collect();
        let (starts, inversions) = ([100 + n % 2, 1601 + n % 2], [n, (n + 1) % 4]);
        let mut symbols: Vec<bool> = (0..3700).map(|_| random.random()).collect();
        for (start, inversion) in starts.into_iter().zip(inversions) {
            for (k, symbol) in convention.encode(sent.iter().copied()).enumerate() {
                symbols[start + k] = symbol ^ (inversion >> (k % 2) & 1 == 1);
            }
        }
        let mut decoder = Bench::new(AligningDecoder::new(convention));
        let got = aligned(&mut decoder, &noisy(&symbols, 4.0, &mut random));
        for (start, inversion) in starts.into_iter().zip(inversions) {
            // The last 101 bits come out after the next signal has changed the pairing, and so lose their places.
            let rate = error_rate(&got, start, &sent[..580], inversion & 1 == 1, 16);
            assert_eq!(rate, 0.0, "{convention:?} from {start}");
        }
    }
}

#[test]
fn it_holds_its_alignment_at_the_concatenated_codes_threshold() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let sent: Vec<bool> = (0..5000).map(|_| random.random()).collect();
    let symbols: Vec<bool> =
        [true].into_iter().chain(Convention::CCSDS.encode(sent.clone())).collect();
    let mut decoder = Bench::new(AligningDecoder::new(Convention::CCSDS));
    let got = aligned(&mut decoder, &noisy(&symbols, -1.0, &mut random));
    // An ideal decoder gets 0.6 % wrong at this Eb/N0 of 2 dB.
    let rate = error_rate(&got, 1, &sent[..4700], false, 200);
    assert!(rate < 0.012, "{rate}");
}

#[test]
fn its_verilog_agrees() {
    let mut decoder = Bench::new(AligningDecoder::new(Convention::CCSDS));
    let soft_bits = noisy(&[false; 730], -5.0, &mut ChaCha8Rng::seed_from_u64(4));
    assert!(!aligned(&mut decoder, &soft_bits).is_empty());
    decoder.assert_verilog_agrees();
}
