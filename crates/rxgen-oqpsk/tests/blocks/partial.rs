use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_oqpsk::Method;
use rxgen_oqpsk::rtl::formats::{FILTERED, OFFSET_STEP_HZ};
use rxgen_oqpsk::rtl::partial::{ChipClock, OffsetCorrection};
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::common::{float, integer_point, method};

#[test]
fn the_offset_is_estimated_and_removed_in_table_steps() {
    // What is left of the error from overlapping chips.
    for (count, tolerance_hz) in [(8, 3e3), (16, 3e3), (32, 6e3)] {
        let mut block = Bench::new(OffsetCorrection::new(method(count)));
        for_all(8, (-200e3..200e3, with_gaps(complex(FILTERED), 70, 7)), |(offset_hz, samples)| {
            block.reset();
            let peak = integer_point(Complex64::from_polar(
                1500.0,
                method(count).clean_peak(offset_hz).arg(),
            ));
            for clock in 0..OffsetCorrection::ESTIMATE_LATENCY {
                block.peaks.offer((clock == 0).then_some(peak));
                block.clock();
            }
            let estimate_hz = block.offset.val() as f64 * OFFSET_STEP_HZ;
            assert!((estimate_hz - offset_hz).abs() < tolerance_hz, "{count}: {estimate_hz}");

            let step = (estimate_hz / 62.5e3 + 0.5).floor();
            for (n, (sample, clocks)) in samples.into_iter().enumerate() {
                let turns = (step * n as f64 / 2.0).floor() / 32.0;
                let exact = float(sample) * Complex64::from_polar(15.0 / 8.0, -TAU * turns);
                for clock in 1..=clocks {
                    block.samples.offer((clock == 1).then_some(sample));
                    block.clock();
                    assert_eq!(block.corrected.valid.val(), clock == OffsetCorrection::LATENCY);
                }
                // The table's rounding, and the result's.
                let (got, bound) =
                    (float(block.corrected.data.val()), 0.5 + float(sample).l1_norm() / 16.0);
                assert!((got.re - exact.re.clamp(-31.0, 31.0)).abs() <= bound);
                assert!((got.im - exact.im.clamp(-31.0, 31.0)).abs() <= bound);
            }
        });
        if count == 32 {
            block.assert_verilog_agrees();
        }
    }
}

/// The samples at which symbols end, after an alignment. `lateness` is told each such sample.
fn symbol_ends(
    clock: &mut Bench<ChipClock>,
    symbols: usize,
    lateness: impl Fn(usize, i64) -> i64,
) -> Vec<i64> {
    (clock.align.next, clock.sample.next) = (true, true);
    clock.clock();
    clock.align.next = false;
    let mut ends: Vec<i64> = Vec::new();
    for sample in 1.. {
        let due = ends.last().filter(|&&end| sample == end + 57);
        clock.lateness.offer(due.map(|&end| lateness(ends.len() - 1, end)));
        clock.clock();
        ends.extend(clock.symbol_end.val().then_some(sample));
        if ends.len() == symbols {
            break;
        }
    }
    ends
}

#[test]
fn the_chip_clock_drifts_as_the_offset_predicts() {
    let mut clock =
        Bench::new(ChipClock::new(Method { chip_tracking: false, ..Method::default() }));
    for offset in [0, 406, -406, 2047, -2048] {
        clock.offset.next = offset;
        let period = 64.0 / (1.0 + offset as f64 * OFFSET_STEP_HZ / 2.4425e9);
        for (symbol, end) in symbol_ends(&mut clock, 266, |_, _| 300).into_iter().enumerate() {
            let error = (end - ChipClock::WAIT as i64) as f64 - symbol as f64 * period;
            assert!(error.abs() < 0.56, "{offset}: {symbol}: {error}");
        }
    }
}

#[test]
fn the_chip_clock_follows_a_drift_that_the_offset_does_not_predict() {
    let run = |cases| {
        let mut clock = Bench::new(ChipClock::new(Method::default()));
        for_all(cases, (-300e-6..300e-6, 400.0..9000.0), |(error, slope): (f64, f64)| {
            let late =
                |symbol: usize, end: i64| 3.0 + 64.0 * (1.0 + error) * symbol as f64 - end as f64;
            let ends = symbol_ends(&mut clock, 200, |symbol, end| {
                (slope * late(symbol, end)).clamp(-8192.0, 8191.0) as i64
            });
            assert!(
                ends.into_iter().enumerate().all(|(symbol, end)| late(symbol, end).abs() < 1.3)
            );
        });
        clock
    };
    run(6);
    run(1).assert_verilog_agrees();
}
