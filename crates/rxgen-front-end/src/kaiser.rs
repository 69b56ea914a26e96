//! Low-pass filters by Kaiser's window.

use std::f64::consts::TAU;

/// Kaiser's transition band runs from ripple to ripple. The gain stays within 0.2 dB over this share
/// of it, so that much can lie inside the pass band.
const FLAT_SHARE: f64 = 0.2;
/// Kaiser's formula: each tap adds this many dB, times the transition band over the sample rate.
const DB_PER_TAP: f64 = 14.36;
const DB_WITHOUT_TAPS: f64 = 7.95;
/// Points of the pass band at which a droop is undone.
const DROOP_POINTS: usize = 64;

/// A linear-phase filter with a gain of 1. Frequencies are shares of its input's sample rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LowPass {
    /// Where the gain is one half.
    pub cutoff: f64,
    /// An even number.
    pub taps: usize,
    pub rejection_db: f64,
}

impl LowPass {
    /// The shortest that is flat up to `pass`, and rejects from `stop` on.
    pub fn between(pass: f64, stop: f64, rejection_db: f64) -> Self {
        let transition = (stop - pass) / (1.0 - FLAT_SHARE);
        let taps = (rejection_db - DB_WITHOUT_TAPS) / (DB_PER_TAP * transition);
        let taps = (taps.ceil() as usize).next_multiple_of(2);
        Self { cutoff: stop - transition / 2.0, taps, rejection_db }
    }

    /// The narrowest with this many taps that is flat up to `pass`.
    pub fn with_taps(pass: f64, taps: usize, rejection_db: f64) -> Self {
        let transition = (rejection_db - DB_WITHOUT_TAPS) / (DB_PER_TAP * taps as f64);
        Self { cutoff: (pass + (0.5 - FLAT_SHARE) * transition).min(0.5), taps, rejection_db }
    }

    /// The weights, newest sample first, whose sum is the signal `taps / 2 - fraction` samples before
    /// the newest. They add up to 1, and undo the gain `droop` of the stages before.
    pub fn weights(&self, fraction: f64, droop: impl Fn(f64) -> f64) -> Vec<f64> {
        let (half, slice) = (self.taps as f64 / 2.0, self.cutoff / DROOP_POINTS as f64);
        let middles = (0..DROOP_POINTS).map(|point| (point as f64 + 0.5) * slice);
        let gains: Vec<(f64, f64)> = middles.map(|middle| (middle, 1.0 / droop(middle))).collect();
        let shape = 0.1102 * (self.rejection_db - 8.7);
        let weight = |tap: usize| {
            let time = tap as f64 + fraction - half;
            // The inverse Fourier transform of the wanted gain, slice by slice.
            let ideal: f64 = gains.iter().map(|(at, gain)| gain * (TAU * at * time).cos()).sum();
            let window = bessel_i0(shape * (1.0 - (time / half).powi(2)).max(0.0).sqrt());
            ideal * sinc(slice * time) * window
        };
        let weights: Vec<f64> = (0..self.taps).map(weight).collect();
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (TAU / 2.0 * x).sin() / (TAU / 2.0 * x) }
}

/// The modified Bessel function of order 0, by its series.
fn bessel_i0(x: f64) -> f64 {
    let terms = (1..40).scan(1.0, |term: &mut f64, k: i32| {
        *term *= (x / 2.0 / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
