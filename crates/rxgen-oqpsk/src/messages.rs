//! Test frames that Wireshark can read.

use crate::standard::FCS_OCTETS;

/// Frame control fields, low byte first. The sequence number follows.
const UNNUMBERED_ACKNOWLEDGEMENT: [u8; 2] = [0x02, 0x21];
const ACKNOWLEDGEMENT: [u8; 2] = [0x02, 0x00];
const ENHANCED_ACKNOWLEDGEMENT: [u8; 2] = [0x02, 0x20];
const DATA_WITHOUT_ADDRESSES: [u8; 2] = [0x01, 0x20];
const DATA_WITHIN_A_NETWORK: [u8; 2] = [0x41, 0x88];
const SEQUENCE_END: usize = 3;
/// Network 0x1234, to its coordinator 0x0000, from 0x0001.
const ADDRESSES: [u8; 6] = [0x34, 0x12, 0x00, 0x00, 0x01, 0x00];
/// A payload that starts so is not 6LoWPAN, and has no version of Zigbee.
const PLAIN_PAYLOAD: u8 = 0x3f;
/// Wireshark takes a shorter payload for a fault, unless there is none.
const SHORTEST_PAYLOAD: usize = 2;

/// Gives random bytes the form of a data frame, or where there is no room for one that of an
/// acknowledgement. The sequence number and the payload stay random, and the FCS is left to the seal.
pub fn compose(bytes: &mut [u8]) {
    let end = bytes.len() - FCS_OCTETS;
    let (control, addresses): ([u8; 2], &[u8]) = match end.checked_sub(SEQUENCE_END) {
        None => (UNNUMBERED_ACKNOWLEDGEMENT, &[]),
        Some(0) => (ACKNOWLEDGEMENT, &[]),
        Some(..SHORTEST_PAYLOAD) => (ENHANCED_ACKNOWLEDGEMENT, &[]),
        Some(room) if room < ADDRESSES.len() + SHORTEST_PAYLOAD => (DATA_WITHOUT_ADDRESSES, &[]),
        Some(_) => (DATA_WITHIN_A_NETWORK, &ADDRESSES),
    };
    let header = [&control[..], &[bytes[control.len()]], addresses, &[PLAIN_PAYLOAD]].concat();
    bytes[..end].iter_mut().zip(header).for_each(|(place, byte)| *place = byte);
}
