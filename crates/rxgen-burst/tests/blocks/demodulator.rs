use std::f64::consts::SQRT_2;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::format::{PILOT_SPACING, SAMPLES_PER_SYMBOL, SYMBOLS, pilot_sign, pilot_symbols};
use rxgen_burst::method::{BURST_SPAN, Estimation, FILTER_REACH, LARGEST_SOFT, Method, USUAL_SOFT};
use rxgen_burst::rtl::Demodulator;
use rxgen_burst::rtl::formats::{FREQUENCY, PHASE, POSITION};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::{USUAL, float, turned};

/// A symbol on each of three antennas: its level in eighths of an octave, and its phase.
type Polar = [(i64, i64); 3];

/// Each symbol times the conjugate of its channel, summed over the antennas, and the pilots' level.
fn combined(
    method: Method,
    burst: &[Polar],
    offset: i64,
    estimator: usize,
) -> (Vec<Complex64>, i64) {
    let outer = pilot_symbols().filter(|(place, _)| place / PILOT_SPACING != 2);
    let highest =
        |(place, _): (usize, f64)| burst[place][..method.branches].iter().max().unwrap().0;
    let level = outer.map(highest).sum::<i64>() / 16;
    let symbol = |place: usize, antenna: usize| {
        let (eighths, phase) = burst[place][antenna];
        let turns = phase as f64 / 256.0 - (offset * place as i64) as f64 / 65536.0;
        // Sizes are in whole steps of 1.5 dB.
        let size = (((eighths - level) >> 1) as f64 / 4.0).exp2();
        pilot_sign(place).unwrap_or(1.0) * size * turned(turns)
    };
    let term = |place: usize, antenna: usize| {
        let weight =
            |known: usize| method.estimators()[estimator].weight(place, known / PILOT_SPACING);
        let pilots = pilot_symbols().map(|(known, _)| weight(known) * symbol(known, antenna));
        let channel = pilots.sum::<Complex64>() / 4.0 * turned(-0.125);
        SQRT_2 * USUAL_SOFT * channel.conj() * symbol(place, antenna)
    };
    let point = |place: usize| (0..method.branches).map(|antenna| term(place, antenna)).sum();
    ((0..SYMBOLS).map(point).collect(), level)
}

fn checked(method: Method, cases: u32) -> Bench<Demodulator> {
    let (mut block, mut head) = (Bench::new(Demodulator::new(method)), -(FILTER_REACH as i64));
    let symbols = with_gaps(prop::array::uniform3((-6..=4_i64, integer(PHASE))), SYMBOLS, 1);
    let levels = prop_oneof![Just(6), Just(251), 6..251_i64];
    let candidates = (integer(FREQUENCY), 0..method.estimators().len());
    for_all(cases, (symbols, levels, candidates), |(symbols, usual_level, (offset, estimator))| {
        // Data has any phase. The pilots follow the offset and a channel, to within 1/16 of a turn.
        let polar = |place: usize| -> Polar {
            std::array::from_fn(|antenna| {
                let (eighths, phase) = symbols[place].0[antenna];
                let carrier = offset * place as i64 / 256 + (90 * antenna + place / 3) as i64;
                let known = |sign: f64| carrier + 64 * (1 - sign as i64) + phase / 16;
                (usual_level + eighths, pilot_sign(place).map_or(phase, known) & 255)
            })
        };
        let burst: Vec<Polar> = (0..SYMBOLS).map(polar).collect();
        block.position.next = POSITION.wrap(head);
        (block.offset.next, block.estimator.next) = (offset, estimator as i64);
        for sample in 0..=BURST_SPAN {
            let (place, is_symbol) =
                (sample / SAMPLES_PER_SYMBOL, sample % SAMPLES_PER_SYMBOL == 0);
            for (port, (level, phase)) in block.polar.iter_mut().zip(burst[place]) {
                port.next = if is_symbol { level << 8 | phase } else { 0 };
            }
            for clock in 0..if is_symbol { symbols[place].1 } else { 1 } {
                block.valid.next = clock == 0;
                block.clock();
            }
            head += 1;
        }
        block.valid.next = false;

        let (wanted, level) = combined(method, &burst, offset, estimator);
        let mut place = 0;
        for clock in 1..Demodulator::LATENCY + 20 {
            block.start.next = clock == 1;
            block.clock();
            let Some(point) = block.points.peek() else { continue };
            assert_eq!(clock + 8 * (SYMBOLS - 1 - place), Demodulator::LATENCY);
            let flags = (block.is_pilot.val(), block.last.val(), block.level.val());
            assert_eq!(flags, (pilot_sign(place).is_some(), place == SYMBOLS - 1, level));
            let want = wanted[place];
            let [re, im] = [want.re, want.im].map(|part| part.clamp(-LARGEST_SOFT, LARGEST_SOFT));
            // Rounding, and phases in steps of 1/64 turn on each antenna.
            let (error, allowed) =
                (float(point) - Complex64::new(re, im), 0.7 + 0.8 * method.branches as f64);
            assert!(error.norm() < allowed, "{point:?} for {want} at {place}");
            place += 1;
        }
        assert_eq!(place, SYMBOLS);
    });
    block
}

#[test]
fn the_points_are_the_antennas_combined_at_maximal_ratio() {
    checked(USUAL, 12);
    checked(Method { branches: 3, ..USUAL }, 8);
    checked(Method { estimation: Estimation::Average2, ..USUAL }, 3);
    checked(Method { branches: 2, estimation: Estimation::Average3, ..USUAL }, 1)
        .assert_verilog_agrees();
}
