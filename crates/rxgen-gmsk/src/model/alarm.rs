//! The model's alarm for a strong signal that the loops have lost.

use num_complex::Complex64;

use crate::alarm_limits::*;
use crate::method::Method;

pub struct Alarm {
    crosstalk: f64,
    /// The last U, and the sign of the one before.
    last: Complex64,
    older_sign: f64,
    /// The mean distance of |Re U| from 1.
    spread: f64,
    /// The sine of the phase error.
    skew: f64,
    /// Bits since the last doubtful one, and since the skew was last far off.
    sure_bits: usize,
    calm_bits: usize,
    /// Bits for which the alarm may still last.
    remaining: usize,
}

impl Alarm {
    pub fn new(method: Method) -> Self {
        Self {
            crosstalk: method.crosstalk(),
            last: Complex64::ZERO,
            older_sign: 1.0,
            spread: NOISY_SPREAD,
            skew: 0.0,
            sure_bits: 0,
            calm_bits: 0,
            remaining: 0,
        }
    }

    pub fn is_raised(&self) -> bool {
        self.remaining > 0
    }

    /// Takes U.
    pub fn push(&mut self, point: Complex64) {
        let (last, size) = (std::mem::replace(&mut self.last, point), point.re.abs());
        let older_sign = std::mem::replace(&mut self.older_sign, last.re.signum());
        let expected = self.crosstalk * (older_sign - point.re.signum());
        self.skew +=
            (last.re.signum() * (last.im - expected) - self.skew) / f64::from(1 << SKEW_BITS);
        self.spread += ((1.0 - size).abs().min(1.0) - self.spread) / f64::from(1 << SPREAD_BITS);

        let limit = self.spread.clamp(LEAST_SPREAD, NOISY_SPREAD) * f64::from(1 << SKEW_LIMIT_BITS);
        self.calm_bits = if self.skew.abs() > limit { 0 } else { self.calm_bits + 1 };
        self.sure_bits = if size < DOUBTFUL_SIZE { 0 } else { self.sure_bits + 1 };
        let is_coincident = self.calm_bits.max(self.sure_bits) < COINCIDENT_BITS;
        self.remaining = if is_coincident && self.spread < NOISY_SPREAD {
            LONGEST_BITS
        } else if self.calm_bits.min(self.sure_bits) < CALM_BITS {
            self.remaining.saturating_sub(1)
        } else {
            0
        };
    }
}
