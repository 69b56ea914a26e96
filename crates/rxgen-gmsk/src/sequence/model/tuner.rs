//! The model's mixer and channel filter.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::sequence::plan::{SAMPLES_PER_BIT, TUNING_BITS, channel_taps};

const STEPS: i64 = 1 << TUNING_BITS;
/// A step of the tuning, in cycles a bit.
pub const STEP: f64 = SAMPLES_PER_BIT as f64 / STEPS as f64;

pub struct Tuner {
    taps: Vec<f64>,
    /// In steps.
    phase: i64,
    /// Newest first.
    mixed: VecDeque<Complex64>,
}

impl Default for Tuner {
    fn default() -> Self {
        let taps = channel_taps();
        Self { mixed: vec![Complex64::ZERO; taps.len()].into(), taps, phase: 0 }
    }
}

impl Tuner {
    /// Moves `tuning`, in steps, to 0 Hz.
    pub fn push(&mut self, sample: Complex64, tuning: i64) -> Complex64 {
        self.mixed.pop_back();
        self.mixed.push_front(sample * Complex64::cis(-TAU * self.phase as f64 / STEPS as f64));
        self.phase = (self.phase + tuning) % STEPS;
        self.mixed.iter().zip(&self.taps).map(|(z, tap)| z * tap).sum()
    }
}
