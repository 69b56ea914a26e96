//! The port comments that follow from what a core takes and gives.

use crate::core::{Core, Product};

const SOFT_BITS: [(&str, &str); 7] = [
    ("m_axis_tdata", "A soft bit, signed. Positive means 0."),
    ("m_axis_tvalid", "A soft bit is offered."),
    ("m_axis_tready", "The consumer takes the soft bit."),
    ("m_axis_tlast", "Always low: there are no frames. The meta ports are valid on every clock."),
    ("m_axis_tuser", "Always low."),
    ("overflow", "High for one clock when a stalled consumer costs a soft bit."),
    ("status_frame", "Always low."),
];

const ANTENNAS: (&str, &str) = (
    "s_axis_tdata",
    "I in bits 15:0, Q in bits 31:16, two's complement. Each further antenna adds 32 bits above.",
);

pub fn of(core: &dyn Core) -> Vec<(&'static str, &'static str)> {
    let mut comments = match core.product() {
        Product::SoftBits { .. } => SOFT_BITS.to_vec(),
        Product::Frames(link) if link.frames.check_octets() == 0 => {
            vec![("m_axis_tdata", "A byte of the payload.")]
        }
        _ => Vec::new(),
    };
    comments.extend((core.inlet().antennas > 1).then_some(ANTENNAS));
    comments
}
