//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use rxgen_link::{Encoded, Framing, ais, hdlc, wmbus};
use rxgen_receiver::link::{
    Air, Burst, Check, Exports, FrameFormat, Link, Modulator, NativeText, Theory, Transmission,
    any_wrong, compose,
};
use rxgen_receiver::telemetry;
use rxgen_receiver::tones::Tones;

use crate::method::Method;

/// The crystal error that stands for the largest offset.
const TOLERANCE_PPM: f64 = 50.0;
/// Between test packets.
const GAP_BITS: f64 = 32.0;
/// Bytes in a G3RUH or Wireless M-Bus test frame.
const USUAL_OCTETS: usize = 32;
/// Bytes in a test packet that has a length byte.
const USUAL_TOLD_OCTETS: usize = 16;
/// Where meters send in modes T and C.
const WMBUS_HZ: f64 = 868.95e6;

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
        exports: exports(method.framing),
    }
}

fn frame_format(framing: Framing) -> FrameFormat {
    let payload = |usual_octets: usize| {
        let (shortest, longest) = framing.octets().into_inner();
        FrameFormat::payload(framing.octets(), usual_octets.clamp(shortest, longest))
    };
    let false_starts = if framing.has_preamble() {
        "preambles without the sync word"
    } else {
        "sync words without a packet"
    };
    match framing {
        Framing::Sync(format) => FrameFormat {
            false_starts,
            check: format.check.map_or(Check::None, |check| Check::Last(check.sum.octets())),
            sealer: Arc::new(move |bytes| format.seal(bytes)),
            may_end_early: format.check.is_none(),
            ..payload(format.length.byte.map_or(format.length.most, |_| USUAL_TOLD_OCTETS))
        },
        Framing::Wmbus(format) => FrameFormat {
            false_starts,
            check: Check::Hidden,
            sealer: Arc::new(move |bytes| format.seal(bytes)),
            ..payload(USUAL_OCTETS)
        },
        Framing::Ccsds(_) | Framing::Ax100(_) => telemetry::frame_format(framing),
        Framing::Ais => payload(ais::ONE_SLOT).ending_in_check(hdlc::FCS_BYTES, hdlc::seal),
        Framing::G3ruh => payload(USUAL_OCTETS).ending_in_check(hdlc::FCS_BYTES, hdlc::seal),
    }
}

fn exports(framing: Framing) -> Exports {
    let lines = NativeText {
        key: "rtlwmbus",
        middle_hz: WMBUS_HZ,
        of: |frame, date, _| wmbus::rtlwmbus_line(&frame.bytes, date, frame.rssi_dbfs),
    };
    let text = match framing {
        Framing::Wmbus(_) => Some(lines),
        Framing::Ais => Some(NativeText::NMEA),
        _ => None,
    };
    Exports { text, ..Exports::default() }
}

impl Modulator for Method {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let Encoded { bits, lead_bits } = self.framing.encode(bytes, self.preamble_bits);
        let index = self.index() * (1.0 + self.test_tolerance * tolerance);
        Box::new(Tones::new(self.bitrate, index, self.test_bt, bits).led_by(lead_bits))
    }

    fn compose(&self, bytes: &mut [u8]) {
        compose(self.framing, bytes);
    }

    fn modulate_burst(&self, frames: &[Vec<u8>]) -> Option<Burst> {
        let modulate = |bits| Tones::new(self.bitrate, self.index(), self.bt, bits);
        telemetry::burst(self.framing, frames, self.preamble_bits, modulate)
    }
}

impl Theory for Method {
    /// For G3RUH each wrong tone spoils six bits, which in a frame count once.
    fn error_rate(&self, ebn0_db: f64, octets: usize) -> f64 {
        let wrong = |ratio: f64| (-ratio / 2.0).exp() / 2.0;
        if self.framing.coded().is_some() {
            return telemetry::frame_error_rate(self.framing, ebn0_db, octets, wrong);
        }
        any_wrong(self.framing.bits_in_byte() * octets, wrong(10_f64.powf(ebn0_db / 10.0)))
    }

    fn name(&self) -> &'static str {
        "non-coherent, orthogonal tones"
    }
}
