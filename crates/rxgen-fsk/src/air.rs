//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use rxgen_link::{Encoded, Framing, hdlc};
use rxgen_receiver::link::{
    Air, Check, Exports, FrameFormat, Link, Modulator, Theory, Transmission, any_wrong,
};
use rxgen_receiver::tones::Tones;

use crate::method::Method;

/// The crystal error that stands for the largest offset.
const TOLERANCE_PPM: f64 = 50.0;
/// Between test packets.
const GAP_BITS: f64 = 32.0;
/// Bytes in a G3RUH test frame.
const USUAL_OCTETS: usize = 32;

pub fn link(method: Method) -> Link {
    Link {
        air: Air {
            bit_rate: method.bitrate,
            carrier_hz: method.largest_offset_hz() * 1e6 / TOLERANCE_PPM,
            tolerance_ppm: TOLERANCE_PPM,
            gap_seconds: GAP_BITS / method.bitrate,
            slot_tolerance_seconds: None,
        },
        frames: frame_format(method.framing),
        modulator: Arc::new(method),
        theory: Arc::new(method),
        exports: Exports::default(),
    }
}

fn frame_format(framing: Framing) -> FrameFormat {
    match framing {
        Framing::Sync(format) => FrameFormat {
            false_starts: "preambles without the sync word",
            may_end_early: true,
            ..FrameFormat::payload(framing.octets(), format.length)
        },
        _ => FrameFormat {
            check: Some(Check { octets: hdlc::FCS_BYTES, seal: hdlc::seal }),
            ..FrameFormat::payload(framing.octets(), USUAL_OCTETS)
        },
    }
}

impl Modulator for Method {
    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        let Encoded { bits, lead_bits } = self.framing.encode(bytes, self.preamble_bits);
        Box::new(Tones::new(self.bitrate, self.index(), self.bt, bits).led_by(lead_bits))
    }
}

impl Theory for Method {
    /// For G3RUH each wrong tone spoils six bits, which in a frame count once.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        any_wrong(8 * octets, (-10_f64.powf(ebn0_db / 10.0) / 2.0).exp() / 2.0)
    }

    fn name(&self) -> &'static str {
        "non-coherent, orthogonal tones"
    }
}
