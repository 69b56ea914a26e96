//! The model of the stream decoder, which keeps each state's path whole.

use super::convention::Convention;
use super::{DEPTH, STATE};

const STATES: usize = 1 << STATE.bits();

pub struct StreamModel {
    /// For each register: its symbols, the first on top.
    pairs: [usize; 2 * STATES],
    costs: [f64; STATES],
    /// The bits that have left each state's register, newest lowest.
    paths: [u128; STATES],
    steps: usize,
    /// The first symbol of a pair, once it has come.
    first: Option<f64>,
    alternated: bool,
}

impl StreamModel {
    pub fn new(convention: Convention) -> Self {
        let pair = |register: usize| {
            let [first, second] = convention.pair(register).map(usize::from);
            first << 1 | second
        };
        Self {
            pairs: std::array::from_fn(pair),
            costs: [0.0; STATES],
            paths: [0; STATES],
            steps: 0,
            first: None,
            alternated: false,
        }
    }

    /// Takes a soft symbol, positive for 0. An `alignment` says that it is the second of a pair, and
    /// whether those are inverted.
    pub fn push(&mut self, soft: f64, alignment: Option<bool>) -> Option<bool> {
        self.alternated = alignment.unwrap_or(self.alternated);
        let Some(first) = self.first.take() else {
            self.first = alignment.is_none().then_some(soft);
            return None;
        };
        self.step(first, if self.alternated { -soft } else { soft })
    }

    fn step(&mut self, first: f64, second: f64) -> Option<bool> {
        let [first, second] = [first, second].map(|soft| [(-soft).max(0.0), soft.max(0.0)]);
        let pair_costs: [f64; 4] = std::array::from_fn(|pair| first[pair >> 1] + second[pair & 1]);
        let (costs, paths, mut best) = (self.costs, self.paths, 0);
        for state in 0..STATES {
            let cost =
                |register: usize| costs[register % STATES] + pair_costs[self.pairs[register]];
            let register = 2 * state + usize::from(cost(2 * state + 1) < cost(2 * state));
            self.costs[state] = cost(register);
            self.paths[state] = paths[register % STATES] << 1 | register as u128 & 1;
            if self.costs[state] < self.costs[best] {
                best = state;
            }
        }
        let least = self.costs[best];
        self.costs.iter_mut().for_each(|cost| *cost -= least);
        self.steps += 1;
        (self.steps >= DEPTH + STATE.bits()).then(|| self.paths[best] >> (DEPTH - 1) & 1 == 1)
    }
}
