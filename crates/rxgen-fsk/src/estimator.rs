//! The long-lag estimator's shape, and its floating-point model.

use std::f64::consts::TAU;

use num_complex::Complex64;

#[derive(Clone, Copy, Debug)]
pub struct EstimatorShape {
    pub samples_per_bit: usize,
    pub input_bits: usize,
    pub lag: usize,
    pub average: usize,
}

impl EstimatorShape {
    /// The channel filter sums three quarters of a bit, and is flat enough for offsets that the lag
    /// can measure.
    pub fn filter_taps(self) -> usize {
        (3 * self.samples_per_bit / 4).max(1)
    }

    /// Samples behind each estimate.
    pub fn span(self) -> usize {
        self.filter_taps() + self.lag + self.average - 1
    }

    /// The offset in turns a sample, from the last [`Self::span`] samples.
    pub fn estimate(self, samples: &[Complex64]) -> f64 {
        let filtered = samples[samples.len() - self.span()..].windows(self.filter_taps());
        let phases: Vec<f64> = filtered.map(|taps| taps.iter().sum::<Complex64>().arg()).collect();
        let turns = phases.iter().zip(&phases[self.lag..]).map(|(a, b)| Complex64::cis(b - a));
        if self.lag == 1 {
            return turns.map(Complex64::arg).sum::<f64>() / TAU / self.average as f64;
        }
        turns.sum::<Complex64>().arg() / TAU / self.lag as f64
    }
}
