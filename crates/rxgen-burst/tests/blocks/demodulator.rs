use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::SAMPLES_PER_SYMBOL;
use rxgen_burst::method::{Estimation, FILTER_REACH, LARGEST_SOFT, Method, USUAL_SOFT};
use rxgen_burst::refilter::{TAPS, tilt};
use rxgen_burst::rtl::formats::{FREQUENCY, PHASE};
use rxgen_burst::rtl::{Branch, Demodulator};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::{SHAPES, USUAL, float, shaped, turned};

/// A sample on each of three antennas: its level over the burst's in eighths of an octave, and its phase.
type Polar = [(i64, i64); 3];

/// Samples before the first symbol, and after the last.
const MARGIN: usize = 8;

/// Each refiltered symbol times the conjugate of its channel, summed over the antennas.
fn combined(method: Method, samples: &[Polar], offset: i64, estimator: usize) -> Vec<Complex64> {
    let shape = method.shape;
    let sample = |place: usize, later: i64, antenna: usize, gain: f64| {
        let (eighths, phase) =
            samples[((MARGIN + SAMPLES_PER_SYMBOL * place) as i64 + later) as usize][antenna];
        let turns = phase as f64 / 256.0 - (offset * place as i64) as f64 / 65536.0;
        // Sizes are in whole steps of 1.5 dB.
        let size = (((eighths + (8.0 * gain.log2()).round() as i64) >> 1) as f64 / 4.0).exp2();
        shape.pilot_sign(place).unwrap_or(1.0) * size * turned(turns)
    };
    let tilt = tilt((offset.max(!offset) >> 10) as usize);
    let pilots: Vec<usize> = shape.pilot_symbols().map(|(place, _)| place).collect();
    let term = |place: usize, antenna: usize| {
        let weight = |known: usize| {
            method.estimators()[estimator].weight(shape, place, known / shape.pilot_spacing())
        };
        let weighted = pilots.iter().map(|&known| weight(known) * sample(known, 0, antenna, 1.0));
        let channel = weighted.sum::<Complex64>() / shape.pilot_length as f64 * turned(-0.125);
        let tap = |(reach, weight): (i64, f64)| {
            let [before, after] =
                [-reach, reach].map(|later| Some(sample(place, later, antenna, tilt?)));
            Some(Complex64::I * weight * offset.signum() as f64 * (before? - after?))
        };
        let symbol =
            sample(place, 0, antenna, 1.0) + TAPS.into_iter().filter_map(tap).sum::<Complex64>();
        SQRT_2 * USUAL_SOFT * channel.conj() * symbol
    };
    let point = |place: usize| (0..method.branches).map(|antenna| term(place, antenna)).sum();
    (0..shape.symbols()).map(point).collect()
}

fn checked(method: Method, cases: u32) -> Bench<Demodulator> {
    let (shape, latency) = (method.shape, Demodulator::latency(method.shape));
    let (mut block, mut head) = (Bench::new(Demodulator::new(method)), -(FILTER_REACH as i64));
    let antennas = prop::array::uniform3((-6..=4_i64, integer(PHASE)));
    let drawn = with_gaps(antennas, shape.span() + 2 * MARGIN, 1);
    let levels = prop_oneof![Just(6), Just(251), 6..251_i64];
    let offsets = prop_oneof![integer(FREQUENCY), -9000..9000_i64];
    let candidates = (offsets, 0..method.estimators().len());
    for_all(cases, (drawn, levels, candidates), |(drawn, level, (offset, estimator))| {
        // Data has any phase. The pilots follow the offset and a channel, to within 1/16 of a turn.
        let mut samples: Vec<Polar> = drawn.iter().map(|&(polar, _)| polar).collect();
        for (place, sign) in shape.pilot_symbols() {
            for (antenna, (_, phase)) in
                samples[MARGIN + SAMPLES_PER_SYMBOL * place].iter_mut().enumerate()
            {
                let channel = 90 * antenna + 50 * place / shape.symbols();
                let carrier = offset * place as i64 / 256 + channel as i64;
                *phase = (carrier + 64 * (1 - sign as i64) + *phase / 16) & 255;
            }
        }
        block.position.next = block.position.format().wrap(head + MARGIN as i64);
        (block.offset.next, block.estimator.next, block.level.next) =
            (offset, estimator as i64, level);
        for (sample, &(_, clocks)) in samples.iter().zip(&drawn) {
            for (port, (eighths, phase)) in block.polar.iter_mut().zip(sample) {
                port.next = (level + eighths) << 8 | phase;
            }
            for clock in 0..clocks {
                block.valid.next = clock == 0;
                block.clock();
            }
            head += 1;
        }
        block.valid.next = false;

        (block.probing.next, block.probe_address.next) = (true, block.position.next);
        block.clock();
        block.probing.next = false;
        for (port, (eighths, _)) in block.probed_levels.iter().zip(samples[MARGIN]) {
            assert_eq!(port.val(), level + eighths);
        }

        let (wanted, mut place) = (combined(method, &samples, offset, estimator), 0);
        for clock in 1..latency + 20 {
            block.start.next = clock == 1;
            block.clock();
            let Some(point) = block.points.peek() else { continue };
            let left = shape.symbols() - 1 - place;
            assert_eq!(clock + Branch::slots(shape) * left, latency);
            let flags = (block.is_pilot.val(), block.last.val());
            assert_eq!(flags, (shape.pilot_sign(place).is_some(), left == 0));
            let want = wanted[place];
            let [re, im] = [want.re, want.im].map(|part| part.clamp(-LARGEST_SOFT, LARGEST_SOFT));
            // Rounding, and phases in steps of 1/64 turn on each antenna.
            let (error, allowed) =
                (float(point) - Complex64::new(re, im), 0.7 + 0.8 * method.branches as f64);
            assert!(error.norm() < allowed, "{point:?} for {want} at {place} of {shape:?}");
            place += 1;
        }
        assert_eq!(place, shape.symbols());
    });
    block
}

#[test]
fn the_points_are_the_antennas_filtered_again_and_combined_at_maximal_ratio() {
    checked(USUAL, 12);
    checked(Method { branches: 3, ..USUAL }, 8);
    checked(Method { estimation: Estimation::Average2, ..USUAL }, 3);
    for shape in &SHAPES[1..] {
        checked(Method { branches: 2, ..shaped(*shape) }, 3);
    }
    checked(Method { branches: 2, estimation: Estimation::Average3, ..USUAL }, 1)
        .assert_verilog_agrees();
}
