//! The moment at which registers take effect.

use rxgen_hdl::prelude::Iq;
use rxgen_receiver::registers::Changeover;
use rxgen_testkit::Bench;

const NOTICE_SAMPLES: usize = 256;
const FAINT: i64 = 20;
const STRONG: i64 = 2000;

/// After a steady faint signal.
fn listening() -> Bench<Changeover> {
    let mut bench = Bench::new(Changeover::new(NOTICE_SAMPLES));
    assert_eq!(run(&mut bench, FAINT, 200), None);
    bench
}

/// Gives a sample on every clock. The result is the first after which the change is applied.
fn run(bench: &mut Bench<Changeover>, size: i64, samples: usize) -> Option<usize> {
    bench.samples.offer(Some(Iq::new(-size, 0)));
    let applies = |_: &usize| {
        bench.clock();
        (bench.changed.next, bench.ended.next) = (false, false);
        bench.applying.val()
    };
    (1..=samples).find(applies)
}

#[test]
fn a_quiet_receiver_takes_a_change_after_two_clocks_unless_it_is_held() {
    let mut bench = listening();
    bench.changed.next = true;
    assert_eq!(run(&mut bench, FAINT, 9), Some(2));
    (bench.changed.next, bench.hold.next) = (true, true);
    assert!(run(&mut bench, FAINT, 3000).is_none() && bench.pending.val());
    bench.hold.next = false;
    assert_eq!(run(&mut bench, FAINT, 9), Some(1));
    assert!(run(&mut bench, FAINT, 9).is_none() && !bench.pending.val());
    bench.assert_verilog_agrees();
}

#[test]
fn a_rise_of_the_level_holds_a_change_until_it_is_over_or_has_lasted() {
    for (size, wait) in [(FAINT, 1..50), (STRONG, NOTICE_SAMPLES - 20..NOTICE_SAMPLES)] {
        let mut bench = listening();
        run(&mut bench, STRONG, 10);
        bench.changed.next = true;
        assert!(run(&mut bench, size, 999).is_some_and(|waited| wait.contains(&waited)), "{size}");
    }
}

#[test]
fn an_engaged_receiver_waits_for_the_end_of_a_frame_or_of_its_patience() {
    let (mut bench, patience) = (listening(), Changeover::patience_samples(NOTICE_SAMPLES));
    (bench.changed.next, bench.is_engaged.next) = (true, true);
    assert_eq!(run(&mut bench, FAINT, 2 * patience), Some(patience + 2));
    (bench.changed.next, bench.is_open.next) = (true, true);
    assert_eq!(run(&mut bench, FAINT, 2 * patience), None);
    (bench.ended.next, bench.is_open.next) = (true, false);
    assert_eq!(run(&mut bench, FAINT, 9), Some(2));
}

#[test]
fn frames_without_a_gap_hold_a_change_for_three_of_them() {
    let mut bench = listening();
    (bench.changed.next, bench.is_open.next) = (true, true);
    for _ in 0..3 {
        assert_eq!(run(&mut bench, FAINT, 50), None);
        bench.ended.next = true;
    }
    assert_eq!(run(&mut bench, FAINT, 9), Some(2));
}
