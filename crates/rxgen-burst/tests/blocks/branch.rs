use num_complex::Complex64;
use proptest::prelude::*;
use rxgen_burst::rtl::Branch;
use rxgen_burst::rtl::formats::{LEVEL, PHASE};
use rxgen_testkit::{Bench, for_all, integer, with_gaps};

use crate::support::{USUAL, float, turned};

const PILOTS: usize = USUAL.shape.pilots;
const PILOT_LENGTH: usize = USUAL.shape.pilot_length;
const PILOT_SYMBOLS: usize = USUAL.shape.known_symbols();
/// In 1/32: the weight of the sample that each slot reads.
const TAP_WEIGHTS: [f64; 7] = [32.0, 8.0, 8.0, 4.0, 4.0, 1.0, 1.0];
const STORED: usize = PILOT_SYMBOLS + TAP_WEIGHTS.len();

/// Relative to the burst's level, in whole steps of 1.5 dB and of 1/64 turn, and then rounded.
fn phasor(eighths: i64, phase: i64) -> Complex64 {
    let steps = (eighths >> 1).min(5);
    let amplitude = if steps > -10 { 21.0 * (steps as f64 / 4.0).exp2() } else { 0.0 };
    rounded(amplitude * 0.999_999 * turned((phase >> 2) as f64 / 64.0), f64::MAX)
}

fn rounded(z: Complex64, limit: f64) -> Complex64 {
    let [re, im] = [z.re, z.im].map(|part| (part + 0.5).floor().clamp(-limit, limit));
    Complex64::new(re, im)
}

#[test]
fn the_sum_is_the_filtered_symbol_times_the_conjugate_of_the_weighted_pilots() {
    let mut branch = Bench::new(Branch::new(USUAL));
    let stored = prop_oneof![
        4 => with_gaps((80..120_i64, integer(PHASE)), STORED, 1),
        1 => with_gaps((integer(LEVEL), integer(PHASE)), STORED, 1),
        1 => with_gaps(Just((LEVEL.max(), 128)), STORED, 1),
    ];
    let weights = prop_oneof![3 => prop::array::uniform5(-64..=64_i64), 1 => Just([64; PILOTS])];
    for_all(30, (stored, weights, integer(PHASE)), |(stored, weights, removed)| {
        let (address, mut phasors) = (|n: usize| 2047 - 97 * n as i64, Vec::new());
        for (n, &((level, phase), clocks)) in stored.iter().enumerate() {
            (branch.head.next, branch.address.next) = (address(n), 0);
            for clock in 0..clocks {
                branch.polar.offer((clock == 0).then_some(level << 8 | phase));
                branch.clock();
            }
            phasors.push(phasor(level - 100, phase - removed));
        }
        branch.polar.offer(None);
        (branch.head.next, branch.level.next, branch.phase.next) = (0, 100, removed);

        // The pilots are read one a clock.
        for clock in 0..PILOT_SYMBOLS + Branch::PHASOR_LATENCY {
            let (read, arriving) =
                (clock.min(PILOT_SYMBOLS), clock.checked_sub(Branch::PHASOR_LATENCY));
            branch.address.next = address(read);
            branch.adding.next = arriving.is_some();
            branch.opening.next = arriving.is_some_and(|n| n % PILOT_LENGTH == 0);
            branch.clock();
            assert_eq!(branch.sample_level.val(), stored[read].0.0);
        }
        (branch.opening.next, branch.adding.next, branch.equalising.next) = (false, false, true);
        // One round of slots makes the symbol and its channel, and the next uses them.
        for clock in 0..2 * 8 + Branch::SUM_SLOT {
            branch.address.next = address((PILOT_SYMBOLS + clock).min(STORED - 1));
            branch.level.next = if (1..=TAP_WEIGHTS.len()).contains(&clock) { 100 } else { 511 };
            branch.slot.next = clock as i64 % 8;
            branch.weight.next = weights.get(clock).copied().unwrap_or(0);
            branch.clock();
        }
        branch.equalising.next = false;

        let weighted = |n: usize| phasors[n] * weights[n / PILOT_LENGTH] as f64 / 64.0;
        let channel = rounded((0..PILOT_SYMBOLS).map(weighted).sum(), 255.0);
        let taps =
            phasors[PILOT_SYMBOLS..].iter().zip(TAP_WEIGHTS).map(|(z, weight)| z * weight / 32.0);
        assert_eq!(float(branch.sum.val()), channel.conj() * rounded(taps.sum(), 127.0));
    });
    branch.assert_verilog_agrees();
}
