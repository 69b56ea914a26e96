//! One antenna's matched filter, and its past output.

use std::collections::VecDeque;
use std::ops::Range;

use num_complex::Complex64;

use crate::method::{Method, matched_taps};
use crate::rtl::formats::position;

pub struct Memory {
    taps: Vec<f64>,
    recent: VecDeque<Complex64>,
    /// As many samples as the RTL keeps, which is a power of two.
    filtered: Vec<Complex64>,
}

/// The filtered samples around one burst.
pub struct Excerpt {
    first: i64,
    samples: Vec<Complex64>,
}

impl Memory {
    pub fn new(method: Method) -> Self {
        let taps = matched_taps();
        let recent = vec![Complex64::ZERO; taps.len()].into();
        Self { taps, recent, filtered: vec![Complex64::ZERO; 1 << position(method).bits()] }
    }

    fn address(&self, position: i64) -> usize {
        position as usize & (self.filtered.len() - 1)
    }

    /// Takes a sample, and keeps the filter's output under this position.
    pub fn push(&mut self, sample: Complex64, position: i64) {
        self.recent.pop_front();
        self.recent.push_back(sample);
        let address = self.address(position);
        self.filtered[address] =
            self.recent.iter().zip(&self.taps).map(|(sample, tap)| sample * tap).sum();
    }

    pub fn at(&self, position: i64) -> Complex64 {
        self.filtered[self.address(position)]
    }

    pub fn excerpt(&self, positions: Range<i64>) -> Excerpt {
        Excerpt { first: positions.start, samples: positions.map(|n| self.at(n)).collect() }
    }
}

impl Excerpt {
    pub fn at(&self, position: i64) -> Complex64 {
        self.samples[(position - self.first) as usize]
    }
}
