//! The model's preamble search: the largest average of S gives the symbol timing and the offset.
//!
//! It runs on every sample, so it is laid out in single precision for the processor's vector unit.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::oqpsk::method::Method;
use crate::oqpsk::standard::{CHIPS, SAMPLES_PER_SYMBOL, chip};

pub struct Search {
    /// The size of the best peak so far, as a share of a clean preamble's.
    pub best: f64,
    /// From the angle of that peak.
    peak: Complex32,
    correlators: usize,
    memory: f32,
    clean_peak: Complex64,
    clean_size: f64,
    hz_per_radian: f64,
    /// For even and odd samples, I and Q of the last 32, stored twice so that they lie in one run.
    lines: [[[f32; 2 * CHIPS]; 2]; 2],
    /// The chips of symbol 0: the even ones on I, and the odd ones on Q.
    signs: [[f32; CHIPS]; 2],
    /// S, averaged over symbols, at each position in a symbol.
    averages: [Complex32; SAMPLES_PER_SYMBOL],
    position: usize,
}

impl Search {
    pub fn new(method: Method) -> Self {
        let sign = |rail: usize, i: usize| {
            f32::from(u8::from(i % 2 == rail)) * if chip(0, i) { 1.0 } else { -1.0 }
        };
        let symbols = f64::from(1 << method.memory_bits());
        Self {
            best: 0.0,
            peak: Complex32::ZERO,
            correlators: method.correlators,
            memory: (1.0 - 1.0 / symbols) as f32,
            clean_peak: method.clean_peak(0.0),
            clean_size: symbols * method.clean_peak(0.0).norm(),
            hz_per_radian: method.hz_per_turn() / TAU / method.overshoot(),
            lines: [[[0.0; 2 * CHIPS]; 2]; 2],
            signs: [0, 1].map(|rail| std::array::from_fn(|i| sign(rail, i))),
            averages: [Complex32::ZERO; SAMPLES_PER_SYMBOL],
            position: 0,
        }
    }

    /// True if the symbol that ends with this sample is the best so far. `hold` clears the search.
    pub fn step(&mut self, sample: Complex64, hold: bool) -> bool {
        self.position = (self.position + 1) % SAMPLES_PER_SYMBOL;
        let (line, slot) = (&mut self.lines[self.position % 2], self.position / 2);
        for (rail, part) in line.iter_mut().zip([sample.re as f32, sample.im as f32]) {
            (rail[slot], rail[slot + CHIPS]) = (part, part);
        }
        if hold {
            (self.averages[self.position], self.best) = (Complex32::ZERO, 0.0);
            return false;
        }
        let sum = match self.correlators {
            8 => self.conjugate_sum::<4>(),
            16 => self.conjugate_sum::<2>(),
            _ => self.conjugate_sum::<1>(),
        };
        let average = &mut self.averages[self.position];
        *average = if average.l1_norm() < 1e-9 { sum } else { self.memory * *average + sum };
        let is_best = f64::from(average.norm_sqr()) > (self.best * self.clean_size).powi(2);
        if is_best {
            (self.peak, self.best) = (*average, f64::from(average.norm()) / self.clean_size);
        }
        is_best
    }

    /// S = sum of conj(CP_k) CP_(k+1), with RUN chips in each partial correlation.
    fn conjugate_sum<const RUN: usize>(&self) -> Complex32 {
        let [re, im] = self.lines[self.position % 2]
            .each_ref()
            .map(|rail| &rail[self.position / 2 + 1..][..CHIPS]);
        let [even, odd] = &self.signs;
        let real: [f32; CHIPS] = std::array::from_fn(|i| re[i] * even[i] + im[i] * odd[i]);
        let imaginary: [f32; CHIPS] = std::array::from_fn(|i| im[i] * even[i] - re[i] * odd[i]);
        let partial = |k: usize| {
            Complex32::new(
                real[k * RUN..][..RUN].iter().sum(),
                imaginary[k * RUN..][..RUN].iter().sum(),
            )
        };
        (1..CHIPS / RUN).map(|k| partial(k - 1).conj() * partial(k)).sum()
    }

    pub fn offset_hz(&self) -> f64 {
        (Complex64::new(self.peak.re.into(), self.peak.im.into()) / self.clean_peak).arg()
            * self.hz_per_radian
    }
}
