use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_gmsk::sequence::rtl::{BurstPicker, TrainingCorrelator, TrainingSearch, Tuner};
use rxgen_link::ais;
use rxgen_receiver::Transmission;
use rxgen_receiver::tones::Tones;
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::{float, rounded};

const CLOCKS: usize = 64;

/// A tone at `steps` of 1/256 of the sample rate.
fn tone(amplitude: f64, steps: f64, sample: usize) -> Complex64 {
    Complex64::from_polar(amplitude, TAU * steps * sample as f64 / 256.0)
}

#[test]
fn the_tuner_passes_its_channel_and_rejects_the_next() {
    let mut tuner = Bench::new(Tuner::default());
    tuner.tuning.next = -53;
    // 45 steps are 6.75 kHz, and 83 are 12.45 kHz.
    for (steps, gains) in
        [(0.0, 1.99..2.01), (45.0, 1.95..2.05), (83.0, 0.0..2e-4), (-101.3, 0.0..2e-4)]
    {
        for sample in 0..50 {
            for clock in 1..=CLOCKS {
                tuner
                    .samples
                    .offer((clock == 1).then(|| rounded(tone(32e3, steps - 53.0, sample))));
                tuner.clock();
                assert_eq!(tuner.filtered.valid.val(), clock == Tuner::LATENCY);
            }
            let gain = float(tuner.filtered.data.val()).norm() / 32e3;
            assert!(sample < 40 || gains.contains(&gain), "{steps}: {gain}");
        }
    }
}

#[test]
fn the_correlator_sums_each_lanes_turns() {
    let (mut block, mut angles) = (Bench::new(TrainingCorrelator::default()), Vec::new());
    let inputs =
        with_gaps(integer(TrainingCorrelator::ANGLE), 300, TrainingCorrelator::LATENCY + 1);
    for_all(2, inputs, |inputs| {
        for (angle, clocks) in inputs {
            angles.insert(0, angle);
            let turn = |age: usize, lag: usize| {
                let turns = (angles[2 * age] - angles[2 * (age + lag)]) as f64 / 64.0;
                float(rounded(Complex64::from_polar(6.999_99, TAU * turns)))
            };
            let sign =
                |age: usize| if age < 24 || (age / 8).is_multiple_of(2) { 1.0 } else { -1.0 };
            let is_primed = angles.len() >= 256;
            for clock in 1..=clocks {
                block.angles.offer((clock == 1).then_some(angle));
                block.clock();
                let (drifted, matched) = (block.drifted.val(), block.matched.val());
                assert_eq!(drifted, is_primed && clock == TrainingCorrelator::DRIFT_LATENCY);
                assert_eq!(matched, is_primed && clock == TrainingCorrelator::LATENCY);
                let sum = float(block.sum.val());
                assert!(!drifted || sum == (24..112).map(|age| turn(age, 1)).sum());
                assert!(!matched || sum == (0..112).map(|age| sign(age) * turn(age, 4)).sum());
            }
        }
    });
}

/// The best match of each lane: its merit, its sample and its tuning.
fn best_matches(
    search: &mut Bench<TrainingSearch>,
    signal: impl Fn(usize) -> Complex64,
) -> [(i64, usize, i64); 2] {
    search.reset();
    let mut best = [(0, 0, 0); 2];
    for sample in 21..230 {
        search.delayed.next = rounded(signal(sample - 21));
        for clock in 1..=CLOCKS {
            search.samples.offer((clock == 1).then(|| rounded(signal(sample))));
            search.clock();
            if search.found.val() {
                let lane = usize::from(search.narrow.val());
                assert_eq!(clock, (TrainingSearch::LATENCY + lane * CLOCKS / 2) % CLOCKS);
                let found = (search.merit.val(), sample - 21 - lane, search.tuning.val());
                best[lane] = best[lane].max(found);
            }
        }
    }
    best
}

#[test]
fn the_search_finds_any_offset_and_in_its_channel_a_burst_beside_a_strong_tone() {
    let mut search = Bench::new(TrainingSearch::default());
    let burst = |first_byte: u8, amplitude: f64, steps: f64, sample: usize| {
        let tones = Tones::new(0.25, 0.5, Some(0.4), ais::encode(&[first_byte, 0x35, 0x9c]));
        tones.at(sample as f64 - 60.0) * tone(amplitude, steps, sample)
    };
    // The template ends 30 bits into the burst, and its last turns are centred 1.5 samples earlier.
    let fits = |(merit, sample, tuning): (i64, usize, i64), steps: i64| {
        merit > 900 && sample.abs_diff(60 + 120 + 2) <= 1 && tuning.abs_diff(steps) <= 1
    };
    for (first_byte, amplitude, steps) in [(0, 32e3, -60), (1, 20.0, 33), (1, 900.0, 3)] {
        let [wide, narrow] =
            best_matches(&mut search, |n| burst(first_byte, amplitude, steps as f64, n));
        assert!(fits(wide, steps) && (narrow.0 > 0) == (steps == 3), "{wide:?} {narrow:?}");
    }
    let [wide, narrow] =
        best_matches(&mut search, |n| burst(0, 10.0, -5.0, n) + tone(3e4, 100.0, n));
    assert!(wide.0 == 0 && fits(narrow, -5), "{wide:?} {narrow:?}");
    search.assert_verilog_agrees();
}

#[test]
fn the_picker_starts_the_best_match_unless_a_better_burst_is_in_progress() {
    let mut picker = Bench::new(BurstPicker::default());
    // The sample of each match, and its merit, which is also its frequency.
    let matches = [(0, 50), (8, 70), (16, 60), (100, 65), (200, 90), (300, 40)];
    let mut starts = Vec::new();
    for sample in 0..400 {
        (picker.tick.next, picker.found.next) = (true, false);
        picker.busy.next = (41..341).contains(&sample);
        picker.clock();
        starts.extend(picker.start.val().then(|| (sample, picker.tuning.val())));
        let merit = matches.iter().find(|each| each.0 == sample).map_or(0, |each| each.1);
        (picker.tick.next, picker.found.next) = (false, merit > 0);
        (picker.merit.next, picker.frequency.next) = (merit, merit);
        picker.clock();
    }
    assert_eq!(starts, [(40, 70), (232, 90), (344, 40)]);
}
