//! The model's delay: the input at any instant, by cubic interpolation.

use std::collections::VecDeque;

use num_complex::Complex64;

/// Samples that are kept behind the last instant, since the timing can step back.
const KEPT: usize = 16;

pub struct Resampler {
    /// Oldest first.
    input: VecDeque<Complex64>,
    /// The number of the oldest.
    first: i64,
    /// Samples that must have come after an instant.
    look_ahead: usize,
}

impl Resampler {
    pub fn new(look_ahead: usize) -> Self {
        Self { input: vec![Complex64::ZERO; KEPT].into(), first: -(KEPT as i64), look_ahead }
    }

    pub fn push(&mut self, sample: Complex64) {
        self.input.push_back(sample);
    }

    /// The input at `position`, in samples since the first, if it has arrived.
    pub fn take(&mut self, position: f64) -> Option<Complex64> {
        let place = (position - self.first as f64).max(1.0);
        let (index, x) = (place as usize, place.fract());
        if index + 2 + self.look_ahead >= self.input.len() {
            return None;
        }
        let weights = [
            -x * (x - 1.0) * (x - 2.0) / 6.0,
            (x * x - 1.0) * (x - 2.0) / 2.0,
            -x * (x + 1.0) * (x - 2.0) / 2.0,
            x * (x * x - 1.0) / 6.0,
        ];
        let sample = self.input.range(index - 1..).zip(weights).map(|(z, weight)| z * weight).sum();
        let spent = index.saturating_sub(KEPT);
        self.input.drain(..spent);
        self.first += spent as i64;
        Some(sample)
    }
}
