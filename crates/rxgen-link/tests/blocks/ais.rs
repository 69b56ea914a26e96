use rxgen_link::ais::{self, AisDeframer};
use rxgen_link::hdlc::HdlcDeframer;

use crate::rig::{ABORT, FLAG, Rig, Timing, nrzi, sealed, stuffed, text};

#[test]
fn a_frame_needs_ten_training_bits_in_either_phase_and_polarity() {
    let timing = Timing {
        spacing: HdlcDeframer::SPACING,
        start_latency: AisDeframer::START_LATENCY,
        latency: AisDeframer::LATENCY,
    };
    let (mut rig, frame) = (Rig::new(AisDeframer::default(), timing), sealed(b"ship"));
    for (training, inverted, found, is_received) in [
        ("010101010101010101010101", false, true, true),
        ("101010101010101010101010", true, true, true),
        ("1010101010", false, true, true),
        ("101010101", true, true, false),
        ("010101010101010101010101", false, false, false),
    ] {
        rig.block.found.next = found;
        let bits = [ABORT, training, FLAG, &stuffed(&frame), FLAG, ABORT].concat();
        let expected = Vec::from_iter(is_received.then(|| (frame.clone(), false)));
        assert_eq!(rig.frames(&nrzi(&bits, inverted)), expected, "{training}");
    }
    rig.block.assert_verilog_agrees();
}

#[test]
fn a_burst_is_training_and_one_frame_in_nrzi() {
    let frame = sealed(b"boat");
    let bits = [&"01".repeat(12), FLAG, &stuffed(&frame), FLAG, "1"].concat();
    assert_eq!(text(ais::encode(&frame)), nrzi(&bits, false));
}
