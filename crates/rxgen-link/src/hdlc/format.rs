//! HDLC's constants, and its encoder.

use crc::{CRC_16_IBM_SDLC, Crc};

use crate::bits::top_bit_first;

pub const FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
pub const FCS_BYTES: usize = 2;
/// Opens and closes a frame. It reads the same in both directions.
pub const FLAG: u8 = 0x7e;
pub const FLAG_BITS: usize = 8;
/// After this many ones of data the sender stuffs in a zero, so that data never look like a flag.
pub const STUFFED_ONES: usize = 5;
/// This many ones in a row abort a frame.
pub const ABORT_ONES: usize = 7;
/// Bytes in the shortest frame: an address, a control byte and the FCS.
pub const SHORTEST: usize = 2 + FCS_BYTES;

/// Replaces the last two bytes by the FCS of the others.
pub fn seal(bytes: &mut [u8]) {
    let (body, fcs) = bytes.split_at_mut(bytes.len() - FCS_BYTES);
    fcs.copy_from_slice(&FCS.checksum(body).to_le_bytes());
}

pub fn flags(count: usize) -> impl Iterator<Item = bool> {
    top_bit_first(std::iter::repeat_n(FLAG, count))
}

/// Flag, the stuffed bytes with their low bits first, and flag.
pub fn framed(bytes: &[u8]) -> Vec<bool> {
    let (mut stuffed, mut ones) = (Vec::new(), 0);
    for bit in top_bit_first(bytes.iter().map(|byte| byte.reverse_bits())) {
        stuffed.push(bit);
        ones = if bit { ones + 1 } else { 0 };
        if ones == STUFFED_ONES {
            stuffed.push(false);
            ones = 0;
        }
    }
    flags(1).chain(stuffed).chain(flags(1)).collect()
}
