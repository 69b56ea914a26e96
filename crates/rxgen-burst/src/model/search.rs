//! Correlates the phases of the pilots, at every offset.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::memory::Memory;
use crate::format::{
    PILOT_LENGTH, PILOT_SYMBOLS, PILOTS, SAMPLES_PER_SYMBOL, SYMBOL_RATE, pilot_symbols,
};
use crate::method::{BINS, Method, SEARCH_PASSES};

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
        let reference = |pass: usize| {
            let radians = -TAU * method.search_hz(pass, 0) / SYMBOL_RATE;
            let weight = |sign: f64| sign / PILOT_SYMBOLS as f64;
            pilot_symbols()
                .map(|(n, sign)| weight(sign) * Complex64::cis(radians * n as f64))
                .collect()
        };
        let places = pilot_symbols().map(|(n, _)| (SAMPLES_PER_SYMBOL * n) as i64).collect();
        Self { method, places, references: (0..SEARCH_PASSES).map(reference).collect() }
    }

    pub fn at(&self, position: i64, memories: &[Memory]) -> Peak {
        let mut strengths = [[0.0; BINS]; SEARCH_PASSES];
        for memory in memories {
            let phasors: [Complex64; PILOT_SYMBOLS] = std::array::from_fn(|n| {
                let symbol = memory.at(position + self.places[n]);
                symbol / symbol.norm_sqr().sqrt().max(f64::MIN_POSITIVE)
            });
            for (bins, reference) in strengths.iter_mut().zip(&self.references) {
                let [a, b, c, d, e]: [Complex64; PILOTS] = std::array::from_fn(|pilot| {
                    let symbols = PILOT_LENGTH * pilot..PILOT_LENGTH * (pilot + 1);
                    symbols.map(|n| phasors[n] * reference[n]).sum()
                });
                // The DFT across the pilots, in which the fifth turns as the first does.
                let (ends, across) = (a + e, Complex64::I * (b - d));
                let sums =
                    [ends + c + b + d, ends - c - across, ends + c - b - d, ends - c + across];
                bins.iter_mut().zip(sums).for_each(|(bin, sum)| *bin += sum.norm_sqr());
            }
        }
        let all = strengths.as_flattened().iter().copied().enumerate();
        let (index, strength) = all.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Peak { position, hz: self.method.search_hz(index / BINS, index % BINS), strength }
    }
}
