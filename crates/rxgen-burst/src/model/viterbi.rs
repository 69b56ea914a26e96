//! Soft-decision Viterbi decoding.

use crate::format::{DATA_BITS, coded_pair};

const STATES: usize = 64;

/// The likeliest data bits, and the sum of the soft bits that disagree with them. Positive means 0.
pub fn decode(soft: &[f64]) -> (Vec<bool>, f64) {
    let pairs: [[bool; 2]; 2 * STATES] = std::array::from_fn(coded_pair);
    let mut costs = [f64::INFINITY; STATES];
    costs[0] = 0.0;
    let mut decisions = Vec::new();
    for soft in soft.chunks(2).take(DATA_BITS + 6) {
        let against = |n: usize, is_one: bool| (if is_one { soft[n] } else { -soft[n] }).max(0.0);
        let (before, mut dropped) = (costs, [false; STATES]);
        for state in 0..STATES {
            let [even, odd] = [2 * state, 2 * state + 1].map(|register| {
                let [first, second] = pairs[register];
                before[register % STATES] + against(0, first) + against(1, second)
            });
            (costs[state], dropped[state]) = (even.min(odd), odd < even);
        }
        decisions.push(dropped);
    }
    let (mut state, mut bits) = (0, Vec::new());
    for dropped in decisions.iter().rev() {
        bits.push(state >= STATES / 2);
        state = (2 * state + usize::from(dropped[state])) % STATES;
    }
    (bits.into_iter().rev().take(DATA_BITS).collect(), costs[0])
}
