//! What the lab and the ports' comments need to know of a CCSDS or AX100 frame.

use rxgen_link::Framing;

use crate::link::{Burst, Check, Coding, FrameFormat};
use crate::tones::Tones;

/// Data bytes in an AX100 test frame.
const USUAL_AX100_OCTETS: usize = 128;

const UNCHECKED: (&str, &str) = (
    "m_axis_tuser",
    "With tlast: the signal faded or was lost during the frame. There is no check.",
);
const CORRECTED: [(&str, &str); 2] = [
    ("m_axis_tuser", "With tlast: the frame could not be corrected."),
    ("status_frame", "High from well into a frame until it has been decoded."),
];
const TIMESTAMP: (&str, &str) =
    ("meta_timestamp", "Start of the sync marker, in samples since reset. It wraps.");

pub(super) fn coding(framing: Framing) -> Coding {
    Coding {
        parity_octets: framing.reed_solomon().map_or(0, |code| code.parity_bytes()),
        symbols_per_bit: framing.symbols_per_bit(),
    }
}

pub fn frame_format(framing: Framing) -> FrameFormat {
    let usual_octets = match framing {
        Framing::Ax100(_) => USUAL_AX100_OCTETS,
        _ => *framing.octets().end(),
    };
    FrameFormat {
        coding: coding(framing),
        check: if framing.corrects() { Check::Hidden } else { Check::None },
        ..FrameFormat::payload(framing.octets(), usual_octets)
    }
}

pub fn comments(framing: Framing) -> Vec<(&'static str, &'static str)> {
    [if framing.corrects() { &CORRECTED[..] } else { &[UNCHECKED] }, &[TIMESTAMP]].concat()
}

/// `frames` back to back, if the framing sends them so. `modulate` gives the signal for their symbols.
pub fn burst(
    framing: Framing,
    frames: &[Vec<u8>],
    lead_bits: usize,
    modulate: impl FnOnce(Vec<bool>) -> Tones,
) -> Option<Burst> {
    let (symbols, starts) = framing.encode_burst(frames, lead_bits)?;
    let signal = modulate(symbols);
    let starts = starts.into_iter().map(|symbol| symbol as f64 / signal.bitrate()).collect();
    Some(Burst { signal: Box::new(signal), starts })
}
