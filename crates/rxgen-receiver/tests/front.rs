//! The blocks around a front end, each against its rule.

use rxgen_receiver::front::{Merger, Stamper, StrobeDelay};
use rxgen_testkit::Bench;

#[test]
fn a_stamp_is_the_start_times_the_ratio_also_once_both_have_wrapped() {
    // 1,000,000.3 samples of the ADC, so that 32 bits wrap within the test.
    let (ratio, fraction_bits) = (1_048_576_314_573, 20);
    let mut bench = Bench::new(Stamper::new((ratio, fraction_bits), true));
    let mut count = 0;
    for (ticks, age) in [(3, 5), (40, 0), (17_000, 900)] {
        bench.tick.next = true;
        (0..ticks).for_each(|_| bench.clock());
        count += ticks;
        (bench.start.next, bench.offered.next) = (count - age, true);
        let clocks = (1..).find(|_| {
            bench.clock();
            bench.is_ready.val()
        });
        let exact = ((count - age) * ratio + (1 << (fraction_bits - 1))) >> fraction_bits;
        assert_eq!(
            (bench.stamp.val(), clocks),
            (exact & 0xffff_ffff, Some(Stamper::latency(age as usize)))
        );
        (bench.offered.next, bench.taken.next) = (false, true);
        bench.clock();
        bench.taken.next = false;
        count += clocks.unwrap() as i64 + 1;
    }
    bench.assert_verilog_agrees();
}

#[test]
fn a_strobe_skips_the_stated_number_of_ticks() {
    let (mut bench, mut marked) = (Bench::new(StrobeDelay::new(3)), Vec::new());
    for clock in 0..100 {
        (bench.tick.next, bench.strobe.next) = (clock % 5 == 0, [2, 40, 46].contains(&clock));
        marked.extend((clock % 5 == 0 && bench.delayed.val()).then_some(clock));
        bench.clock();
    }
    assert_eq!(marked, [20, 60, 65]);
    bench.assert_verilog_agrees();
}

#[test]
fn whole_frames_leave_in_turn_and_one_that_is_still_arriving_waits() {
    let (mut bench, mut left, mut order) = (Bench::new(Merger::new(3)), [4, 3, 2], Vec::new());
    for clock in 0..60 {
        for (n, &bytes) in left.iter().enumerate() {
            (bench.offered[n].next, bench.last[n].next) = (bytes > 0, bytes == 1);
            bench.arriving[n].next = n == 0 && clock < 30;
        }
        bench.ready.next = clock % 3 != 1;
        bench.settle();
        if bench.valid.val() && bench.ready.next {
            left[bench.turn.val() as usize] -= 1;
            order.push(bench.turn.val());
        }
        bench.clock();
    }
    assert_eq!(order, [1, 1, 1, 2, 2, 0, 0, 0, 0]);
    bench.assert_verilog_agrees();
}
