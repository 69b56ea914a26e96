use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::rtl::formats::{ANGLE, FILTERED, OFFSET_STEP_HZ, TAP};
use rxgen_oqpsk::rtl::{Acquisition, OffsetScale, PartialCorrelators, PreambleSearch, mac_shape};
use rxgen_oqpsk::standard::chip_point;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::common::{due, float, integer_point, method, offers};

#[test]
fn partial_correlations_are_exact() {
    for count in [8, 16, 32] {
        let (shape, run) = (mac_shape(method(count)), 32 / count);
        let mut block = Bench::new(PartialCorrelators::new(method(count)));
        let width = block.taps.len();
        // The most negative taps, matched to the chips, give the largest sums.
        let matched =
            (0..36).map(|tap| integer_point(chip_point(0, 31 - tap % 32) * -8.0).map(|x| x.min(7)));
        let line =
            prop_oneof![4 => prop::collection::vec(complex(TAP), 36), 1 => Just(matched.collect())];
        for_all(5, with_gaps(line, 20, shape.beats), |lines| {
            let (mut expected, mut seen) = (Vec::new(), Vec::new());
            for (taps, clocks) in lines.into_iter().chain([(vec![J; 36], 10)]) {
                let term = |tap: usize| float(taps[tap]) * chip_point(0, 31 - tap).conj();
                let partial = |k: usize| {
                    (k * run..(k + 1) * run).filter(|&tap| tap < 32).map(term).sum::<Complex64>()
                };
                expected
                    .extend((0..shape.lanes * shape.beats).map(|k| (k / shape.lanes, partial(k))));
                for beat in 0..clocks {
                    (block.taps_valid.next, block.taps_beat.next) =
                        (beat < shape.beats, beat as i64);
                    (0..width)
                        .for_each(|lane| block.taps[lane].next = taps[(beat * width + lane) % 36]);
                    block.clock();
                    assert!(
                        beat + 1 != PartialCorrelators::LATENCY
                            || block.valid.val() && block.beat.val() == 0
                    );
                    let partials = block.partials.iter().filter(|_| block.valid.val());
                    seen.extend(
                        partials.map(|partial| (block.beat.val() as usize, float(partial.val()))),
                    );
                }
            }
            assert_eq!(seen, expected);
        });
        // With 16, taps are summed and the last beat has some to spare.
        if count == 16 {
            block.assert_verilog_agrees();
        }
    }
}

/// One sum, with the end of a symbol or not. Returns the peak that it caused.
fn search(block: &mut Bench<PreambleSearch>, sum: Iq, symbol_end: bool) -> Option<Iq> {
    for clock in 0..PreambleSearch::LATENCY {
        block.sums.offer((clock == 0).then_some(sum));
        block.symbol_end.next = symbol_end && clock == 0;
        block.clock();
    }
    block.peaks.peek()
}

#[test]
fn preamble_search_follows_the_repeating_peak() {
    let run = |cases| {
        let mut block = Bench::new(PreambleSearch::new(method(16)));
        let peak =
            complex(block.sums.data.format()).prop_filter("strong", |z| float(*z).norm() > 400.0);
        let clutter = prop::collection::vec(complex(signed(6)), 64 * 8);
        for_all(cases, (peak, 0..64_usize, clutter), |(peak, position, clutter)| {
            block.hold.next = false;
            block.reset();
            let mut average = Complex64::ZERO;
            for (n, clutter) in clutter.into_iter().enumerate() {
                let at_peak = n % 64 == position;
                let report = search(
                    &mut block,
                    if at_peak { peak } else { clutter },
                    n % 64 == (position + 3) % 64,
                );
                if at_peak && n >= 64 {
                    average = 0.75 * average + float(peak);
                    average = Complex64::new(
                        average.re.clamp(-4095.0, 4095.0),
                        average.im.clamp(-4095.0, 4095.0),
                    );
                    // Each step rounds down by less than one.
                    assert!((float(report.unwrap()) - average).norm() < 6.0);
                } else if n < 64 || n > 64 + position {
                    assert_eq!(report, None);
                } else {
                    assert!(!block.detected.val());
                }
            }
            assert!(block.detected.val());
            block.hold.next = true;
            assert!(
                (0..64).all(|_| search(&mut block, peak, false).is_none()) && !block.detected.val()
            );
            block.hold.next = false;
            assert_eq!(search(&mut block, Iq::new(9, -9), false), Some(Iq::new(9, -9)));
        });
        block
    };
    run(12);
    run(1).assert_verilog_agrees();
}

/// S for the symbol whose last chip is the last of these samples.
fn conjugate_sum(samples: &[Iq], correlators: usize) -> Iq {
    let (run, first) = (32 / correlators, samples.len() - 63);
    let term = |i: usize| float(samples[first + 2 * i] >> 1) * chip_point(0, i).conj();
    // A multiplier takes 4 bits of a single tap, or 5 of a sum, rounded.
    let (divisor, limit) = (if run == 4 { 2 } else { 1 }, if run == 1 { 7 } else { 15 });
    let partial = |k: usize| {
        let exact = integer_point((k * run..(k + 1) * run).map(term).sum());
        float(exact.map(|part| (part + divisor / 2).div_euclid(divisor).clamp(-limit, limit)))
    };
    integer_point((1..correlators).map(|k| partial(k - 1).conj() * partial(k)).sum())
}

#[test]
fn acquisition_gives_the_conjugate_sum_of_each_symbol() {
    for count in [8, 16, 32] {
        let latency = Acquisition::latency(method(count));
        let mut block = Bench::new(Acquisition::new(method(count)));
        // The first symbol clears the averages, so in the second each is one S.
        for_all(3, with_gaps(complex(FILTERED), 128, 6), |samples| {
            let (offers, mut taken) = (offers(&samples, latency), Vec::new());
            block.reset();
            for (clock, &offer) in offers.iter().enumerate() {
                block.samples.offer(offer);
                // With each peak forgotten at once, every S is the best so far.
                block.forget.next = block.peaks.valid.val();
                block.clock();
                let cause = due(&offers, clock, latency);
                taken.extend(cause);
                let expected = cause
                    .filter(|_| taken.len() > 64)
                    .map(|_| {
                        conjugate_sum(&taken[..taken.len() - Acquisition::SAMPLES_LATE], count)
                    })
                    // Parts of 0 and -1 have no size.
                    .filter(|sum| [sum.re, sum.im].iter().any(|part| !(-1..=0).contains(part)));
                assert_eq!(block.peaks.peek(), expected, "{count}: sample {}", taken.len());
            }
        });
        if count == 8 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn the_offset_scale_takes_out_the_bias_and_the_overshoot() {
    for count in [8, 16, 32] {
        let method = method(count);
        let (bias, hz_per_turn) =
            (method.clean_peak(0.0).arg() / TAU, method.hz_per_turn() / method.overshoot());
        let mut block = Bench::new(OffsetScale::new(method));
        for angle in ANGLE.min()..=ANGLE.max() {
            block.angle.next = angle;
            block.clock();
            let turns = (angle as f64 + 0.5) / 1024.0 - bias;
            let exact = turns - turns.round();
            let got = block.offset.val() as f64 * OFFSET_STEP_HZ / hz_per_turn;
            // The scale is good to 1.5 %, and the rounding to a step of the angle and one of the offset.
            let bound = 0.015 * exact.abs() + 1.0 / 1024.0 + OFFSET_STEP_HZ / hz_per_turn;
            let is_half_a_turn = exact.abs() > 0.499;
            let error = if is_half_a_turn { got.abs() - exact.abs() } else { got - exact };
            assert!(error.abs() < bound, "{count}: {angle} gives {got} turns, not {exact}");
        }
        if count == 32 {
            block.assert_verilog_agrees();
        }
    }
}
