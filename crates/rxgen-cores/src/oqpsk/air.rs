//! The test transmitter, and the error rate of an ideal receiver.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::standard::{self, CHIP_RATE, CHIPS, chip, chip_point};
use crate::core::{Link, Transmission};

/// The 2.4 GHz O-QPSK air interface.
pub struct Air;

impl Link for Air {
    fn bytes_name(&self) -> &'static str {
        "psdu"
    }

    fn bit_rate(&self) -> f64 {
        standard::BIT_RATE
    }

    /// The top channel, where a crystal's error is the most Hz.
    fn carrier_hz(&self) -> f64 {
        2.48e9
    }

    fn tolerance_ppm(&self) -> f64 {
        80.0
    }

    fn gap_seconds(&self) -> f64 {
        192e-6
    }

    fn usual_octets(&self) -> usize {
        20
    }

    fn octets(&self) -> RangeInclusive<usize> {
        standard::SHORTEST_PSDU..=standard::LONGEST_PSDU
    }

    fn check_octets(&self) -> usize {
        2
    }

    fn seal(&self, bytes: &mut [u8]) {
        let (body, fcs) = bytes.split_at_mut(bytes.len() - self.check_octets());
        fcs.copy_from_slice(&standard::FCS.checksum(body).to_le_bytes());
    }

    fn modulate(&self, bytes: &[u8], _: f64) -> Box<dyn Transmission> {
        Box::new(Chips::of(&standard::symbols(bytes)))
    }

    /// The union bound for coherent detection with perfect synchronisation, over the length octet
    /// and the PSDU. It is tight below a frame error rate of 10 %.
    fn theory(&self, ebn0_db: f64, octets: usize) -> f64 {
        let chip_snr = 10_f64.powf(ebn0_db / 10.0) * standard::BIT_RATE / CHIP_RATE;
        let confusion = |other: usize| {
            let distance = (0..CHIPS).filter(|&i| chip(0, i) != chip(other, i)).count();
            libm::erfc((distance as f64 * chip_snr).sqrt()) / 2.0
        };
        let symbol_error = (1..16).map(confusion).sum::<f64>().min(1.0);
        -(2.0 * (octets + 1) as f64 * (-symbol_error).ln_1p()).exp_m1()
    }

    fn has_capture(&self) -> bool {
        true
    }

    fn channel(&self, frequency_hz: f64) -> Option<u16> {
        (11..=26).find(|&n| (frequency_hz - 2.405e9 - 5e6 * f64::from(n - 11)).abs() < 1e6)
    }
}

/// Half-sine pulses two chips long, starting one chip apart.
pub(super) struct Chips(Vec<Complex64>);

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_crosses_one_percent_where_simulation_puts_it() {
        for (octets, crossing_db) in [(20, 6.7), (127, 7.55)] {
            assert!(Air.theory(crossing_db - 0.1, octets) > 0.01);
            assert!(Air.theory(crossing_db + 0.1, octets) < 0.01);
        }
        assert_eq!(Air.theory(-20.0, 20), 1.0);
    }

    #[test]
    fn the_envelope_is_constant() {
        let frame = Air.modulate(&[0x12, 0xfe, 0x80], 0.0);
        assert_eq!(frame.seconds(), 18.0 * 16e-6 + 0.5e-6);
        for step in 10..2800 {
            assert!((frame.at(f64::from(step) * 1.01e-7).norm() - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn channels_are_five_megahertz_apart() {
        assert_eq!(
            [2405e6, 2480.2e6, 2407.5e6].map(|hz| Air.channel(hz)),
            [Some(11), Some(26), None]
        );
    }
}
