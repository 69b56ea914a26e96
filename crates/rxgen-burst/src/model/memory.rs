//! One antenna's matched filter, and its past output.

use std::collections::VecDeque;

use num_complex::Complex64;

use crate::method::matched_taps;
use crate::rtl::formats::POSITION;

/// As many samples as the RTL keeps.
const LENGTH: usize = 1 << POSITION.bits();

pub struct Memory {
    taps: Vec<f64>,
    recent: VecDeque<Complex64>,
    filtered: Vec<Complex64>,
}

impl Default for Memory {
    fn default() -> Self {
        let taps = matched_taps();
        let recent = vec![Complex64::ZERO; taps.len()].into();
        Self { taps, recent, filtered: vec![Complex64::ZERO; LENGTH] }
    }
}

impl Memory {
    /// Takes a sample, and keeps the filter's output under this position.
    pub fn push(&mut self, sample: Complex64, position: i64) {
        self.recent.pop_front();
        self.recent.push_back(sample);
        self.filtered[position as usize % LENGTH] =
            self.recent.iter().zip(&self.taps).map(|(sample, tap)| sample * tap).sum();
    }

    pub fn at(&self, position: i64) -> Complex64 {
        self.filtered[position as usize % LENGTH]
    }
}
