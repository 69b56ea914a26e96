//! The model's second-order loop.

use crate::method::Method;

/// Its phase is in turns for the carrier, and in bits for the timing.
pub struct Loop {
    /// The proportional gain.
    pub gain: f64,
    /// For each sample, over the gain squared.
    integral_gain: f64,
    pub phase: f64,
    /// For each sample.
    pub rate: f64,
}

impl Loop {
    pub fn new(method: Method, bandwidth_hz: f64) -> Self {
        Self {
            gain: bandwidth_hz / method.hz_per_gain(),
            integral_gain: 1.0 / method.integral_divisor() as f64,
            phase: 0.0,
            rate: 0.0,
        }
    }

    /// Returns the step in phase.
    pub fn nudge(&mut self, error: f64, integrate: bool) -> f64 {
        if integrate {
            self.rate += self.gain.powi(2) * self.integral_gain * error;
        }
        self.gain * error
    }
}
