use std::f64::consts::TAU;

use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::Method;
use rxgen_oqpsk::rtl::coherent::TrackingLoops;
use rxgen_oqpsk::rtl::formats::{ANGLE, OFFSET_STEP_HZ};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

const REWIND: usize = 900;

/// Starts again from a peak with this angle.
fn start(block: &mut Bench<TrackingLoops>, angle: i64) {
    (block.restart.next, block.stored.next) = (true, false);
    block.clock();
    block.restart.next = false;
    assert_eq!(backlog(block), REWIND as i64);
    block.clock();
    block.phase_error.next = angle;
    advance(block, TrackingLoops::LATENCY + 2);
    assert_eq!(backlog(block), REWIND as i64 - 128);
}

fn advance(block: &mut Bench<TrackingLoops>, clocks: usize) {
    for clock in 1..=clocks {
        block.advance.next = clock == 1;
        block.clock();
        assert_eq!(block.done.val(), clock == TrackingLoops::LATENCY);
    }
}

fn backlog(block: &TrackingLoops) -> i64 {
    unsigned(10).wrap(!block.lead.val())
}

/// The distance from zero, for a quantity that wraps at `period`.
fn wrapped(value: f64, period: f64) -> f64 {
    (value - period * (value / period).round()).abs()
}

#[test]
fn the_first_update_takes_the_offset_from_the_peaks_angle() {
    for correlators in [8, 16, 32] {
        let method = Method { correlators, ..Method::default() };
        let (bias, hz_per_turn) =
            (method.clean_peak(0.0).arg() / TAU, method.hz_per_turn() / method.overshoot());
        let mut block = Bench::new(TrackingLoops::new(method, REWIND));
        for angle in (ANGLE.min()..=ANGLE.max()).step_by(31) {
            start(&mut block, angle);
            let exact = ((angle as f64 + 0.5) / 1024.0 - bias) * hz_per_turn / OFFSET_STEP_HZ;
            assert!(wrapped(block.offset.val() as f64 + 0.5 - exact, 4096.0) < 0.7);
        }
    }
}

#[test]
fn each_update_adds_its_gains_times_the_errors() {
    let gains = Method::default().loop_gains();
    let mut block = Bench::new(TrackingLoops::new(Method::default(), REWIND));
    let errors = (integer(ANGLE), integer(signed(8)), any::<bool>(), any::<bool>());
    let updates = with_gaps(errors, 24, TrackingLoops::LATENCY + 2);
    for_all(16, (integer(ANGLE), updates), |(angle, updates)| {
        start(&mut block, angle);
        let state =
            |b: &TrackingLoops| [b.phase.val(), b.offset.val(), backlog(b)].map(|x| x as f64);
        let mut step = 0;
        for ((error, earliness, faint, storing), clocks) in updates {
            let ([phase, offset, backlog], [phase_gain, rate_gain, timing_gain]) =
                (state(&block), gains[step]);
            (block.phase_error.next, block.earliness.next) = (error, earliness);
            (block.faint.next, block.stored.next) = (faint, storing);
            advance(&mut block, clocks);

            // In turns, and in half samples.
            let (error, earliness) = (error as f64 / 1024.0, earliness as f64 / 16.0);
            let [new_phase, new_offset, new_backlog] = state(&block);
            // The gains are rounded to 1/256. The offset and the place hide a fraction.
            let phase_off = new_phase - (phase + 2.0 * offset + 256.0 * phase_gain * error);
            assert!(wrapped(phase_off, 256.0) <= 1.0 + error.abs() / 2.0);
            let offset_off = new_offset - (offset + 128.0 * rate_gain * error);
            assert!(wrapped(offset_off, 4096.0) <= 1.0 + error.abs() / 4.0);
            let stored = if storing { clocks as f64 } else { 0.0 };
            let place_off = new_backlog - (backlog + stored - 128.0 + timing_gain * earliness);
            assert!(wrapped(place_off, 1024.0) <= 1.0 + earliness.abs() / 512.0);

            // A faint symbol cannot be the first.
            step = (step + usize::from(step > 0 || !faint)).min(gains.len() - 1);
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_timing_settles_on_the_nearest_half_sample() {
    let mut block = Bench::new(TrackingLoops::new(Method::default(), REWIND));
    for_all(30, -1.9..1.9, |late: f64| {
        start(&mut block, 0);
        let first = backlog(&block);
        let error = |block: &TrackingLoops, symbol: i64| {
            late - signed(10).wrap(first - backlog(block) - 128 * symbol) as f64
        };
        for symbol in 0..24 {
            block.earliness.next = (-16.0 * error(&block, symbol)).floor() as i64;
            advance(&mut block, TrackingLoops::LATENCY + 2);
        }
        // The start counts as one measurement of 24.
        assert!(error(&block, 24).abs() < 0.5 + 2.0 / 24.0);
    });
}
