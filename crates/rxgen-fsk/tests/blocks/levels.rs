use proptest::prelude::*;
use rxgen_fsk::Method;
use rxgen_fsk::rtl::{FadeDetector, LEVEL, Weigher};
use rxgen_link::Framing;
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::rig::at_index;

#[test]
fn the_weight_is_the_level_against_a_running_mean() {
    for index in [1.0, 8.0] {
        let method = at_index(index);
        let (mut block, mut mean) = (Bench::new(Weigher::new(method)), 0.0);
        let steady = |centre: i64| with_gaps((-12..12_i64).prop_map(move |x| centre + x), 150, 2);
        let levels = prop_oneof![
            (12..244_i64).prop_flat_map(steady),
            with_gaps(integer(LEVEL), 150, 2),
            integer(LEVEL).prop_map(|level| vec![(level, 2); 300]),
        ];
        for_all(16, (levels, any::<bool>()), |(levels, tracking)| {
            block.tracking.next = tracking;
            let samples = method.samples_per_bit() * if tracking { 16 } else { 2 };
            for (level, clocks) in levels {
                let steps = ((level - block.level.val()) as f64 / 4.0 + 5.5).floor() as i64;
                let weight = if level == 0 { 0 } else { steps.clamp(0, 7) };
                for clock in 1..=clocks {
                    block.levels.offer((clock == 1).then_some(level));
                    block.clock();
                    assert_eq!(block.weights.peek(), (clock == Weigher::LATENCY).then_some(weight));
                }
                mean += (level as f64 - mean) / samples as f64;
                assert!((block.level.val() as f64 - mean).abs() <= 1.0);
            }
        });
        if index == 8.0 {
            block.assert_verilog_agrees();
        }
    }
}

#[test]
fn a_fade_is_four_more_faint_bits_than_others() {
    let (mut block, mut fades) = (Bench::new(FadeDetector::new(at_index(1.0))), 0);
    for_all(20, with_gaps(any::<bool>(), 24, FadeDetector::LATENCY), |bits| {
        block.tracking.next = true;
        for (n, &(faint, clocks)) in bits.iter().enumerate() {
            let surplus = |start: usize| {
                bits[start..=n].iter().map(|bit| if bit.0 { 1 } else { -1 }).sum::<i32>()
            };
            let is_faded = (0..=n).any(|start| surplus(start) == 4);
            for clock in 0..clocks {
                block.faint.offer((clock == 0).then_some(faint));
                block.clock();
                assert_eq!((block.faded.val(), block.found.val()), (is_faded, !is_faded));
            }
            if is_faded {
                fades += 1;
                break;
            }
        }
        block.tracking.next = false;
        block.clock();
        assert!(!block.faded.val());
    });
    assert!(fades > 5);
    block.assert_verilog_agrees();
}

#[test]
fn until_it_is_engaged_the_mean_is_at_least_that_of_the_coming_levels() {
    for (engaged, weight) in [(true, 5), (false, 1)] {
        let mut block = Bench::new(Weigher::new(at_index(1.0)));
        (block.engaged.next, block.coming.next) = (engaged, 96);
        for clock in 0..400 {
            block.levels.offer((clock % 2 == 0).then_some(80));
            block.clock();
        }
        block.levels.offer(Some(80));
        block.clock();
        assert_eq!(block.weights.peek(), Some(weight));
    }
}

#[test]
fn a_signal_is_found_as_late_as_its_bits_and_not_in_a_gap() {
    let stream = Method { framing: Framing::G3ruh, ..at_index(0.5) };
    for (method, lag) in [(at_index(1.0), 0), (stream, 5)] {
        let mut block = Bench::new(FadeDetector::new(method));
        for_all(4, prop::collection::vec(any::<(bool, bool)>(), 30), |bits| {
            for (n, &(present, faint)) in bits.iter().enumerate() {
                block.present.offer(Some(present));
                block.faint.offer(Some(faint));
                block.clock();
                if n > lag {
                    let is_gap = faint && bits[n - 1].1;
                    assert_eq!(block.gap.val(), is_gap);
                    assert_eq!(block.found.val(), bits[n - lag].0 && !is_gap);
                }
            }
        });
    }
}
