//! The model's delay line.

use std::collections::VecDeque;

use num_complex::Complex64;

/// The last values of a stream, which is zero before it starts.
pub struct History {
    values: VecDeque<Complex64>,
    sum: Complex64,
}

impl History {
    pub fn new(length: usize) -> Self {
        Self { values: vec![Complex64::ZERO; length].into(), sum: Complex64::ZERO }
    }

    /// Returns the value that leaves.
    pub fn push(&mut self, value: Complex64) -> Complex64 {
        self.values.push_back(value);
        let oldest = self.values.pop_front().unwrap_or_default();
        self.sum += value - oldest;
        oldest
    }

    /// The oldest first.
    pub fn values(&self) -> impl Iterator<Item = Complex64> {
        self.values.iter().copied()
    }

    pub fn oldest(&self) -> Complex64 {
        self.values[0]
    }

    pub fn mean(&self) -> Complex64 {
        self.sum / self.values.len() as f64
    }
}
