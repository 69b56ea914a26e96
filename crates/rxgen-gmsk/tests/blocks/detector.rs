use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_dsp::LoopFilter;
use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::{JointDetector, POINT, PhaseClassifier, PhaseScout, TimingLoop};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_receiver::Transmission;
use rxgen_testkit::{Bench, complex, for_all, integer, with_gaps};

use crate::{method, rounded};

#[test]
fn the_classifier_sums_each_v_into_the_state_around_it() {
    let (mut block, mut before) = (Bench::new(PhaseClassifier::new(method())), ZERO);
    let pairs = prop::collection::vec((complex(POINT), complex(POINT)), 16);
    for_all(30, (pairs, 0..256_i64), |(pairs, angle)| {
        for (n, &(v, u)) in pairs.iter().enumerate() {
            for (point, boundary) in [(v, false), (u, true)] {
                block.points.offer(Some(point));
                block.boundary.next = boundary;
                block.clock();
                assert_eq!(block.block_ready.val(), boundary && n == 15);
            }
        }
        block.points.offer(None);
        block.angle.next = angle;
        let mut projections = Vec::new();
        for clock in 1..=PhaseClassifier::latency(method()) {
            block.start.next = clock == 1;
            block.clock();
            projections.extend(block.projections.peek());
            assert_eq!(block.done.val(), clock == PhaseClassifier::latency(method()));
        }

        let phasor = rounded(Complex64::from_polar(127.0, -TAU * angle as f64 / 256.0));
        let project = |u: Iq| (((u * phasor).re + 64) >> 7).clamp(-127, 127);
        assert!(projections.into_iter().eq(pairs.iter().map(|pair| project(pair.1))));
        let mut sums = [ZERO; 4];
        for &(v, u) in &pairs {
            let state =
                [[0, 1], [3, 2]][usize::from(project(before) < 0)][usize::from(project(u) < 0)];
            (sums[state], before) = (sums[state] + v, u);
        }
        for (state, sum) in sums.into_iter().enumerate() {
            block.state.next = state as i64;
            block.clock();
            assert_eq!(
                (block.sum.val(), block.empty.val()),
                (sum, sum.map(|x| signed(5).wrap(x)) == sum)
            );
        }
    });
    block.assert_verilog_agrees();
}

/// The carrier and timing errors of the last of three blocks, in turns and bits.
fn measure(
    block: &mut Bench<JointDetector>,
    method: Method,
    tones: &[bool],
    phase: f64,
    late: f64,
) -> (f64, f64) {
    let signal = method.modulated(tones.iter().copied().cycle().take(60));
    let taps = method.matched_taps();
    let gain = 32.0 / taps.iter().map(|tap| tap * tap).sum::<f64>();
    for n in 0..6 * method.block {
        let time = 4.5 + n as f64 / 2.0;
        let filtered: Complex64 =
            (0..13).map(|k| taps[k] * signal.at(time + late + (k as f64 - 6.0) / 4.0)).sum();
        block.points.offer(Some(rounded(
            filtered * Complex64::from_polar(gain, TAU * (phase + time.ceil() / 4.0)),
        )));
        block.boundary.next = n % 2 == 1;
        block.clock();
        block.points.offer(None);
        for _ in
            0..(JointDetector::latency(method) - 1) * usize::from((n + 1) % (2 * method.block) == 0)
        {
            assert!(!block.valid.val());
            block.clock();
        }
    }
    assert!(block.valid.val());
    (block.carrier.val() as f64 / 4096.0, block.timing.val() as f64 / 4096.0)
}

/// Eight tones that repeat with all four states.
const MIXED: [bool; 8] = [true, true, false, true, false, false, true, false];

#[test]
fn the_detector_measures_phase_and_timing_apart() {
    let mut block = Bench::new(JointDetector::new(method()));
    for_all(12, (-0.1..0.1, -0.15..0.15), |(phase, late)| {
        let (carrier, timing) = measure(&mut block, method(), &MIXED, phase, late);
        assert!((carrier - phase).abs() < 0.008, "{carrier}");
        assert!((timing + late).abs() < 0.02 + 0.35 * late.abs(), "{timing}");
    });
    // One tone fills one integrator, which cannot tell phase from timing, and pulls both its way.
    let (carrier, timing) = measure(&mut block, method(), &[false], 0.04, 0.0);
    assert!((0.005..0.04).contains(&carrier) && timing > 0.0, "{carrier} {timing}");
}

#[test]
fn scouting_finds_any_phase_on_a_training_pattern() {
    let method = Method { framing: Some(Framing::Ais), block: 8, passes: 3, bt: 0.4, ..method() };
    let mut block = Bench::new(JointDetector::new(method));
    block.scouting.next = true;
    for sixteenth in 0..16 {
        let (phase, origin) = (f64::from(sixteenth) / 32.0, 1000 * i64::from(sixteenth % 3));
        block.origin.next = origin;
        let (carrier, _) = measure(&mut block, method, &[true, true, false, false], phase, 0.0);
        let error = (carrier + origin as f64 / 4096.0 - phase + 0.25).rem_euclid(0.5) - 0.25;
        assert!(error.abs() < 0.02, "{phase}: {error}");
    }
    block.assert_verilog_agrees();
}

#[test]
fn the_timing_loop_follows_a_clock_error_with_no_lasting_error() {
    let mut timing = Bench::new(TimingLoop::new(method()));
    timing.integrate.next = true;
    for_all(4, (0..1_i64 << 24, -2e-3..2e-3), |(start, clock_error): (i64, f64)| {
        timing.presets.offer(Some(start));
        timing.clock();
        timing.presets.offer(None);
        let mut error = 0;
        for sample in 0..64 * 200 {
            let truth = start + (clock_error / 4.0 * f64::from(sample) * f64::from(1 << 24)) as i64;
            error = signed(24).wrap(truth - timing.instant.val()) >> 12;
            timing.errors.offer((sample % 64 == 0).then_some(error));
            timing.sample.next = true;
            timing.clock();
        }
        assert!(error.abs() < 12, "{error}");
    });
}

#[test]
fn the_timing_loop_steps_by_its_gain_times_the_error() {
    let mut timing = Bench::new(TimingLoop::new(method()));
    let steps = (integer(LoopFilter::ERROR), 1..4096_i64);
    for_all(3, with_gaps(steps, 20, LoopFilter::LATENCY), |steps| {
        for ((error, gain), clocks) in steps {
            let before = timing.instant.val();
            timing.gain.next = gain;
            for clock in 1..=clocks {
                timing.errors.offer((clock == 1).then_some(error));
                timing.clock();
                let step = if clock < TimingLoop::LATENCY { 0 } else { gain * error };
                assert_eq!(timing.instant.val(), unsigned(24).wrap(before + step));
            }
        }
    });
    timing.assert_verilog_agrees();
}

#[test]
fn the_scout_keeps_the_largest_sum_and_favours_the_first() {
    let mut scout = Bench::new(PhaseScout::new(method()));
    let trial =
        prop_oneof![7 => with_gaps(integer(POINT), 16, 1), 1 => Just(vec![(POINT.min(), 1); 16])];
    for_all(30, prop::collection::vec(trial, PhaseScout::PHASES), |trials| {
        scout.start.next = true;
        scout.clock();
        scout.start.next = false;
        let mut merits = Vec::new();
        for (trial, offset) in trials.into_iter().zip([0, 1, -2, -1]) {
            assert!(scout.busy.val() && scout.offset.val() == offset);
            for &(projection, clocks) in &trial {
                for clock in 0..clocks {
                    scout.projections.offer((clock == 0).then_some(projection));
                    scout.clock();
                }
            }
            scout.projections.offer(None);
            for clock in 0..PhaseScout::LATENCY {
                scout.sorted.next = clock == 0;
                scout.clock();
            }
            scout.sorted.next = false;
            let sum: i64 = trial.iter().map(|(projection, _)| projection.abs()).sum();
            merits.push((if offset == 0 { 5 * sum / 4 } else { sum }, offset));
        }
        let (_, best) = merits.into_iter().min_by_key(|(merit, _)| -merit).unwrap();
        assert!(!scout.busy.val() && scout.offset.val() == best);
    });
    scout.assert_verilog_agrees();
}
