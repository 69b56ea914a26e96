//! Every framing through its three faces: the encoder, the RTL and the model.

use proptest::prelude::*;
use rxgen_link::ccsds::{CcsdsFormat, Randomiser};
use rxgen_link::packet::PacketFormat;
use rxgen_link::sync::SyncWord;
use rxgen_link::{Deframer, Encoded, Framing, Received, Signal};
use rxgen_testkit::for_all;

use crate::rig::{Rig, Timing, sealed, text};

const LEAD_BITS: usize = 40;
/// A steady tone, which ends whatever is open.
const TAIL: [bool; 32] = [false; 32];

#[test]
fn the_rtl_and_the_model_read_what_the_encoder_sends() {
    for framing in [
        Framing::Sync(PacketFormat::plain(SyncWord::exact(0x2dd4, 16), 6)),
        Framing::G3ruh,
        Framing::Ais,
        Framing::Ccsds(CcsdsFormat::uncoded(6, None)),
        Framing::Ccsds(CcsdsFormat::uncoded(6, Some(Randomiser::Short))),
        Framing::Ccsds(CcsdsFormat::uncoded(6, Some(Randomiser::Long))),
    ] {
        let timing = Timing {
            spacing: Deframer::spacing(framing),
            start_latency: Deframer::start_latency(framing),
            latency: Deframer::latency(framing),
        };
        let (mut rig, mut reader) = (Rig::new(Deframer::new(framing), timing), framing.reader());
        for_all(8, any::<[u8; 3]>(), |[a, b, c]| {
            // The first byte has no stuffed bit, which would delay the start.
            let frame = sealed(&[a & 0x77, b & 0x77, c, 0xff]);
            assert!(framing.octets().contains(&frame.len()));
            let Encoded { bits, lead_bits } = framing.encode(&frame, LEAD_BITS);
            let opened_at = lead_bits + framing.opening_bits() - 1;
            // Only CCSDS needs `found` after a frame has opened.
            let is_found = |place| matches!(framing, Framing::Ccsds(_)) || place <= opened_at;

            let sent = text(bits.iter().chain(&TAIL).copied());
            let frames = rig.frames_with(&sent, |block, place| block.found.next = is_found(place));
            assert_eq!(frames[0], (frame.clone(), false), "{framing:?}");
            assert!(frames[1..].iter().all(|(_, failed)| *failed) && !rig.block.locked.val());
            if frames.len() == 1 {
                assert_eq!(rig.started_at, opened_at + Deframer::start_lag_bits(framing));
            }

            let read = |(place, bit): (usize, char)| {
                reader.push(bit == '1', Signal { found: is_found(place), faded: false }, place)
            };
            let good: Vec<_> =
                sent.char_indices().filter_map(read).filter(|read| read.ok).collect();
            assert_eq!(
                good,
                [Received { header: opened_at, bytes: frame, ok: true, corrected: None }]
            );
            assert!(!reader.is_locked());
        });
        if framing == Framing::Ais {
            rig.block.assert_verilog_agrees();
        }
    }
}
