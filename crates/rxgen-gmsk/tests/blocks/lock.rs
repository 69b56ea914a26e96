use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::{LockDetector, POINT, StepAlarm};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::{method, rounded};

/// Feeds `bits` points and then an estimate. Returns whether the estimate was loaded.
fn offer(block: &mut Bench<LockDetector>, bits: i64, point: impl Fn(i64) -> Iq) -> bool {
    for clock in 0..2 * bits {
        block.points.offer((clock % 2 == 0).then(|| point(clock / 2)));
        block.clock();
    }
    let mut step = |clock: usize| {
        block.found.next = clock == 2;
        block.clock();
        block.load.val()
    };
    (0..6).filter(|&clock| step(clock)).count() == 1
}

#[test]
fn the_lock_needs_an_estimate_and_a_modulated_signal() {
    let mut block = Bench::new(LockDetector::new(method()));
    let data = |n: i64| Iq::new(if n % 5 < 2 { -32 } else { 32 }, n % 2 * 26);
    assert!(offer(&mut block, 600, data) && !offer(&mut block, 0, data));
    assert!(block.locked.val() && block.quality.val().abs_diff(8 * 19) < 8);
    assert!(
        !offer(&mut block, 200, |_| Iq::new(32, 0)) && block.locked.val() && !block.fading.val()
    );
    for bare in [Iq::new(-128, 0), Iq::new(30, -30), ZERO] {
        assert!(offer(&mut block, 1500, |_| bare) && !block.locked.val() && block.closed.val());
        assert!(!offer(&mut block, 200, data) && block.locked.val() && !block.fading.val());
    }
    block.assert_verilog_agrees();

    let mut burst =
        Bench::new(LockDetector::new(Method { framing: Some(Framing::Ais), ..method() }));
    burst.in_frame.next = true;
    assert!(!offer(&mut burst, 1, data) && burst.locked.val());
    burst.in_frame.next = false;
    assert_eq!([(); 3].map(|()| (burst.clock(), burst.load.val()).1), [false, true, false]);
}

#[test]
fn the_quality_is_eight_times_the_mean_of_the_metric() {
    let (mut block, mut mean) = (Bench::new(LockDetector::new(method())), 0.0);
    let mut count = 0;
    for_all(4, with_gaps(complex(POINT), 100, LockDetector::LATENCY), |points| {
        for (point, clocks) in points {
            // Tones that change often, and a metric that is positive on average.
            count += 1;
            let point = Iq::new(
                if (point.re < 0) == (count % 3 == 0) { point.re } else { !point.re },
                point.im / 2,
            );
            let before = block.quality.val();
            mean += ((point.re.abs() - point.im.abs()) as f64 - mean) / 64.0;
            for clock in 1..=clocks {
                block.points.offer((clock == 1).then_some(point));
                block.clock();
                assert!(clock >= LockDetector::LATENCY || block.quality.val() == before);
            }
            assert!((block.quality.val() as f64 - (8.0 * mean).clamp(0.0, 255.0)).abs() < 6.0);
        }
    });
}

#[test]
fn a_strong_estimate_overrules_loops_in_doubt_and_a_crossed_phase_is_turned() {
    let mut block = Bench::new(LockDetector::new(method()).overrulable());
    let data = |n: i64| Iq::new(if n % 5 < 2 { -32 } else { 32 }, n % 2 * 26);
    let lost = |n: i64| Iq::new(data(n).re, 32);
    assert!(offer(&mut block, 0, data) && !offer(&mut block, 600, data));
    assert!(!offer(&mut block, 150, lost) && block.locked.val());
    block.is_strong.as_mut().unwrap().next = true;
    assert!(offer(&mut block, 0, lost) && !block.locked.val() && block.closed.val());
    let turns = (0..60).filter(|clock| {
        let point = data(clock / 2);
        block
            .points
            .offer((clock % 2 == 0).then(|| Iq::new(point.im * point.re.signum(), point.re)));
        block.clock();
        block.crossed.as_ref().unwrap().val()
    });
    assert_eq!(turns.count(), 2);
    assert!(!offer(&mut block, 200, data) && block.locked.val());
    block.alarmed.as_mut().unwrap().next = true;
    assert!(offer(&mut block, 0, data));
}

#[test]
fn the_alarm_rises_within_bits_of_a_step_and_ends_with_a_calm() {
    let mut block = Bench::new(StepAlarm::new(method()));
    let sign = |bit: i64| if (bit * bit * 7 + bit / 3) % 11 < 5 { -1.0 } else { 1.0 };
    // Returns the first of these bits after which the alarm has changed.
    let mut change = |bits: std::ops::Range<i64>, turns: &dyn Fn(i64) -> f64| {
        let (before, mut changed) = (block.raised.val(), None);
        for bit in bits.clone() {
            let clean =
                Complex64::new(sign(bit), method().crosstalk() * (sign(bit - 1) - sign(bit + 1)));
            let point = rounded(32.0 * clean * Complex64::cis(TAU * turns(bit - bits.start)));
            let was_raised = block.raised.val();
            for clock in 1..=StepAlarm::LATENCY {
                block.points.offer((clock == 1).then_some(point));
                block.clock();
                assert!(clock == StepAlarm::LATENCY || block.raised.val() == was_raised);
            }
            changed = changed.or((block.raised.val() != before).then_some(bit - bits.start));
        }
        changed
    };
    change(1..500, &|_| 0.0);
    // A steady 20 degrees spoil no bit.
    assert_eq!(change(500..800, &|_| 0.055), None);
    // After a step of 1/32 of the bit rate, bit 8 is the first that is wrong.
    let raised = change(800..830, &|bit| -bit as f64 / 32.0);
    let ended = change(830..1000, &|_| 0.0);
    assert!(matches!((raised, ended), (Some(3..=8), Some(60..=70))), "{raised:?}, {ended:?}");
    block.assert_verilog_agrees();
}
