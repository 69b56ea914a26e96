//! The model's sequence detector. Amplitudes are relative to the usual one.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;

use super::decider::{Conditions, Decider, Decision, Tuning};
use super::history::History;
use super::tone_filter::ToneFilter;
use crate::method::Method;
use crate::trellis::{
    self, DEPTH, ENDED_GROWTH, FAINT_GROWTH, INDEX_BITS, LONG_MEMORY, MIDDLE_MEMORY,
    SAMPLES_PER_BIT, SHORT_MEMORY,
};

/// Each history has the newest bit first.
#[derive(Clone, Copy, Default)]
struct Path {
    /// Already faded, and turned to the start of the next bit.
    reference: Complex64,
    metric: f64,
    /// In radians: how far the last bit turned the reference.
    turn: f64,
    bits: [bool; DEPTH + 1],
    /// The least lead over a rival that had the other bit there.
    margins: [f64; DEPTH + 1],
}

fn shifted<T: Copy, const N: usize>(newest: T, history: [T; N]) -> [T; N] {
    from_fn(|age| if age == 0 { newest } else { history[age - 1] })
}

pub struct SequenceDetector {
    method: Method,
    /// On the carrier, for the bit timing.
    slicer: ToneFilter,
    /// The carrier's phase in turns, and the samples without it.
    phase: f64,
    samples: History,
    /// The conjugate waveform of each branch, by the bit before and the bit.
    waveforms: [[[Complex64; SAMPLES_PER_BIT]; 2]; 2],
    /// The survivor that ends in each tone.
    paths: [Path; 2],
    /// In radians: what a bit turns the phase beyond the nominal index.
    index_trim: f64,
    /// Of the best path at each time: its newest bit, and its growth.
    greedy: [(bool, f64); DEPTH + 1],
}

impl SequenceDetector {
    pub fn new(method: Method) -> Self {
        let waveform = |before: usize, bit: usize, sample: usize| {
            let turns = trellis::branch_turns(method, before == 1, bit == 1, sample);
            Complex64::cis(-TAU * turns) / SAMPLES_PER_BIT as f64
        };
        Self {
            method,
            slicer: ToneFilter::new(method, method.timing_half_window()),
            phase: 0.0,
            samples: History::new(trellis::reach(method)),
            waveforms: from_fn(|before| from_fn(|bit| from_fn(|n| waveform(before, bit, n)))),
            paths: Default::default(),
            index_trim: 0.0,
            greedy: Default::default(),
        }
    }

    fn memory(&self, Conditions { engaged, is_noisy, is_clean, .. }: Conditions) -> f64 {
        if is_clean {
            SHORT_MEMORY
        } else if is_noisy && engaged && trellis::has_long_memory(self.method) {
            LONG_MEMORY
        } else {
            MIDDLE_MEMORY
        }
    }

    fn extended(&self, before: usize, bit: usize, memory: f64) -> Path {
        let (path, side) = (self.paths[before], if bit == 1 { 1.0 } else { -1.0 });
        let terms = self.samples.values().zip(self.waveforms[before][bit]);
        let correlation: Complex64 = terms.map(|(sample, conjugate)| sample * conjugate).sum();
        let sum = path.reference + correlation * Complex64::cis(-side * self.index_trim / 2.0);
        let advance = side * (PI * self.method.index() + self.index_trim);
        Path {
            reference: memory * sum * Complex64::cis(advance),
            metric: path.metric + sum.norm() - path.reference.norm(),
            turn: (sum * path.reference.conj()).arg(),
            bits: shifted(bit == 1, path.bits),
            margins: shifted(f64::INFINITY, path.margins),
        }
    }

    fn survivor(&self, bit: usize, memory: f64) -> Path {
        let [a, b] = [0, 1].map(|before| self.extended(before, bit, memory));
        let (winner, rival) = if b.metric > a.metric { (b, a) } else { (a, b) };
        let margin = |age: usize| match winner.bits[age] == rival.bits[age] {
            true => winner.margins[age],
            false => winner.margins[age].min(winner.metric - rival.metric),
        };
        Path { margins: from_fn(margin), ..winner }
    }
}

impl Decider for SequenceDetector {
    fn push(&mut self, sample: Complex64, tuning: Tuning) -> Option<f64> {
        let turns = tuning.centre + tuning.trims[0];
        self.samples.push(sample * Complex64::cis(-TAU * self.phase));
        self.phase = (self.phase + turns).fract();
        self.slicer.push(sample, turns).then(|| self.slicer.skew())
    }

    fn decide(&mut self, conditions: Conditions) -> Decision {
        let memory = self.memory(conditions);
        self.paths = [0, 1].map(|bit| self.survivor(bit, memory));
        let energies = self.paths.map(|path| path.metric.max(0.0));
        let best = self.paths[usize::from(self.paths[1].metric > self.paths[0].metric)];
        self.paths.iter_mut().for_each(|path| path.metric -= best.metric);
        self.greedy = shifted((best.bits[0], best.metric), self.greedy);

        // At a change of tone, an error of the timing looks like one of the index.
        if !conditions.adapting {
            self.index_trim = 0.0;
        } else if best.bits[0] == best.bits[1] {
            let bits = 1 << INDEX_BITS[usize::from(memory < LONG_MEMORY)];
            let step = if best.bits[0] { best.turn } else { -best.turn } / f64::from(bits);
            self.index_trim = (self.index_trim + step).clamp(-FRAC_PI_4, FRAC_PI_4);
        }

        let (greedy_bit, growth) = self.greedy[DEPTH];
        let later: f64 = self.greedy[..DEPTH].iter().map(|&(_, growth)| growth).sum();
        let bit = if later < ENDED_GROWTH { greedy_bit } else { best.bits[DEPTH] };
        Decision {
            soft: (best.margins[DEPTH] / 2.0).max(f64::EPSILON) * if bit { 1.0 } else { -1.0 },
            is_faint: growth < FAINT_GROWTH[usize::from(!conditions.is_noisy)],
            newest: best.bits[0],
            frequency_error: best.turn / TAU / SAMPLES_PER_BIT as f64,
            is_boosted: !conditions.is_noisy,
            energies,
        }
    }
}
