//! The decoder in floating point.

use super::code::ConvolutionalCode;

/// The cheapest message and its cost, from the soft bits of a block's data and tail.
pub fn decode(code: ConvolutionalCode, soft_bits: &[f64]) -> (Vec<bool>, f64) {
    let states = code.states();
    // A register is a branch: its top K - 1 bits are the new state, and its low ones the old.
    let old_state = |register: usize| register & (states - 1);
    let pairs: Vec<[bool; 2]> = (0..2 * states).map(|register| code.pair(register)).collect();

    let (mut costs, mut before) = (vec![f64::INFINITY; states], vec![0.0; states]);
    costs[0] = 0.0;
    // For each input and new state: the input that left the register on the cheaper branch.
    let mut decisions = vec![false; soft_bits.len() / 2 * states];
    for (soft, dropped) in soft_bits.chunks_exact(2).zip(decisions.chunks_mut(states)) {
        // What it costs to take each soft bit as 0 and as 1.
        let [first, second] = [soft[0], soft[1]].map(|soft| [(-soft).max(0.0), soft.max(0.0)]);
        std::mem::swap(&mut costs, &mut before);
        for state in 0..states {
            let path = |register: usize| {
                let [a, b] = pairs[register].map(usize::from);
                before[old_state(register)] + first[a] + second[b]
            };
            let (even, odd) = (path(2 * state), path(2 * state + 1));
            (costs[state], dropped[state]) = (even.min(odd), odd < even);
        }
    }

    let (mut state, mut newest_first) = (0, Vec::new());
    for dropped in decisions.chunks(states).rev() {
        newest_first.push(state >= states / 2);
        state = old_state(2 * state + usize::from(dropped[state]));
    }
    (newest_first.into_iter().skip(code.tail_bits()).rev().collect(), costs[0])
}
