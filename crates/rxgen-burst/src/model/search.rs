//! Correlates the phases of the pilots, at every offset.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::memory::Memory;
use crate::format::SAMPLES_PER_SYMBOL;
use crate::method::Method;
use crate::strength::{RISE_LEAD, RISE_SAMPLES, RISE_STEP_DB, needs_rise, rise_strength};

#[derive(Clone, Copy)]
pub struct Peak {
    pub position: i64,
    pub hz: f64,
    pub strength: f64,
}

pub struct Search {
    method: Method,
    places: Vec<i64>,
    /// For each pass: what each pilot symbol is multiplied by.
    references: Vec<Vec<Complex64>>,
}

impl Search {
    pub fn new(method: Method) -> Self {
        let shape = method.shape;
        let reference = |pass: usize| {
            let radians = -TAU * method.search_hz(pass, 0) / method.symbol_rate;
            let weight = |sign: f64| sign / shape.known_symbols() as f64;
            let term = |(n, sign)| weight(sign) * Complex64::cis(radians * n as f64);
            shape.pilot_symbols().map(term).collect()
        };
        let places = shape.pilot_symbols().map(|(n, _)| (SAMPLES_PER_SYMBOL * n) as i64).collect();
        Self { method, places, references: (0..method.search_passes()).map(reference).collect() }
    }

    pub fn at(&self, position: i64, memories: &[Memory]) -> Peak {
        let (length, bins) = (self.method.shape.pilot_length, self.method.bins());
        let mut strengths = vec![0.0; self.references.len() * bins];
        for memory in memories {
            let phasor = |place: &i64| {
                let symbol = memory.at(position + place);
                symbol / symbol.norm_sqr().sqrt().max(f64::MIN_POSITIVE)
            };
            let phasors: Vec<Complex64> = self.places.iter().map(phasor).collect();
            for (pass, reference) in strengths.chunks_mut(bins).zip(&self.references) {
                // A DFT of four points, in which the fifth pilot turns as the first does. Every other
                // point is one of a DFT of two.
                let mut folded = [Complex64::ZERO; 4];
                let pilots = phasors.chunks(length).zip(reference.chunks(length));
                for (pilot, (got, wanted)) in pilots.enumerate() {
                    folded[pilot % 4] +=
                        got.iter().zip(wanted).map(|(a, b)| a * b).sum::<Complex64>();
                }
                let [a, b, c, d] = folded;
                let across = Complex64::I * (b - d);
                let sums = [a + c + b + d, a - c - across, a + c - b - d, a - c + across];
                for (bin, sum) in pass.iter_mut().zip(sums.iter().step_by(sums.len() / bins)) {
                    *bin += sum.norm_sqr();
                }
            }
        }
        let all = strengths.into_iter().enumerate();
        let (index, strength) = all.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        let rise = if needs_rise(self.method.shape) { rise(position, memories) } else { 0.0 };
        let hz = self.method.search_hz(index / bins, index % bins);
        Peak { position, hz, strength: strength + rise }
    }
}

/// What the rise in level at this position adds to its strength.
fn rise(position: i64, memories: &[Memory]) -> f64 {
    let (start, samples) = (position - RISE_LEAD as i64, RISE_SAMPLES as i64);
    // As in the RTL, nothing is lower than one count.
    let mean_db = |first: i64, memory: &Memory| {
        let product: f64 =
            (first..first + samples).map(|n| memory.at(n).norm_sqr().sqrt().max(1.0)).product();
        20.0 * product.log10() / samples as f64
    };
    let rises =
        memories.iter().map(|memory| mean_db(start, memory) - mean_db(start - samples, memory));
    let antennas = memories.len() as f64;
    antennas * rise_strength((rises.sum::<f64>() / antennas / RISE_STEP_DB) as usize)
}
