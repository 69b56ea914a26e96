//! The packet engine: published vectors, what real transmitters do, and the RTL against the model.

use proptest::prelude::*;
use rxgen_link::packet::{
    BitOrder, Check, Checksum, Length, LengthByte, LineCode, PacketFormat, Whitening,
};
use rxgen_link::sync::{Preamble, SyncWord};
use rxgen_link::{Framing, Signal};
use rxgen_testkit::for_all;

use crate::rig::{Both, binary, text};

const OPENING: &str = "101010100010110111010100";
const LINE_CODES: [LineCode; 7] = [
    LineCode::Nrz,
    LineCode::Manchester10,
    LineCode::Manchester01,
    LineCode::DifferentialManchester,
    LineCode::ThreeOfSix,
    LineCode::Uart,
    LineCode::Pwm,
];

fn plain(length: usize) -> PacketFormat {
    PacketFormat::plain(SyncWord::exact(0x2dd4, 16), length)
}

fn coded(line_code: LineCode, length: usize) -> Both {
    Both::new(Framing::Sync(PacketFormat { line_code, ..plain(length) }))
}

fn checked(name: &str, from: usize) -> Option<Check> {
    Some(Check { sum: Checksum::named(name).unwrap(), from })
}

/// The packets in these chips, which follow a preamble and the sync word. Spaces are left out.
fn read(both: &mut Both, chips: &str) -> Vec<(String, bool)> {
    let frames = both.frames(&(OPENING.to_owned() + &chips.replace(' ', "")));
    frames.into_iter().map(|(bytes, failed)| (hex::encode(bytes), failed)).collect()
}

fn good(hex: &str) -> (String, bool) {
    (hex.to_owned(), false)
}

fn failed(hex: &str) -> (String, bool) {
    (hex.to_owned(), true)
}

fn bits(hex: &str) -> String {
    binary(&hex::decode(hex).unwrap())
}

#[test]
fn manchester_has_both_polarities_and_ends_at_a_violation() {
    let chips = "10011001 01101010  01010101 10101010";
    assert_eq!(read(&mut coded(LineCode::Manchester10, 2), chips), [good("a70f")]);
    assert_eq!(read(&mut coded(LineCode::Manchester01, 2), chips), [good("58f0")]);
    let mut both = coded(LineCode::Manchester10, 2);
    for (broken, want) in
        [("10011001 01101010  01010101 10101011", &[failed("a7")][..]), ("1000", &[])]
    {
        let twice = [broken, OPENING, chips].concat();
        assert_eq!(read(&mut both, &twice), [want, &[good("a70f")]].concat());
    }
}

#[test]
fn differential_manchester_may_carry_its_bits_on_either_edge_but_not_on_both() {
    let mut both = coded(LineCode::DifferentialManchester, 1);
    // The sync word ends in 0.
    assert_eq!(read(&mut both, "10 10 01 10 10 01 01 01"), [good("34")]);
    assert_eq!(read(&mut both, "10 10 11 00 10 11 01 01"), [good("34")]);
    assert_eq!(read(&mut both, "10 10 01 00 10 11 01 01"), []);
    assert_eq!(read(&mut both, "10 10 00 10 10 01 01 01"), []);
}

#[test]
fn three_of_six_has_the_table_of_en_13757() {
    let words = [22, 13, 14, 11, 28, 25, 26, 19, 44, 37, 38, 35, 52, 49, 50, 41];
    let chips: String = words.iter().map(|word| format!("{word:06b}")).collect();
    assert_eq!(read(&mut coded(LineCode::ThreeOfSix, 8), &chips), [good("0123456789abcdef")]);
    let mut both = coded(LineCode::ThreeOfSix, 2);
    for word in (0..64).filter(|word| !words.contains(word)) {
        assert_eq!(read(&mut both, &format!("010110 001101 001110 {word:06b}")), [failed("01")]);
    }
}

#[test]
fn uart_characters_may_have_idle_bits_between_them_and_no_last_stop_bit() {
    let format = PacketFormat { line_code: LineCode::Uart, bit_order: BitOrder::Lsb, ..plain(3) };
    let mut both = Both::new(Framing::Sync(format));
    // The header of Honeywell's RAMSES II.
    let (first, rest) = ("0 11001100 1", "0 10101010 1 0 11001010");
    for idle in [0, 1, 2, 63] {
        let idle = "1".repeat(idle);
        assert_eq!(read(&mut both, &[&idle, first, &idle, rest].concat()), [good("335553")]);
    }
    assert_eq!(read(&mut both, &[first, &"1".repeat(64), rest].concat()), [failed("33")]);
    assert_eq!(read(&mut both, &["0 11001100 0", rest].concat()), [failed("33")]);
}

#[test]
fn pulses_may_stretch_follow_a_long_one_and_end_the_signal() {
    let mut both = coded(LineCode::Pwm, 2);
    let even = "100 100 100 100 110 100 110 110  100 100 110 110 100 110 100 11";
    let stretched = "0 10 1000 100 10000 1100 10 1110 11000  100 10 110 110 100 110 100 11";
    // An Efergy e2 sends stray pulses, a long gap and a long pulse before its data.
    let lead_in = format!("{0}1{0}0001{1}11111111 00", "0".repeat(9), "0".repeat(29));
    for chips in [even, stretched, &(lead_in + even)] {
        assert_eq!(read(&mut both, chips), [good("0b35")], "{chips}");
    }
    let first = "100 100 100 100 110 100 110 110";
    for broken in ["1111", "100000"] {
        let twice = [first, broken, OPENING, even].concat();
        assert_eq!(read(&mut both, &twice), [failed("0b"), good("0b35")]);
    }
    assert_eq!(read(&mut both, &("0".repeat(127) + even)), [good("0b35")]);
    assert_eq!(read(&mut both, &("0".repeat(128) + even)), []);
}

#[test]
fn whitening_masks_start_as_published() {
    for (whitening, mask) in [
        (Whitening::PN9, "ffe11d9aed853324"),
        (Whitening::PN9_IBM, "ff87b859b7a1cc24"),
        (Whitening::CCSDS, "ff480ec09a0d70bc"),
        // The register, one byte on.
        (Whitening { seed: 0x1e1, ..Whitening::PN9 }, "e11d9aed853324ea"),
    ] {
        let format = PacketFormat { whitening: Some(whitening), ..plain(8) };
        let mut both = Both::new(Framing::Sync(format));
        assert_eq!(read(&mut both, &"0".repeat(64)), [good(mask)]);
        assert_eq!(read(&mut both, &bits(mask)), [good(&"00".repeat(8))]);
    }
}

#[test]
fn the_stages_read_a_bluetooth_advertisement() {
    let format = PacketFormat {
        bit_order: BitOrder::Lsb,
        // x^7 + x^4 + 1 for channel 37, whose mask starts 8d d2.
        whitening: Some(Whitening { bits: 7, taps: 0b1_0001, seed: 0x0d, order: BitOrder::Lsb }),
        length: Length { most: 42, byte: Some(LengthByte { at: 1, plus: 5 }) },
        check: checked("crc-24/ble", 0),
        ..plain(0)
    };
    let sent = hex::decode("cfdb51a439a464b1773017b42044").unwrap();
    let sent: Vec<u8> = sent.into_iter().map(u8::reverse_bits).collect();
    let got = read(&mut Both::new(Framing::Sync(format)), &binary(&sent));
    assert_eq!(got, [good("4209060504030201020106fcb633")]);
}

#[test]
fn every_named_check_passes_its_published_value_and_fails_any_wrong_bit() {
    let catalogue = Checksum::catalogue().into_iter().flat_map(|(name, crc)| {
        let mut check = crc.check.to_le_bytes()[..usize::from(crc.width / 8)].to_vec();
        let order = if crc.refout { ":reflected" } else { "" };
        if !crc.refout {
            check.reverse();
        }
        let spelt =
            format!("crc:{}:{:x}:{:x}:{:x}{order}", crc.width, crc.poly, crc.init, crc.xorout);
        assert_eq!(Checksum::named(&spelt).unwrap(), Checksum::named(&name).unwrap());
        [(name, check)]
    });
    let sums = [("sum8".to_owned(), vec![0xdd]), ("xor8".to_owned(), vec![0x31])];
    for (place, (name, check)) in catalogue.chain(sums).enumerate() {
        let from = place % 3;
        let mut packet = [&b"ab"[..from], b"123456789", &check].concat();
        let format = PacketFormat { check: checked(&name, from), ..plain(packet.len()) };
        let mut both = Both::new(Framing::Sync(format));
        assert_eq!(read(&mut both, &binary(&packet)), [good(&hex::encode(&packet))], "{name}");
        let wrong = place % packet.len();
        packet[wrong] ^= 1 << (place % 8);
        assert_eq!(read(&mut both, &binary(&packet))[0].1, wrong >= from, "{name}");
    }
}

#[test]
fn a_length_out_of_range_ends_the_packet_at_once() {
    let length = Length { most: 6, byte: Some(LengthByte { at: 1, plus: -2 }) };
    let format = PacketFormat { length, check: checked("xor8", 0), ..plain(0) };
    let mut both = Both::new(Framing::Sync(format));
    for refused in ["f000", "f004", "f009", "f015", "f0ff"] {
        let chips = [&bits(refused), OPENING, &bits("f005f5"), OPENING, &bits("f008010204ff")];
        let want = [failed(refused), good("f005f5"), good("f008010204ff")];
        assert_eq!(read(&mut both, &chips.concat()), want);
    }
    let length = Length { most: 256, byte: Some(LengthByte { at: 0, plus: 1 }) };
    let mut both = Both::new(Framing::Sync(PacketFormat { length, ..plain(0) }));
    for packet in ["00".to_owned(), "ff".repeat(256)] {
        assert_eq!(read(&mut both, &bits(&packet)), [good(&packet)]);
    }
}

fn any_format() -> impl Strategy<Value = PacketFormat> {
    let sync = (0..=2_usize, any::<[bool; 2]>()).prop_map(|(errors, [anywhere, inverted])| {
        let preamble = if anywhere { Preamble::Any } else { Preamble::Alternating };
        SyncWord { errors, preamble, inverted, ..SyncWord::exact(0x1acf_fc1d, 32) }
    });
    let whitening = prop::sample::select(&[Whitening::PN9, Whitening::PN9_IBM, Whitening::CCSDS]);
    let byte = (0..3_usize, -2..4_i64).prop_map(|(at, plus)| LengthByte { at, plus });
    let names = prop::sample::select(&["sum8", "xor8", "crc-8", "crc-16/cms", "crc-32"]);
    let check = (names, 0..3_usize).prop_map(|(name, from)| checked(name, from).unwrap());
    let stages = (prop::option::of(whitening), prop::option::of(byte), prop::option::of(check));
    (sync, prop::sample::select(&LINE_CODES), any::<bool>(), stages).prop_map(
        |(sync, line_code, low_first, (whitening, byte, check))| PacketFormat {
            sync,
            line_code,
            bit_order: if low_first { BitOrder::Lsb } else { BitOrder::Msb },
            whitening,
            length: Length { most: 8, byte },
            check,
        },
    )
}

#[test]
fn any_format_is_read_back_to_back_and_the_rtl_and_the_model_agree_on_damage() {
    let damage = prop::collection::vec(any::<prop::sample::Index>(), 4);
    for_all(300, (any_format(), any::<[u8; 8]>(), damage), |(format, mut bytes, damage)| {
        format.seal(&mut bytes);
        let lead_bits = if format.sync.preamble == Preamble::Any { 0 } else { 8 };
        let mut sent = format.encode(&bytes, lead_bits).repeat(3);
        let mut both = Both::new(Framing::Sync(format));
        assert_eq!(both.frames(&text(sent.clone())), vec![(bytes.to_vec(), false); 3]);

        let [wrong, lost, faded, unheard] = [0, 1, 2, 3].map(|n| damage[n].index(sent.len()));
        sent[wrong] ^= true;
        sent.remove(lost);
        both.frames_with(&text(sent), |n| Signal { found: n != unheard, faded: n == faded });
    });
}

/// Between them, the formats have every block.
#[test]
fn each_block_agrees_with_its_verilog() {
    let sync = SyncWord::exact(0x9_1acf_fc1d, 36);
    let loose = SyncWord { errors: 3, preamble: Preamble::Any, inverted: true, ..sync };
    let length = Length { most: 5, byte: Some(LengthByte { at: 1, plus: 1 }) };
    let whitening = Some(Whitening::PN9);
    for format in [
        PacketFormat {
            line_code: LineCode::Pwm,
            sync: loose,
            check: checked("sum8", 1),
            ..plain(4)
        },
        PacketFormat { line_code: LineCode::Uart, bit_order: BitOrder::Lsb, length, ..plain(0) },
        PacketFormat { line_code: LineCode::Manchester01, whitening, ..plain(4) },
        PacketFormat {
            line_code: LineCode::DifferentialManchester,
            check: checked("crc-16", 0),
            ..plain(4)
        },
    ] {
        let (mut both, mut bytes) = (Both::new(Framing::Sync(format)), *b"rxgn");
        format.seal(&mut bytes);
        let sent = text(format.encode(&bytes, 8));
        let frames = both.frames(&[&sent, &sent[..sent.len() - 9], "11111000000"].concat());
        assert_eq!(frames[0], (bytes.to_vec(), false));
        both.rig.block.assert_verilog_agrees();
    }
}
