//! Finds the access address by the turns that pairs of bits make.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::method::{
    LEVEL_SHIFT, PEAK_SLOPE, SAMPLES_PER_BIT, SEARCH_GAIN, SEARCH_STRIDE, SEARCH_TAPS,
    search_weights,
};
use crate::standard::{ADDRESS_BITS, known_bit};

const STEPS_PER_BIT: usize = SAMPLES_PER_BIT / SEARCH_STRIDE;
const FULL_SCALE: f64 = 32768.0;
/// Of a quarter of a count, which stands in for silence.
const LOWEST_DBFS: f64 = -102.0;

#[derive(Clone, Copy)]
pub struct Candidate {
    /// As a share of the largest possible.
    pub correlation: f64,
    /// Where the address ends, in samples since reset.
    pub end: f64,
    /// In turns a bit.
    pub frequency: f64,
    pub level_dbfs: f64,
}

pub struct Search {
    pub level_dbfs: f64,
    weights: [f64; SEARCH_TAPS],
    /// Each of these has its newest value first.
    phasors: [Complex64; 2 * STEPS_PER_BIT + 1],
    turns: [Complex64; ADDRESS_BITS * STEPS_PER_BIT],
    correlations: [Complex64; 3],
}

impl Default for Search {
    fn default() -> Self {
        Self {
            level_dbfs: LOWEST_DBFS,
            weights: search_weights(),
            phasors: Default::default(),
            turns: [Complex64::ZERO; _],
            correlations: Default::default(),
        }
    }
}

fn push(values: &mut [Complex64], value: Complex64) {
    values.copy_within(..values.len() - 1, 1);
    values[0] = value;
}

impl Search {
    /// Gives each peak of the correlation. `history` begins with sample `now`.
    pub fn step(
        &mut self,
        now: i64,
        history: &VecDeque<Complex64>,
        access_address: u32,
    ) -> Option<Candidate> {
        if now % SEARCH_STRIDE as i64 != 0 {
            return None;
        }
        let filtered: Complex64 = history.iter().zip(self.weights).map(|(x, w)| x * w).sum();
        let size = filtered.norm_sqr().sqrt();
        let dbfs = (20.0 * (size / SEARCH_GAIN / FULL_SCALE).log10()).max(LOWEST_DBFS);
        self.level_dbfs += (dbfs - self.level_dbfs) / f64::from(1 << LEVEL_SHIFT);

        push(&mut self.phasors, filtered / size.max(f64::MIN_POSITIVE));
        push(&mut self.turns, self.phasors[0] * self.phasors[2 * STEPS_PER_BIT].conj());
        // Two equal bits make half a turn, and two that differ make none.
        let term = |(place, turn): (i64, &Complex64)| {
            let is_repeat =
                known_bit(access_address, place) == known_bit(access_address, place - 1);
            if is_repeat { -turn } else { *turn }
        };
        let places = (0..ADDRESS_BITS as i64).rev();
        let sum: Complex64 = places.zip(self.turns.iter().step_by(STEPS_PER_BIT)).map(term).sum();
        push(&mut self.correlations, sum / ADDRESS_BITS as f64);

        let [later, peak, earlier] = self.correlations.map(|each| each.norm_sqr().sqrt());
        let lag = SEARCH_STRIDE as f64 + (SEARCH_TAPS - 1) as f64 / 2.0;
        (peak >= earlier && peak > later).then(|| Candidate {
            correlation: peak,
            end: now as f64 - lag + PEAK_SLOPE * (later - earlier) * SAMPLES_PER_BIT as f64,
            frequency: self.correlations[1].arg() / TAU / 2.0,
            level_dbfs: self.level_dbfs,
        })
    }
}
