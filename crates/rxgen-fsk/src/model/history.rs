//! The model's delay line.

use std::collections::VecDeque;

use num_complex::Complex64;

/// The last values of a stream, which is zero before it starts.
pub struct History(VecDeque<Complex64>);

impl History {
    pub fn new(length: usize) -> Self {
        Self(vec![Complex64::ZERO; length].into())
    }

    /// Returns the value that leaves.
    pub fn push(&mut self, value: Complex64) -> Complex64 {
        self.0.push_back(value);
        self.0.pop_front().unwrap_or_default()
    }

    pub fn oldest(&self) -> Complex64 {
        self.0[0]
    }

    pub fn sum(&self) -> Complex64 {
        self.0.iter().sum()
    }
}
