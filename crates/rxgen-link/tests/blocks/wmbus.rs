use crc::{CRC_16_EN_13757, Crc};
use proptest::prelude::*;
use rxgen_link::sync::SyncWord;
use rxgen_link::wmbus::{Mode, SYNC_BITS, SYNC_WORD, WmbusFormat, rtlwmbus_line};
use rxgen_link::{Framing, Signal};
use rxgen_testkit::for_all;
use std::time::{Duration, UNIX_EPOCH};

use crate::rig::{Both, binary, text};

const OPENING: &str = "010101010101010000111101";
const MODES: [Mode; 3] = [Mode::T, Mode::CFormatA, Mode::CFormatB];
/// A water meter's telegram, and the same with its CRCs, as others' firmware gives it for an example.
const EXAMPLE: &str = "0f44ae0c785634120107780b12436587";
const EXAMPLE_A: &str = "0f44ae0c7856341201074447780b12436587255d";

fn format(length: usize, sent_mode: Mode) -> WmbusFormat {
    WmbusFormat { sync: SyncWord::exact(SYNC_WORD, SYNC_BITS), length, sent_mode }
}

fn receiver(length: usize) -> Both {
    Both::new(Framing::Wmbus(format(length, Mode::T)))
}

fn mode_c(marker: u8, bytes: &[u8]) -> String {
    OPENING.to_owned() + &binary(&[0x54, marker]) + &binary(bytes)
}

fn with_crc(block: &[u8]) -> Vec<u8> {
    [block, &Crc::<u16>::new(&CRC_16_EN_13757).checksum(block).to_be_bytes()].concat()
}

#[test]
fn a_published_telegram_is_read_in_both_modes() {
    let (mut both, sent) = (receiver(256), hex::decode(EXAMPLE_A).unwrap());
    let words = [22, 13, 14, 11, 28, 25, 26, 19, 44, 37, 38, 35, 52, 49, 50, 41];
    let word = |digit: char| format!("{:06b}", words[digit.to_digit(16).unwrap() as usize]);
    let mode_t = OPENING.to_owned() + &EXAMPLE_A.chars().map(word).collect::<String>();
    let want = (hex::decode(EXAMPLE).unwrap(), false);
    let short_b = [&[0x0b], &want.0[1..10]].concat();
    let frames =
        both.frames(&[mode_t, mode_c(0x3d, &with_crc(&short_b)), mode_c(0xcd, &sent)].concat());
    assert_eq!(frames, [want.clone(), (short_b, false), want]);
    both.rig.block.assert_verilog_agrees();
}

#[test]
fn format_b_has_a_second_crc_after_128_bytes() {
    let mut both = receiver(256);
    for (l_field, octets) in [(127, 126), (130, 127), (255, 252)] {
        let telegram: Vec<u8> = [l_field].into_iter().chain(1..).take(octets).collect();
        let sent: Vec<u8> = telegram.chunks(126).flat_map(with_crc).collect();
        assert_eq!(sent.len(), usize::from(l_field) + 1);
        assert_eq!(both.frames(&mode_c(0x3d, &sent)), [(telegram, false)]);
    }
}

#[test]
fn a_bad_length_marker_or_block_ends_the_telegram_at_once() {
    let (good, want) = (hex::decode(EXAMPLE_A).unwrap(), hex::decode(EXAMPLE).unwrap());
    let bad_block = [&good[..11], &[0]].concat();
    for (length, marker, sent, octets) in [
        (256, 0xcd, &[8][..], 1),
        (16, 0xcd, &[16], 1),
        (256, 0x3d, &[10], 1),
        (256, 0x3d, &[128], 1),
        (256, 0x3d, &[129], 1),
        (16, 0x3d, &[18], 1),
        (256, 0xcd, &bad_block, 10),
        (256, 0xcc, &[], 0),
    ] {
        let mut frames = receiver(length).frames(&(mode_c(marker, sent) + &mode_c(0xcd, &good)));
        assert_eq!(frames.pop(), Some((want.clone(), false)));
        assert_eq!(frames, Vec::from_iter((octets > 0).then(|| (sent[..octets].to_vec(), true))));
    }
}

#[test]
fn any_telegram_is_read_in_any_mode_and_no_damaged_one_passes() {
    let octets = prop_oneof![10..60_usize, 124..130_usize, 250..=256_usize];
    let telegram = octets.prop_flat_map(|octets| prop::collection::vec(any::<u8>(), octets));
    let (modes, place) = (prop::sample::select(&MODES), any::<prop::sample::Index>());
    for_all(80, (telegram, modes, place), |(mut telegram, mode, place)| {
        let (format, mut both) = (format(256, mode), receiver(256));
        format.seal(&mut telegram);
        let mut sent = format.encode(&telegram, 16);
        assert_eq!(both.frames(&text(sent.clone())), [(telegram, false)]);
        let place = 32 + place.index(sent.len() - 35);
        let faded =
            both.frames_with(&text(sent.clone()), |n| Signal { found: n < 32, faded: n == place });
        sent[place] ^= true;
        assert!(faded.iter().chain(&both.frames(&text(sent))).all(|(_, failed)| *failed));
    });
}

#[test]
fn lines_are_those_of_rtl_wmbus() {
    let (mut telegram, time) =
        (hex::decode(EXAMPLE).unwrap(), Duration::from_millis(1_554_318_042_500));
    let fields = format!("1;1;1;2019-04-03 19:00:42.500;-27;-27;12345678;0x{EXAMPLE}");
    assert_eq!(rtlwmbus_line(&telegram, UNIX_EPOCH + time, -26.8), format!("T{fields}"));
    telegram[0] += 2;
    assert_eq!(rtlwmbus_line(&telegram, UNIX_EPOCH + time, -26.8), format!("C{fields}"));
    assert!(
        rtlwmbus_line(&telegram[..1], UNIX_EPOCH - time, 0.0).contains(";1970-01-01 00:00:00.000;")
    );
}
