use proptest::prelude::*;
use rxgen_burst::method::Method;
use rxgen_burst::rtl::Rise;
use rxgen_burst::rtl::formats::strength;
use rxgen_burst::strength::rise_strength;
use rxgen_testkit::{Bench, for_all};

use crate::support::{SHAPES, shaped};

#[test]
fn the_bonus_follows_the_rise_at_the_start_of_the_burst_that_has_just_ended() {
    for branches in [1, 3] {
        let method = Method { branches, ..shaped(SHAPES[3]) };
        let (mut block, mut sums) = (Bench::new(Rise::new(method)), vec![0; 400]);
        // Runs of samples around one level each.
        let runs = (0..250_i64, prop::collection::vec(prop::array::uniform3(0..6_i64), 20..50));
        for_all(20, runs, |(level, samples)| {
            for sample in samples {
                block.levels.iter_mut().zip(sample).for_each(|(port, own)| port.next = level + own);
                sums.push(block.levels.iter().map(|port| port.next).sum());
                for clock in 0..Rise::LATENCY {
                    block.valid.next = clock == 0;
                    block.clock();
                }
                // A symbol before the first one's centre.
                let edge = sums.len() - 1 - method.shape.span() - 4;
                let rise: i64 = (0..32).map(|n| sums[edge + n] - sums[edge - 1 - n]).sum();
                let steps = rise.max(0) as usize / (32 * 2 * branches);
                assert_eq!(
                    block.bonus.val(),
                    strength(method.shape, branches as f64 * rise_strength(steps))
                );
            }
        });
        if branches == 3 {
            block.assert_verilog_agrees();
        }
    }
}
