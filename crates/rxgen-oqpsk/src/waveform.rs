//! The ideal O-QPSK waveform.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;
use rxgen_receiver::Transmission;

use crate::standard::{CHIP_RATE, CHIPS, SAMPLES_PER_CHIP, chip_point};

/// A chip's pulse lasts two chips.
pub const PULSE_SAMPLES: usize = 2 * SAMPLES_PER_CHIP;

/// A chip's pulse, taken at the middle of each of its samples.
pub fn half_sine() -> [f64; PULSE_SAMPLES] {
    std::array::from_fn(|n| (PI * (n as f64 + 0.5) / PULSE_SAMPLES as f64).sin())
}

/// Half-sine pulses two chips long, starting one chip apart.
pub struct Chips(Vec<Complex64>);

impl Chips {
    pub fn of(symbols: &[usize]) -> Self {
        let points = |&symbol: &usize| (0..CHIPS).map(move |index| chip_point(symbol, index));
        Self(symbols.iter().flat_map(points).collect())
    }
}

impl Transmission for Chips {
    fn seconds(&self) -> f64 {
        (self.0.len() + 1) as f64 / CHIP_RATE
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let chips = seconds * CHIP_RATE;
        if chips < 0.0 {
            return Complex64::ZERO;
        }
        let (rising, falling) = (FRAC_PI_2 * chips.fract()).sin_cos();
        let point = |index: usize| self.0.get(index).copied().unwrap_or_default();
        point(chips as usize) * rising + point((chips as usize).wrapping_sub(1)) * falling
    }
}
