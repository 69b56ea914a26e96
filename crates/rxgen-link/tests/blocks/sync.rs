use std::ops::Range;

use proptest::prelude::*;
use rxgen_link::packet::{PacketDeframer, PacketFormat};
use rxgen_link::sync::{Preamble, SyncWord};
use rxgen_link::{Framing, Signal};
use rxgen_testkit::for_all;

use crate::rig::{Both, Rig, Timing, binary, text};

/// Long enough to end any hunt.
const SILENCE: usize = 100;

fn rig(format: PacketFormat) -> Rig<PacketDeframer> {
    let timing = Timing {
        spacing: PacketDeframer::SPACING,
        start_latency: PacketDeframer::START_LATENCY,
        latency: PacketDeframer::LATENCY,
    };
    let mut rig = Rig::new(PacketDeframer::new(format), timing);
    rig.block.found.next = true;
    rig
}

#[test]
fn a_word_of_any_width_must_match_in_every_bit() {
    for (word, bits) in [(0xd3, 8), (0x2dd4, 16), (0x9_1acf_fc1d, 36), (0xf123_4567_89ab_cdef, 64)]
    {
        let format = PacketFormat::plain(SyncWord::exact(word, bits), 3);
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
    let mut rig = rig(PacketFormat::plain(SyncWord::exact(0x1d91, 16), 3));
    let packet = |preamble: &str, slack: usize| {
        [preamble, &"0".repeat(slack), &binary(b"\x1d\x91abc"), &"0".repeat(SILENCE)].concat()
    };
    assert_eq!(rig.frames(&packet("10101010", 24)), [(b"abc".to_vec(), false)]);
    assert_eq!(rig.frames(&packet("10101010", 25)), []);
    assert_eq!(rig.frames(&packet("1101010", 0)).len(), 1);
    assert_eq!(rig.frames(&packet("1110100", 0)), []);

    // The data begin at place 24.
    let bits = packet("10101010", 0);
    assert_eq!(rig.frames_with(&bits, |block, n| block.faded.next = n == 27), []);
    assert_eq!(rig.frames_with(&bits, |block, n| block.found.next = n < 23), []);
    assert_eq!(rig.frames_with(&bits, |block, n| block.found.next = n > 8), []);
    let cut = rig.frames_with(&bits, |block, n| block.faded.next = n == 44);
    assert_eq!(cut, [(b"ab".to_vec(), true)]);
    rig.block.assert_verilog_agrees();
}

#[test]
fn six_alternating_bits_inside_the_word_stand_for_the_preamble() {
    let mut rig = rig(PacketFormat::plain(SyncWord::exact(0x2dd4, 16), 1));
    assert_eq!(rig.frames(&binary(b"\0\x2d\xd4a")), [(b"a".to_vec(), false)]);
}

#[test]
fn each_new_preamble_renews_the_hunt_once() {
    let mut block = rig(PacketFormat::plain(SyncWord::exact(0x2dd4, 16), 1)).block;
    let mut renewals = Vec::new();
    for (place, bit) in "1010101010101110101010101".char_indices() {
        for clock in 0..PacketDeframer::SPACING {
            block.bits.offer((clock == 0).then_some(bit == '1'));
            block.clock();
            renewals.extend(block.renewed.val().then_some(place));
        }
        // The zero after reset counts as the first bit of the first preamble.
        assert_eq!(block.hunting.val(), place >= 4);
    }
    assert_eq!(renewals, [6, 21]);
}

fn searching(sync: SyncWord) -> Both {
    Both::new(Framing::Sync(PacketFormat::plain(sync, 2)))
}

#[test]
fn as_many_bits_as_allowed_may_be_wrong_and_no_more() {
    for (word, bits, errors) in
        [(0x2dd4, 16, 1), (0x1acf_fc1d, 32, 4), (0x0347_76c7_2728_95b0, 64, 9)]
    {
        let mut both = searching(SyncWord { errors, ..SyncWord::exact(word, bits) });
        let places = prop::sample::subsequence(Vec::from_iter(0..bits), errors + 1).prop_shuffle();
        for_all(20, places, |places| {
            for count in errors..=errors + 1 {
                let sent = places[..count].iter().fold(word, |word, place| word ^ 1 << place);
                let frames = both.frames(&format!("10101010{sent:0bits$b}{}", binary(&[0, 0])));
                assert_eq!(frames.len(), usize::from(count == errors));
            }
        });
    }
}

#[test]
fn the_early_distance_is_the_fewest_errors_that_open_a_packet_too_soon() {
    assert_eq!(SyncWord::exact(0x5555, 16).early_distance(), 0);
    assert_eq!(SyncWord::exact(0x5556, 16).early_distance(), 1);
    for_all(30, any::<u16>(), |word| {
        let sync = SyncWord::exact(word.into(), 16);
        let is_right = |errors: usize, preamble: &str| {
            let sent = format!("{}{word:016b}{}", preamble.repeat(20), binary(b"\x0f\x0f"));
            let signal = |n| Signal { found: n >= 16, faded: false };
            let mut both = searching(SyncWord { errors, ..sync });
            both.frames_with(&sent, signal);
            both.opened_at.first() == Some(&55)
        };
        let works = |errors: usize| is_right(errors, "01") && is_right(errors, "10");
        let distance = sync.early_distance();
        assert!(!works(distance) && (distance == 0 || works(distance - 1)));
    });
}

#[test]
fn anywhere_means_wholly_inside_a_signal_or_straight_after_a_packet() {
    let mut both = searching(SyncWord { preamble: Preamble::Any, ..SyncWord::exact(0x2dd4, 16) });
    let packet = binary(b"\x2d\xd4ab");
    let mut count = |bits: &str, found: Range<usize>| {
        both.frames_with(bits, |n| Signal { found: found.contains(&n), faded: false }).len()
    };
    assert_eq!(count(&packet, 0..16), 1);
    assert_eq!(count(&packet, 1..16), 1);
    assert_eq!(count(&packet, 2..16), 0);
    assert_eq!(count(&packet, 0..15), 0);
    assert_eq!(count(&packet.repeat(3), 0..80), 3);
    assert_eq!(count(&packet.repeat(2), 0..47), 1);
    assert_eq!(count(&[&packet, "111", &packet].concat(), 0..51), 2);
}

#[test]
fn a_preamble_and_its_word_may_begin_inside_the_packet_before() {
    let mut both = searching(SyncWord::exact(0x2dd4, 16));
    let opening = binary(b"\xaa\x2d\xd4");
    for overlap in 0..=16 {
        let bits = [&opening, &"1".repeat(16 - overlap), &opening, &binary(b"ab")[..]].concat();
        assert_eq!(both.frames(&bits)[1], (b"ab".to_vec(), false), "{overlap}");
    }
}
