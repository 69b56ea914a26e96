//! The test transmitter, and the error rate of an ideal receiver.

use std::sync::Arc;

use crate::method::{Framing, LONGEST_G3RUH, Method};
use rxgen_link::bits::top_bit_first;
use rxgen_link::hdlc;
use rxgen_receiver::link::{
    Air, Check, Exports, FrameFormat, Link, Modulator, Theory, Transmission, any_wrong,
};
use rxgen_receiver::tones::Tones;

/// The crystal error that stands for the largest offset.
const TOLERANCE_PPM: f64 = 50.0;

pub fn link(method: Method) -> Link {
    Link {
        air: Air {
            bit_rate: method.bitrate,
            carrier_hz: method.largest_offset_hz() * 1e6 / TOLERANCE_PPM,
            tolerance_ppm: TOLERANCE_PPM,
            gap_seconds: 32.0 / method.bitrate,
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
        Framing::Sync { length, .. } => FrameFormat {
            false_starts: "preambles without the sync word",
            may_end_early: true,
            ..FrameFormat::payload(1..=length, length)
        },
        Framing::G3ruh => FrameFormat {
            check: Some(Check { octets: 2, seal: hdlc::seal }),
            ..FrameFormat::payload(4..=LONGEST_G3RUH, 32)
        },
    }
}

impl Modulator for Method {
    fn modulate(&self, bytes: &[u8], _tolerance: f64) -> Box<dyn Transmission> {
        let (lead_bits, tones): (usize, Vec<bool>) = match self.framing {
            Framing::Sync { word, bits, .. } => {
                let preamble = (0..self.preamble_bits).map(|bit| bit % 2 == 0);
                let sync = top_bit_first(word.to_be_bytes()).skip(64 - bits);
                let data = top_bit_first(bytes.iter().copied());
                (self.preamble_bits, preamble.chain(sync).chain(data).collect())
            }
            Framing::G3ruh => {
                let flags = hdlc::FLAG.repeat(self.preamble_bits.div_ceil(8));
                let bits = [&flags[..], &hdlc::framed(bytes), &hdlc::FLAG].concat();
                (flags.len(), scrambled(hdlc::nrzi(false, bits), bytes[0].into()).collect())
            }
        };
        Box::new(Tones::new(self.bitrate, self.index(), self.bt, tones).led_by(lead_bits))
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

/// x^17 + x^12 + 1. `state` holds earlier outputs, newest lowest.
fn scrambled(bits: impl Iterator<Item = bool>, state: u32) -> impl Iterator<Item = bool> {
    bits.scan(state, |state, bit| {
        *state = *state << 1 | (u32::from(bit) ^ *state >> 11 ^ *state >> 16) & 1;
        Some(*state & 1 == 1)
    })
}
