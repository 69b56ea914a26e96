use proptest::prelude::*;
use rxgen_hdl::prelude::*;
use rxgen_oqpsk::Method;
use rxgen_oqpsk::rtl::coherent::TrackingLoops;
use rxgen_oqpsk::rtl::formats::{ANGLE, OFFSET};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

fn start(block: &mut Bench<TrackingLoops>, place: i64, offset: i64) {
    block.places.offer(Some(place));
    block.offsets.offer(Some(offset));
    block.clock();
    block.places.offer(None);
    block.offsets.offer(None);
    assert_eq!([block.place.val(), block.phase.val(), block.rate.val()], [place, 0, 16 * offset]);
}

fn advance(block: &mut Bench<TrackingLoops>, clocks: usize) {
    for clock in 1..=clocks {
        block.advance.next = clock == 1;
        block.clock();
        assert_eq!(block.done.val(), clock == TrackingLoops::LATENCY);
    }
}

/// The distance from zero, for a quantity that wraps at `period`.
fn wrapped(value: f64, period: f64) -> f64 {
    (value - period * (value / period).round()).abs()
}

#[test]
fn each_update_adds_its_gains_times_the_errors() {
    let gains = Method::default().loop_gains();
    let mut block = Bench::new(TrackingLoops::new(Method::default()));
    let errors = (integer(ANGLE), integer(signed(9)), any::<bool>());
    let updates = with_gaps(errors, 24, TrackingLoops::LATENCY);
    for_all(16, (integer(unsigned(10)), integer(OFFSET), updates), |(place, offset, updates)| {
        start(&mut block, place, offset);
        let state =
            |b: &TrackingLoops| [b.phase.val(), b.rate.val(), b.place.val()].map(|x| x as f64);
        let mut step = 0;
        for ((error, lateness, faint), clocks) in updates {
            let ([phase, rate, place], [phase_gain, rate_gain, timing_gain]) =
                (state(&block), gains[step]);
            (block.phase_error.next, block.lateness.next, block.faint.next) =
                (error, lateness, faint);
            advance(&mut block, clocks);

            // In 1/65536 of a turn, and in half samples.
            let (error, lateness) = (64.0 * error as f64, lateness as f64 / 128.0);
            let [new_phase, new_rate, new_place] = state(&block);
            // The gains are rounded to 1/64, 1/32 and 1/16. The rate and the place hide a fraction.
            let phase_off = new_phase - (phase + 32.0 * rate + phase_gain * error);
            assert!(wrapped(phase_off, 65536.0) <= error.abs() / 128.0);
            let rate_off = new_rate - (rate + rate_gain * error / 32.0);
            assert!(wrapped(rate_off, 65536.0) <= 1.0 + error.abs() / (64.0 * 32.0));
            let place_off = new_place - (place + 128.0 + timing_gain * lateness);
            assert!(wrapped(place_off, 1024.0) <= 1.0 + lateness.abs() / 32.0);

            // A faint symbol cannot be the first.
            step = (step + usize::from(step > 0 || !faint)).min(gains.len() - 1);
        }
    });
    block.assert_verilog_agrees();
}

#[test]
fn the_timing_settles_on_the_nearest_half_sample() {
    let mut block = Bench::new(TrackingLoops::new(Method::default()));
    for_all(30, -1.9..1.9, |late: f64| {
        start(&mut block, 0, 0);
        let error = |block: &TrackingLoops, symbol: i64| {
            late - signed(10).wrap(block.place.val() - 128 * symbol) as f64
        };
        for symbol in 0..24 {
            block.lateness.next = (128.0 * error(&block, symbol)) as i64;
            advance(&mut block, TrackingLoops::LATENCY);
        }
        // The start counts as one measurement of 24.
        assert!(error(&block, 24).abs() < 0.5 + 2.0 / 24.0);
    });
}
