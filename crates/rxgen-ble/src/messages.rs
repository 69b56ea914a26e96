//! Test packets that Wireshark can read.

use crate::standard::{ADVERTISING_ADDRESS, CRC_OCTETS, HEADER_OCTETS};

/// First header bytes. An advertiser's address is marked as random.
const ADV_NONCONN_IND: u8 = 0x42;
const AUX_ADV_IND: u8 = 0x47;
const L2CAP_CONTINUATION: u8 = 0x01;
const L2CAP_START: u8 = 0x02;

const DEVICE_ADDRESS_OCTETS: usize = 6;
/// In a device address's last byte: it is a static one.
const STATIC_ADDRESS: u8 = 0xc0;
const LONGEST_LEGACY_PAYLOAD: usize = 37;

/// An advertising structure: its length, the type for a complete name, and the name.
const NAME: &[u8] = b"\x06\x09rxgen";
/// The type for a maker's own data, and the company number that is kept for tests.
const TEST_DATA: [u8; 3] = [0xff; 3];
/// The L2CAP channel of attributes, and a notification of handle 0x10.
const NOTIFICATION: [u8; 5] = [0x04, 0x00, 0x1b, 0x10, 0x00];

/// Gives random bytes the form of an advertisement, or with another address that of a notification.
/// Most stay random. The length and the CRC are left to the seal.
pub fn compose(access_address: u32, bytes: &mut [u8]) {
    let end = bytes.len() - CRC_OCTETS;
    let payload = &mut bytes[HEADER_OCTETS..end];
    bytes[0] = match access_address {
        ADVERTISING_ADDRESS => advertisement(payload),
        _ => notification(payload),
    };
}

fn advertisement(payload: &mut [u8]) -> u8 {
    if (DEVICE_ADDRESS_OCTETS..=LONGEST_LEGACY_PAYLOAD).contains(&payload.len()) {
        payload[DEVICE_ADDRESS_OCTETS - 1] |= STATIC_ADDRESS;
        advertising_data(&mut payload[DEVICE_ADDRESS_OCTETS..]);
        return ADV_NONCONN_IND;
    }
    // Other lengths need the extended form. Its header may be empty.
    if let Some((header_length, data)) = payload.split_first_mut() {
        *header_length = 0;
        advertising_data(data);
    }
    AUX_ADV_IND
}

/// The name if it fits, and then the maker's data. Zeros fill what is too short for either.
fn advertising_data(mut data: &mut [u8]) {
    if data.len() >= NAME.len() {
        data[..NAME.len()].copy_from_slice(NAME);
        data = &mut data[NAME.len()..];
    }
    if data.len() > TEST_DATA.len() {
        data[0] = (data.len() - 1) as u8;
        data[1..=TEST_DATA.len()].copy_from_slice(&TEST_DATA);
    } else {
        data.fill(0);
    }
}

fn notification(payload: &mut [u8]) -> u8 {
    // L2CAP's length leaves out itself and the channel.
    let header_octets = 4;
    let length = (payload.len().saturating_sub(header_octets) as u16).to_le_bytes();
    let start = [&length[..], &NOTIFICATION].concat();
    match payload.get_mut(..start.len()) {
        Some(place) => {
            place.copy_from_slice(&start);
            L2CAP_START
        }
        None => L2CAP_CONTINUATION,
    }
}
