//! The model's gain control and chip filter.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use num_complex::Complex64;

use crate::waveform::half_sine;

/// The mean of |I| + |Q| on the unit circle.
const TARGET: f64 = 4.0 / PI;
/// The gain's relative change, 0.15 dB, for each sample in which the level is wrong by all of itself.
const LOOP_GAIN: f64 = 0.0173;
/// An input this far above its usual amplitude clips, and cuts the gain at once.
const OVERLOAD: f64 = 14.0;
/// The filter's output clips at this many times its usual amplitude, as in hardware.
const LIMIT: f64 = 2.5;
/// The chip filter's amplitude gain for an O-QPSK signal, with the taps of `half_sine`.
const SIGNAL_GAIN: f64 = 2.184;
/// The gain's factor when the input clips (-2.4 dB), and when the level is over three times too
/// high (-1.2 dB).
const OVERLOAD_CUT: f64 = 0.76;
const LOUD_CUT: f64 = 0.87;
/// The spread's time constant in samples, and its value in noise.
const SPREAD_MEMORY: f64 = 512.0;
const NOISE_SPREAD: f64 = 0.4;
/// The LQI falls along this line as the spread grows, and is limited to 0 to 255.
const LQI_AT_NO_SPREAD: f64 = 392.0;
const LQI_PER_SPREAD: f64 = 1024.0;
const FULL_SCALE: f64 = 32768.0;

/// Gives filtered samples of unit power, whatever the input's level.
pub struct Level {
    pub gain: f64,
    taps: [f64; 4],
    recent: [Complex64; 3],
    /// The mean relative deviation of the envelope, which grows with noise.
    spread: f64,
}

impl Default for Level {
    fn default() -> Self {
        let taps = half_sine().map(|tap| tap / SIGNAL_GAIN);
        Self { gain: 1.0, taps, recent: [Complex64::ZERO; 3], spread: NOISE_SPREAD }
    }
}

fn clipped(z: Complex64, limit: f64) -> Complex64 {
    Complex64::new(z.re.clamp(-limit, limit), z.im.clamp(-limit, limit))
}

impl Level {
    #[inline]
    pub fn filter(&mut self, sample: Complex64) -> Complex64 {
        let (scaled, [a, b, c]) = (sample * self.gain, self.recent);
        self.recent = [clipped(scaled, OVERLOAD), a, b];
        let [outer, inner, ..] = self.taps;
        // The newest sample comes last, which shortens the path around the gain's loop.
        let filtered = clipped((a + b) * inner + c * outer + self.recent[0] * outer, LIMIT);
        let error = 1.0 - filtered.l1_norm() * TARGET.recip();
        let factor = match error {
            _ if self.recent[0] != scaled => OVERLOAD_CUT,
            ..-2.0 => LOUD_CUT,
            _ => 1.0 + LOOP_GAIN * error,
        };
        self.gain = (self.gain * factor).min(1.0);
        self.spread += (error.abs() - self.spread) / SPREAD_MEMORY;
        filtered
    }

    /// The filter's output half a sample after the last.
    pub fn midpoint(&self) -> Complex64 {
        let [a, b, c] = self.recent;
        clipped(((a + c) * FRAC_1_SQRT_2 + b) * SIGNAL_GAIN.recip(), LIMIT)
    }

    /// What the level and the LQI can be worked out from later.
    pub fn reading(&self) -> Reading {
        Reading { gain: self.gain, spread: self.spread }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Reading {
    gain: f64,
    spread: f64,
}

impl Reading {
    pub fn rssi_dbfs(self) -> f64 {
        -20.0 * (self.gain * FULL_SCALE).log10()
    }

    pub fn lqi(self) -> u8 {
        (LQI_AT_NO_SPREAD - LQI_PER_SPREAD * self.spread) as u8
    }
}
