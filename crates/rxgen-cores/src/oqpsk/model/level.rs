//! The model's gain control and chip filter.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::oqpsk::method::half_sine;

/// The mean of |I| + |Q| on the unit circle.
const TARGET: f64 = 4.0 / PI;
/// Decibels for each sample in which the level is wrong by all of itself.
const LOOP_GAIN_DB: f64 = 0.15;
/// An input this far above its usual amplitude cuts the gain at once.
const OVERLOAD: f64 = 14.0;
/// The chip filter's power gain for an O-QPSK signal, with the taps of `half_sine`.
const SIGNAL_GAIN: f64 = 4.77;
const FULL_SCALE: f64 = 32768.0;

/// Gives filtered samples of unit power, whatever the input's level.
pub struct Level {
    gain_db: f64,
    taps: [f64; 4],
    recent: [Complex64; 4],
    /// The mean relative deviation of the envelope, which grows with noise.
    spread: f64,
}

impl Default for Level {
    fn default() -> Self {
        let taps = half_sine().map(|tap| tap / SIGNAL_GAIN.sqrt());
        Self { gain_db: 0.0, taps, recent: [Complex64::ZERO; 4], spread: 0.4 }
    }
}

impl Level {
    pub fn filter(&mut self, sample: Complex64) -> Complex64 {
        let scaled = sample * 10_f64.powf(self.gain_db / 20.0);
        let overload = (scaled.norm_sqr().sqrt() / OVERLOAD).max(1.0);
        self.recent.rotate_right(1);
        self.recent[0] = scaled / overload;
        let filtered: Complex64 = self.recent.iter().zip(self.taps).map(|(x, tap)| x * tap).sum();
        // As in hardware, the filter's output clips at a little over twice its usual amplitude.
        let filtered = Complex64::new(filtered.re.clamp(-2.5, 2.5), filtered.im.clamp(-2.5, 2.5));

        let error = 1.0 - filtered.l1_norm() / TARGET;
        let step_db = if error < -2.0 { -1.2 } else { LOOP_GAIN_DB * error };
        self.gain_db = (self.gain_db + if overload > 1.0 { -2.4 } else { step_db }).min(0.0);
        self.spread += (error.abs() - self.spread) / 512.0;
        filtered
    }

    pub fn rssi_dbfs(&self) -> f64 {
        -self.gain_db - 20.0 * FULL_SCALE.log10()
    }

    pub fn lqi(&self) -> u8 {
        (392.0 - 1024.0 * self.spread) as u8
    }
}
