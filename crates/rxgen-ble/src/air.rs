//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use rxgen_receiver::link::{
    Air, Check, Coding, FrameFormat, Link, Modulator, Theory, Transmission, any_wrong,
};
use rxgen_receiver::tones::Tones;

use crate::options::Ble;
use crate::standard::{CRC_OCTETS, Code, HEADER_OCTETS, OCTETS, Phy};
use crate::{exports, messages};

const BT: f64 = 0.5;
const INDEX: f64 = 0.5;
const INDEX_TOLERANCE: f64 = 0.05;
/// The payload at which sensitivity is defined.
const USUAL_PAYLOAD_OCTETS: usize = 37;

/// On the first channel of `tune_hz`.
pub fn link(ble: &Ble) -> Link {
    let code = ble.code(0);
    let ideal = Arc::new(Ideal { phy: ble.phy, code });
    Link {
        air: Air {
            bit_rate: ble.phy.bit_rate(),
            // Together, 150 kHz on the top channel.
            carrier_hz: 2.48e9,
            tolerance_ppm: 60.5,
            gap_seconds: 150e-6,
            slot_tolerance_seconds: None,
        },
        frames: FrameFormat {
            bytes_name: "pdu",
            false_starts: "access addresses that matched in part",
            failure_advice: Some(
                "check `channel`, which `rxgen scan` names, and `whitening` and `crc_init`",
            ),
            octets: OCTETS,
            usual_octets: HEADER_OCTETS + USUAL_PAYLOAD_OCTETS + CRC_OCTETS,
            check: Check::Last(CRC_OCTETS),
            sealer: Arc::new(move |bytes| code.seal(bytes)),
            may_end_early: false,
            coding: Coding::NONE,
        },
        modulator: ideal.clone(),
        theory: ideal,
        exports: exports::of(ble),
    }
}

struct Ideal {
    phy: Phy,
    code: Code,
}

impl Modulator for Ideal {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let (index, bits) = (INDEX + INDEX_TOLERANCE * tolerance, self.code.bits(self.phy, bytes));
        Box::new(Tones::new(self.phy.bit_rate(), index, Some(BT), bits))
    }

    fn compose(&self, bytes: &mut [u8]) {
        messages::compose(self.code.access_address, bytes);
    }

    fn composes_for_sweeps(&self) -> bool {
        true
    }
}

impl Theory for Ideal {
    /// Each bit ends on one of two opposite phases.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        any_wrong(8 * octets, libm::erfc(10_f64.powf(ebn0_db / 20.0)) / 2.0)
    }

    fn name(&self) -> &'static str {
        "coherent MSK, synchronised"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standards_loss_is_a_bit_error_in_a_thousand() {
        let Link { theory, frames, .. } = link(&Ble::default());
        // Antipodal signals have that error rate at 6.79 dB, and the standard counts 46 bytes.
        assert!((theory.error_rate(6.79, frames.usual_octets + 4) - 0.308).abs() < 0.002);
    }
}
