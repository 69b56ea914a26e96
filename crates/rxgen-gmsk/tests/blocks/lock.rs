use rxgen_gmsk::Method;
use rxgen_gmsk::rtl::{LockDetector, POINT};
use rxgen_hdl::prelude::*;
use rxgen_link::Framing;
use rxgen_testkit::{Bench, complex, for_all, with_gaps};

use crate::method;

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
