//! The model's filters for one tone. Amplitudes are relative to the usual one.

use std::f64::consts::TAU;
use std::mem::{replace, take};

use num_complex::Complex64;

use super::history::History;
use crate::method::{Detection, Method};

pub struct ToneFilter {
    method: Method,
    /// The filter's own phase, in turns.
    phase: f64,
    count: usize,
    /// The block that is being summed, and the last whole one.
    block: Complex64,
    previous: Complex64,
    /// The two halves of the matched filter.
    newer: History,
    older: History,
    /// For each pair of blocks in the last bit: its energy + j its skew.
    broad: History,
}

/// The energy of two sums together, and the sine of the turn between them, times their sizes.
fn energy_and_skew(newer: Complex64, older: Complex64) -> Complex64 {
    Complex64::new((newer + older).norm_sqr() / 4.0, (newer * older.conj()).im)
}

impl ToneFilter {
    /// `half` counts blocks.
    pub fn new(method: Method, half: usize) -> Self {
        let [newer, older, broad] = [half, half, method.values_per_bit()].map(History::new);
        let (block, previous) = Default::default();
        Self { method, phase: 0.0, count: 0, block, previous, newer, older, broad }
    }

    /// `turns` is the filter's frequency, for each sample. True with each whole block.
    pub fn push(&mut self, sample: Complex64, turns: f64) -> bool {
        self.block += sample * Complex64::cis(-TAU * self.phase);
        self.phase = (self.phase + turns).fract();
        self.count += 1;
        if !self.count.is_multiple_of(self.method.block()) {
            return false;
        }
        let block = take(&mut self.block) / self.method.block() as f64;
        self.older.push(self.newer.push(block));
        self.broad.push(energy_and_skew(block, replace(&mut self.previous, block)));
        true
    }

    pub fn energy(&self) -> f64 {
        self.matched().re + self.method.broad_share() as f64 * self.broad.mean().re
    }

    /// Positive if the signal lies above the filter.
    pub fn skew(&self) -> f64 {
        self.matched().im
    }

    /// How far it does, in turns a sample, if it has the usual amplitude.
    pub fn frequency_error(&self) -> f64 {
        match self.method.detection() {
            Detection::Broad => self.broad.mean().im / TAU / self.method.block() as f64,
            _ => self.skew() / TAU / self.method.half_window() as f64,
        }
    }

    fn matched(&self) -> Complex64 {
        energy_and_skew(self.newer.mean(), self.older.mean())
    }
}
