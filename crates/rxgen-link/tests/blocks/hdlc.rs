use proptest::prelude::*;
use rxgen_link::hdlc::{self, HdlcDeframer};
use rxgen_testkit::for_all;

use crate::rig::{ABORT, FLAG, Rig, Timing, sealed, stuffed, text};

const LONGEST: usize = 12;

fn rig() -> Rig<HdlcDeframer> {
    let timing = Timing {
        spacing: HdlcDeframer::SPACING,
        start_latency: HdlcDeframer::START_LATENCY,
        latency: HdlcDeframer::LATENCY,
    };
    let mut rig = Rig::new(HdlcDeframer::new(LONGEST), timing);
    rig.block.armed.next = true;
    rig
}

/// Bodies that are rich in ones and in flags.
fn bodies() -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(prop_oneof![any::<u8>(), Just(0xff), Just(0x7e), Just(0xf8)], 2..=9)
}

#[test]
fn the_encoder_seals_and_stuffs() {
    for_all(60, bodies(), |body| {
        let mut bytes = [&body[..], &[0, 0]].concat();
        hdlc::seal(&mut bytes);
        assert_eq!(bytes, sealed(&body));
        assert_eq!(text(hdlc::framed(&bytes)), [FLAG, &stuffed(&bytes), FLAG].concat());
    });
}

#[test]
fn frames_are_unstuffed_and_may_share_a_flag() {
    let mut rig = rig();
    for_all(60, prop::collection::vec((bodies(), 1..3_usize), 4), |frames| {
        let bits: String = frames
            .iter()
            .map(|(body, flags)| FLAG.repeat(*flags) + &stuffed(&sealed(body)))
            .collect();
        let expected: Vec<_> = frames.iter().map(|(body, _)| (sealed(body), false)).collect();
        assert_eq!(rig.frames(&(bits + FLAG + ABORT)), expected);
    });
}

#[test]
fn each_fault_fails_a_frame() {
    let (mut rig, good) = (rig(), stuffed(&sealed(b"abc")));
    let faults = [
        stuffed(b"abcde") + FLAG,
        stuffed(&sealed(b"a")) + FLAG,
        good.clone() + "0" + FLAG,
        good.clone() + "0" + ABORT,
        stuffed(&sealed(&[1; LONGEST + 2])) + FLAG,
    ];
    for fault in faults {
        let found = rig.frames(&[FLAG, &fault, ABORT].concat());
        assert!(matches!(&found[..], [(bytes, true)] if bytes.len() <= LONGEST), "{found:?}");
    }
    let bits = [FLAG, &good, FLAG, ABORT].concat();
    assert_eq!(rig.frames(&bits), [(sealed(b"abc"), false)]);
    assert_eq!(rig.started_at + 1, FLAG.len() + HdlcDeframer::START_LAG_BITS);
    rig.block.armed.next = false;
    assert_eq!(rig.frames(&bits), []);
    rig.block.assert_verilog_agrees();
}
