use crc::{CRC_16_IBM_SDLC, Crc};
use proptest::prelude::*;
use rxgen_dsp::HdlcDeframer;
use rxgen_testkit::{Bench, for_all};

const FLAG: &str = "01111110";

fn sealed(body: &[u8]) -> Vec<u8> {
    [body, &Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(body).to_le_bytes()].concat()
}

fn stuffed(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|byte| format!("{:08b}", byte.reverse_bits()))
        .collect::<String>()
        .replace("11111", "111110")
}

/// The frames in `bits`, each with whether it failed.
fn frames(deframer: &mut Bench<HdlcDeframer>, bits: &str) -> Vec<(Vec<u8>, bool)> {
    let (mut frames, mut bytes) = (Vec::new(), None);
    for bit in bits.chars().chain("1111111".chars()) {
        for clock in 0..HdlcDeframer::LATENCY {
            deframer.bits.offer((clock == 0).then_some(bit == '1'));
            deframer.clock();
            assert!(!deframer.start.val() || bytes.replace(Vec::new()).is_none());
        }
        if let Some(byte) = deframer.bytes.peek() {
            bytes.as_mut().unwrap().push(byte as u8);
            frames.extend(
                bytes.take_if(|_| deframer.last.val()).map(|bytes| (bytes, deframer.failed.val())),
            );
        }
    }
    assert!(bytes.is_none() && !deframer.open.val());
    frames
}

#[test]
fn frames_are_unstuffed_and_checked() {
    let mut deframer = Bench::new(HdlcDeframer::new(12));
    deframer.armed.next = true;
    let byte = prop_oneof![any::<u8>(), Just(0xff), Just(0x7e), Just(0xf8)];
    let bodies = prop::collection::vec((prop::collection::vec(byte, 2..=9), 1..3_usize), 4);
    for_all(60, bodies, |bodies| {
        let bits: String = bodies
            .iter()
            .map(|(body, flags)| FLAG.repeat(*flags) + &stuffed(&sealed(body)))
            .collect();
        let expected: Vec<_> = bodies.iter().map(|(body, _)| (sealed(body), false)).collect();
        assert_eq!(frames(&mut deframer, &(bits + FLAG)), expected);
    });

    let good = stuffed(&sealed(b"abc"));
    let faults = [
        stuffed(b"abcde") + FLAG,
        stuffed(&sealed(b"a")) + FLAG,
        good.clone() + "0" + FLAG,
        good.clone() + "01111111",
        stuffed(&sealed(&[1; 14])) + FLAG,
    ];
    for fault in faults {
        let found = frames(&mut deframer, &format!("{FLAG}{fault}"));
        assert!(matches!(&found[..], [(bytes, true)] if bytes.len() <= 12), "{found:?}");
    }
    deframer.armed.next = false;
    assert_eq!(frames(&mut deframer, &format!("{FLAG}{good}{FLAG}")), []);
    deframer.assert_verilog_agrees();
}
