//! Test messages that the software of each framing can read. What no field needs stays random.

use rxgen_link::Framing;
use rxgen_link::hdlc::FCS_BYTES;

/// Gives random bytes the form of the framing's messages. Lengths and checks are left to the seal.
pub fn compose(framing: Framing, bytes: &mut [u8]) {
    let before_fcs = bytes.len().saturating_sub(FCS_BYTES);
    match framing {
        Framing::Ais => ais(&mut bytes[..before_fcs]),
        Framing::G3ruh => ax25(&mut bytes[..before_fcs]),
        Framing::Wmbus(_) => wmbus(bytes),
        Framing::Sync(_) | Framing::Ccsds(_) | Framing::Ax100(_) => {}
    }
}

/// A field of an AIS message: its first bit, its width, and the lowest value and the count of values
/// that it may have.
type Field = (usize, usize, u64, u64);

/// A ship's number, in a country code that nobody has.
const MMSI: Field = (8, 30, 200_000_000, 1_000_000);
/// Positions are in ten-thousandths of a minute.
const DEGREE: u64 = 600_000;
const POSITION_OCTETS: usize = 21;
const POSITION_REPORT: &[Field] = &[
    (0, 6, 1, 1),
    MMSI,
    (38, 12, 0, 1),                // Under way, and not turning
    (50, 10, 0, 250),              // Speed, in tenths of a knot
    (61, 28, 3 * DEGREE, DEGREE),  // East, in the North Sea
    (89, 27, 54 * DEGREE, DEGREE), // North
    (116, 12, 0, 3600),            // Course, in tenths of a degree
    (128, 9, 0, 360),              // Heading
    (137, 6, 0, 60),               // Second of the minute
    (143, 11, 0, 1),               // No manoeuvre; on UTC, and the slot's last use
];
const BINARY_HEADER_OCTETS: usize = 7;
/// With the area code 0, which is for tests.
const BINARY_BROADCAST: &[Field] = &[(0, 6, 8, 1), MMSI, (38, 18, 0, 1)];
/// With no text, or one letter.
const SAFETY_BROADCAST: &[Field] =
    &[(0, 6, 14, 1), MMSI, (38, 2, 0, 1), (40, 6, 1, 26), (46, 2, 0, 1)];

fn ais(message: &mut [u8]) {
    let fields = match message.len() {
        POSITION_OCTETS => POSITION_REPORT,
        BINARY_HEADER_OCTETS.. => BINARY_BROADCAST,
        _ => SAFETY_BROADCAST,
    };
    let (bits, mask) = (8 * message.len(), |bit: usize| 0x80 >> (bit % 8));
    for &(first, width, lowest, count) in fields.iter().filter(|field| field.0 + field.1 <= bits) {
        let places = first..first + width;
        let is_set = |bit: usize| message[bit / 8] & mask(bit) != 0;
        let random = places.clone().fold(0, |value, bit| value << 1 | u64::from(is_set(bit)));
        let value = lowest + random % count;
        for (shift, bit) in places.rev().enumerate() {
            message[bit / 8] &= !mask(bit);
            message[bit / 8] |= mask(bit) * (value >> shift & 1) as u8;
        }
    }
}

/// The last byte of an address: station 0, in a command's destination and in its source.
const DESTINATION_END: u8 = 0xe0;
const SOURCE_END: u8 = 0x61;
/// Unnumbered information, with no protocol above it.
const PLAIN_TEXT: [u8; 2] = [0x03, 0xf0];

/// Random letters from N0CALL to TEST.
fn ax25(frame: &mut [u8]) {
    let [to, from] = [b"TEST  ", b"N0CALL"].map(|call| call.map(|letter| letter << 1));
    let header = [&to[..], &[DESTINATION_END], &from, &[SOURCE_END], &PLAIN_TEXT].concat();
    if let Some((start, text)) = frame.split_at_mut_checked(header.len()) {
        start.copy_from_slice(&header);
        text.iter_mut().for_each(|byte| *byte = b'a' + *byte % 26);
    }
}

/// After the L field: a meter that sends unasked, by the maker RXG.
const SENDER: [u8; 3] = [0x44, 0x07, 0x4b];
const NUMBER_OCTETS: usize = 4;
/// Version 1 of a water meter.
const DEVICE: [u8; 2] = [0x01, 0x07];
/// Records follow at once; or after an access number, a good status and no encryption.
const NO_HEADER: [u8; 1] = [0x78];
const SHORT_HEADER: [u8; 5] = [0x7a, 0x01, 0x00, 0x00, 0x00];
/// A volume in litres, as a 16-bit number.
const VOLUME: [u8; 2] = [0x02, 0x13];
const VOLUME_OCTETS: usize = 2;
const MAKERS_DATA: u8 = 0x0f;

/// A water meter's reading, and then the maker's own data.
fn wmbus(telegram: &mut [u8]) {
    let mut rest = telegram.iter_mut().skip(1);
    let mut put = |bytes: &[u8], random: usize, shape: fn(u8) -> u8| {
        bytes.iter().zip(&mut rest).for_each(|(byte, place)| *place = *byte);
        rest.by_ref().take(random).for_each(|place| *place = shape(*place));
        rest.len()
    };
    put(&SENDER, NUMBER_OCTETS, |byte| ((byte / 10 % 10) << 4) | (byte % 10));
    let room = put(&DEVICE, 0, |byte| byte);
    let room = put(if room >= SHORT_HEADER.len() { &SHORT_HEADER } else { &NO_HEADER }, 0, |b| b);
    if room >= VOLUME.len() + VOLUME_OCTETS {
        put(&VOLUME, VOLUME_OCTETS, |byte| byte / 2);
    }
    put(&[MAKERS_DATA], 0, |byte| byte);
}
