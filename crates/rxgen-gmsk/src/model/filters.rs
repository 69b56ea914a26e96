//! The model's matched filter, equalisers and tilt.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::method::{MATCHED_BITS, Method};

/// Half bits from a U to the neighbours that its equaliser takes. A V's are half as far.
const REACH: usize = 4;
/// Bits from a sample to the point that is centred on it.
pub const DEPTH_BITS: f64 = (MATCHED_BITS + REACH) as f64 / 2.0;

/// A point in tilted phase, where a clean U is 1 or -1 on the real axis.
pub enum Point {
    /// Midway between two bit boundaries.
    V(Complex64),
    /// At a bit boundary.
    U(Complex64),
}

pub struct Filters {
    taps: Vec<f64>,
    /// Of the frequency and the level equaliser.
    coefficients: [f64; 2],
    /// In samples.
    half_bit: i64,
    /// The matched filter's inputs and outputs, newest first.
    input: VecDeque<Complex64>,
    filtered: VecDeque<Complex64>,
    /// Samples taken, and bit boundaries given.
    pub samples: i64,
    pub bits: i64,
}

impl Filters {
    pub fn new(method: Method) -> Self {
        let taps = method.matched_taps();
        let energy: f64 = taps.iter().map(|tap| tap * tap).sum();
        Self {
            taps: taps.iter().map(|tap| tap / energy).collect(),
            coefficients: [method.frequency_coefficient(), method.level_coefficient()],
            half_bit: method.samples_per_bit as i64 / 2,
            input: vec![Complex64::ZERO; taps.len()].into(),
            filtered: vec![Complex64::ZERO; 2 * REACH + 1].into(),
            samples: 0,
            bits: 0,
        }
    }

    /// Gives V and U in turn, half a bit apart.
    pub fn push(&mut self, sample: Complex64) -> Option<Point> {
        self.input.pop_back();
        self.input.push_front(sample);
        let is_due = self.samples % self.half_bit == 0;
        let is_boundary = self.samples / self.half_bit % 2 == 1;
        self.samples += 1;
        if !is_due {
            return None;
        }
        self.filtered.pop_back();
        self.filtered.push_front(self.input.iter().zip(&self.taps).map(|(z, tap)| z * tap).sum());
        let reach = if is_boundary { REACH } else { REACH / 2 };
        let neighbours = self.filtered[REACH - reach] + self.filtered[REACH + reach];
        let equalised =
            self.filtered[REACH] - self.coefficients[usize::from(is_boundary)] * neighbours;
        let time = self.bits as f64 - if is_boundary { 0.0 } else { 0.5 };
        let tilted = equalised * Complex64::cis(TAU * (time % 4.0) / 4.0);
        self.bits += i64::from(is_boundary);
        Some(if is_boundary { Point::U(tilted) } else { Point::V(tilted) })
    }
}
