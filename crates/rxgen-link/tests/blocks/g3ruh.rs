use rxgen_link::g3ruh::{G3ruhDeframer, scrambled};
use rxgen_link::hdlc::HdlcDeframer;

use crate::rig::{ABORT, FLAG, Rig, Timing, nrzi, sealed, stuffed, text};

/// Bits in which the descrambler and NRZI find their feet.
const LEAD: usize = 24;

fn tones(bits: &str, inverted: bool) -> String {
    let levels = nrzi(&("1".repeat(LEAD) + bits), false);
    text(scrambled(levels.chars().map(|level| level == '1'), 0x1234).map(|tone| tone ^ inverted))
}

#[test]
fn two_flags_keep_frames_coming_until_a_fade_or_an_abort() {
    let timing = Timing {
        spacing: HdlcDeframer::SPACING,
        start_latency: G3ruhDeframer::START_LATENCY,
        latency: G3ruhDeframer::LATENCY,
    };
    let (mut rig, frame) = (Rig::new(G3ruhDeframer::default(), timing), sealed(b"cube\xff"));
    let data = stuffed(&frame);
    // The flags before two frames, the bits for which `found` and `faded` are high, and the frames.
    for (flags, found, faded, count) in [
        (1, 0..999, 0..0, 2),
        (1, 0..20, 0..0, 1),
        (2, 0..20, 0..0, 2),
        (2, 0..20, 30..31, 1),
        (2, 0..0, 0..0, 0),
    ] {
        for inverted in [false, true] {
            let bits = [&FLAG.repeat(flags), &data, FLAG, &data, FLAG, ABORT].concat();
            let frames = rig.frames_with(&tones(&bits, inverted), |block, place| {
                block.found.next = place >= LEAD && found.contains(&(place - LEAD));
                block.faded.next = place >= LEAD && faded.contains(&(place - LEAD));
            });
            assert_eq!(frames, vec![(frame.clone(), false); count], "{flags} {found:?} {faded:?}");
            assert!(!rig.block.flagged.val());
        }
    }
    rig.block.assert_verilog_agrees();
}
