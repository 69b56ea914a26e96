use proptest::prelude::*;
use rxgen_link::sync::{SyncDeframer, SyncFormat};
use rxgen_testkit::for_all;

use crate::rig::{Rig, Timing, binary, text};

/// Long enough to end any hunt.
const SILENCE: usize = 100;

fn rig(format: SyncFormat) -> Rig<SyncDeframer> {
    let timing = Timing {
        spacing: SyncDeframer::SPACING,
        start_latency: SyncDeframer::START_LATENCY,
        latency: SyncDeframer::LATENCY,
    };
    let mut rig = Rig::new(SyncDeframer::new(format), timing);
    rig.block.found.next = true;
    rig
}

#[test]
fn a_word_of_any_width_must_match_in_every_bit() {
    for (word, bits) in [(0xd3, 8), (0x2dd4, 16), (0x9_1acf_fc1d, 36), (0xf123_4567_89ab_cdef, 64)]
    {
        let format = SyncFormat { word, bits, length: 3 };
        let mut rig = rig(format);
        let written = |word: u64, data: &[u8]| format!("10101010{word:0bits$b}{}", binary(data));
        for_all(10, (any::<[u8; 3]>(), 0..bits), |(data, wrong)| {
            assert_eq!(text(format.encode(&data, 8)), written(word, &data));
            assert_eq!(rig.frames(&written(word, &data)), [(data.to_vec(), false)]);
            assert_eq!(rig.frames(&(written(word ^ 1 << wrong, &[]) + &"0".repeat(SILENCE))), []);
        });
    }
}

#[test]
fn the_word_must_follow_a_preamble_closely_and_a_fade_cuts_the_packet() {
    let mut rig = rig(SyncFormat { word: 0x2dd4, bits: 16, length: 3 });
    let packet = |preamble: &str, slack: usize| {
        [preamble, &"0".repeat(slack), &binary(b"\x2d\xd4abc"), &"0".repeat(SILENCE)].concat()
    };
    assert_eq!(rig.frames(&packet("10101010", 24)), [(b"abc".to_vec(), false)]);
    assert_eq!(rig.frames(&packet("10101010", 25)), []);
    assert_eq!(rig.frames(&packet("110101010", 0)).len(), 1);
    assert_eq!(rig.frames(&packet("1101010", 0)), []);

    // The data begin at place 24.
    let bits = packet("10101010", 0);
    assert_eq!(rig.frames_with(&bits, |block, n| block.faded.next = n == 27), []);
    assert_eq!(rig.frames_with(&bits, |block, n| block.found.next = n > 8), []);
    let cut = rig.frames_with(&bits, |block, n| block.faded.next = n == 44);
    assert_eq!(cut, [(b"ab".to_vec(), true)]);
    rig.block.assert_verilog_agrees();
}

#[test]
fn each_new_preamble_renews_the_hunt_once() {
    let mut block = rig(SyncFormat { word: 0x2dd4, bits: 16, length: 1 }).block;
    let mut renewals = Vec::new();
    for (place, bit) in "1010101010101110101010101".char_indices() {
        for clock in 0..SyncDeframer::SPACING {
            block.bits.offer((clock == 0).then_some(bit == '1'));
            block.clock();
            renewals.extend(block.renewed.val().then_some(place));
        }
        // The zero after reset counts as the first bit of the first preamble.
        assert_eq!(block.hunting.val(), place >= 6);
    }
    assert_eq!(renewals, [6, 21]);
}
