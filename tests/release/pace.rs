//! The release's own formulas for sample rate and clocks, where they follow from continuous settings,
//! against random settings that it accepted. Their numbers are those of its pipelines.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::fixtures;
use super::promises::{assert_pace_kept, assert_ports_kept, emit, ports};
use crate::support::Workspace;

const DRAWS: usize = 40;

struct Draw {
    /// `KEY=VALUE`, with spaces between.
    settings: String,
    sample_rate: f64,
    clocks_per_sample: u64,
}

/// No setting of these cores changes a port, so the stored manifest's stand for all.
fn check(name: &str, module: &str, draw: impl Fn(&mut ChaCha8Rng) -> Draw) {
    let (workspace, mut random) = (Workspace::new(), ChaCha8Rng::seed_from_u64(1));
    let released_ports = ports(&fixtures::json(&format!("manifests/{module}.json")));
    for _ in 0..DRAWS {
        let Draw { settings, sample_rate, clocks_per_sample } = draw(&mut random);
        let arguments = format!("{name} {settings}").replace(' ', " --set ");
        let manifest = emit(&workspace, &arguments, module);
        assert_pace_kept(sample_rate, clocks_per_sample, &manifest, &arguments);
        assert_ports_kept(&released_ports, &manifest, &arguments);
    }
}

/// Every octave is as likely.
fn between(random: &mut ChaCha8Rng, lowest: f64, highest: f64) -> f64 {
    lowest * (highest / lowest).powf(random.random())
}

fn one_of<T: Copy>(random: &mut ChaCha8Rng, choices: &[T]) -> T {
    *choices.choose(random).unwrap()
}

#[test]
fn fsk_keeps_its_pace() {
    check("fsk", "fsk_rx", |random| {
        let bitrate = between(random, 10.0, 10e6);
        let deviation = bitrate * between(random, 0.25, 4.0);
        let framing = one_of(random, &["sync", "g3ruh"]);
        let length = between(random, 1.0, 2048.0) as u64;
        let samples_per_bit = match 2.0 * deviation / bitrate {
            ..=2.2 => 8.0,
            ..=4.4 => 16.0,
            _ => 32.0,
        };
        Draw {
            settings: format!(
                "bitrate={bitrate} deviation={deviation} framing={framing} length={length}"
            ),
            sample_rate: bitrate * samples_per_bit,
            clocks_per_sample: 8,
        }
    });
}

fn gmsk_clocks_per_bit(is_ais: bool, block: u64, passes: u64) -> u64 {
    let classifier = 2 * block + 8;
    let scout = if is_ais { 4 * (classifier + 2) } else { 0 };
    let (detector, loop_filter) = (scout + passes * (classifier + 142) + 2, 27);
    let for_detector = (8 * (detector + loop_filter)).div_ceil(7 * (block - 1));
    let for_search = if is_ais { 128 } else { 64 };
    for_detector.max(for_search).next_multiple_of(64)
}

#[test]
fn gmsk_keeps_its_pace() {
    check("gmsk", "gmsk_rx", |random| {
        let (bitrate, bt) = (between(random, 10.0, 20e6), between(random, 0.25, 1.0));
        let framing = one_of(random, &["none", "ccsds", "ais"]);
        let is_ais = framing == "ais";
        let block = one_of(random, if is_ais { &[8, 16] } else { &[8, 16, 32, 64, 128] });
        let (samples_per_bit, passes) = (one_of(random, &[2, 4, 8]), random.random_range(1..=4));
        // A loop's gain may be 0.02 to 0.8, with limits in Hz that are rounded to four digits.
        let hz_per_gain = bitrate / block as f64 * if is_ais { 17.0 / 64.0 } else { 3.0 / 8.0 };
        let [carrier_hz, timing_hz] =
            [(); 2].map(|()| hz_per_gain * between(random, 0.0201, 0.799));
        Draw {
            settings: format!(
                "bitrate={bitrate} bt={bt} framing={framing} block={block} passes={passes} \
                 samples_per_bit={samples_per_bit} carrier_bandwidth_hz={carrier_hz} \
                 timing_bandwidth_hz={timing_hz}"
            ),
            sample_rate: bitrate * samples_per_bit as f64,
            clocks_per_sample: gmsk_clocks_per_bit(is_ais, block, passes) / samples_per_bit,
        }
    });
}

/// The offsets that one phase between references stands for. Angles are in 1/65536 of a turn.
fn ofdm_reference_candidates(spacing_us: f64, reference_us: f64, max_offset_hz: f64) -> u64 {
    let step = (65536.0 * spacing_us / reference_us).round() as u64;
    let reach = (65536.0 * 1e-6 * spacing_us * max_offset_hz).round() as u64;
    2 * (reach / step + 1)
}

#[test]
fn ofdm_cfo_keeps_its_pace() {
    check("ofdm-cfo", "ofdm_cfo", |random| {
        let block = between(random, 8.0, 2049.0) as u64;
        let subset = if random.random() { block } else { random.random_range(8..=block) };
        let candidates = one_of(random, &[8, 16, 32, 64]);
        let spacing_us = between(random, 1.0, 10_000.0);
        let reference_us = between(random, 2.0 * spacing_us, 100_000.0);
        let lowest_hz = 0.5e6 / reference_us;
        let max_offset_hz = between(random, lowest_hz, (0.45e6 / spacing_us).min(15.0 * lowest_hz));
        let from_references = ofdm_reference_candidates(spacing_us, reference_us, max_offset_hz);
        let clocks_per_block =
            from_references.max(candidates) * (subset + 42) + 2 * from_references + 80;
        Draw {
            settings: format!(
                "front_end=none block={block} subset={subset} candidates={candidates} \
                 spacing_us={spacing_us} reference_us={reference_us} max_offset_hz={max_offset_hz}"
            ),
            sample_rate: 2000.0 * block as f64,
            clocks_per_sample: clocks_per_block.div_ceil(block - 1),
        }
    });
}
