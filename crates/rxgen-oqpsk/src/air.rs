//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use rxgen_receiver::link::{
    Air, Check, Coding, Exports, FrameFormat, Link, Modulator, Theory, Transmission, any_wrong,
};

use crate::standard::{self, CHIP_RATE, CHIPS, SYMBOLS, chip};
use crate::waveform::Chips;
use crate::{capture, messages};

/// The 2.4 GHz O-QPSK air interface.
pub fn link() -> Link {
    Link {
        air: Air {
            bit_rate: standard::BIT_RATE,
            // The top channel, where a crystal's error is the most Hz.
            carrier_hz: 2.48e9,
            tolerance_ppm: 80.0,
            gap_seconds: 192e-6,
            slot_tolerance_seconds: None,
        },
        frames: FrameFormat {
            bytes_name: "psdu",
            false_starts: "preambles without SFD",
            failure_advice: None,
            octets: standard::SHORTEST_PSDU..=standard::LONGEST_PSDU,
            usual_octets: 20,
            check: Check::Last(standard::FCS_OCTETS),
            sealer: Arc::new(seal),
            may_end_early: false,
            coding: Coding::NONE,
        },
        modulator: Arc::new(Ideal),
        theory: Arc::new(Ideal),
        exports: Exports { capture: Some(capture::format()), ..Exports::default() },
    }
}

fn seal(bytes: &mut [u8]) {
    let (body, fcs) = bytes.split_at_mut(bytes.len() - standard::FCS_OCTETS);
    fcs.copy_from_slice(&standard::FCS.checksum(body).to_le_bytes());
}

struct Ideal;

impl Modulator for Ideal {
    fn modulate(&self, bytes: &[u8], _: f64) -> Box<dyn Transmission> {
        Box::new(Chips::of(&standard::symbols(bytes)))
    }

    fn compose(&self, bytes: &mut [u8]) {
        messages::compose(bytes);
    }
}

impl Theory for Ideal {
    /// The union bound for coherent detection with perfect synchronisation, over the length octet
    /// and the PSDU. It is tight below a frame error rate of 10 %.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        let chip_snr = 10_f64.powf(ebn0_db / 10.0) * standard::BIT_RATE / CHIP_RATE;
        let confusion = |other: usize| {
            let distance = (0..CHIPS).filter(|&i| chip(0, i) != chip(other, i)).count();
            libm::erfc((distance as f64 * chip_snr).sqrt()) / 2.0
        };
        let symbol_error = (1..SYMBOLS).map(confusion).sum::<f64>().min(1.0);
        any_wrong(2 * (octets + 1), symbol_error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_crosses_one_percent_where_simulation_puts_it() {
        for (octets, crossing_db) in [(20, 6.7), (127, 7.55)] {
            assert!(Ideal.error_rate(crossing_db - 0.1, octets) > 0.01);
            assert!(Ideal.error_rate(crossing_db + 0.1, octets) < 0.01);
        }
        assert_eq!(Ideal.error_rate(-20.0, 20), 1.0);
    }

    #[test]
    fn the_envelope_is_constant() {
        let frame = Ideal.modulate(&[0x12, 0xfe, 0x80], 0.0);
        assert_eq!(frame.seconds(), 18.0 * 16e-6 + 0.5e-6);
        for step in 10..2800 {
            assert!((frame.at(f64::from(step) * 1.01e-7).norm() - 1.0).abs() < 1e-9);
        }
    }
}
