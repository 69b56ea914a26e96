//! The framings: CCSDS telemetry, and AIS after ITU-R M.1371.

use crc::{CRC_16_IBM_SDLC, Crc};

/// The attached sync marker, top bit first.
pub const MARKER: u32 = 0x1acf_fc1d;
/// Bits of a marker that may be wrong. Random data matches once in 200,000 bits.
pub const MARKER_ERRORS: u32 = 3;

/// CRC-16/X-25.
pub const FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
pub const TRAINING_BITS: usize = 24;
/// Five slots hold 128 bytes, FCS included.
pub const LONGEST_AIS: usize = 136;
const FLAG: [bool; 8] = [false, true, true, true, true, true, true, false];

/// The CCSDS pseudo-random sequence, x^8 + x^7 + x^5 + x^3 + 1, as bytes.
pub fn randomiser() -> impl Iterator<Item = u8> {
    let step = |state: u8| state << 1 | (state & 0b1001_0101).count_ones() as u8 & 1;
    std::iter::successors(Some(0xff), move |&state| Some(step(state))).step_by(8)
}

pub fn top_bit_first(bytes: impl IntoIterator<Item = u8>) -> impl Iterator<Item = bool> {
    bytes.into_iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
}

/// Flag, the stuffed bytes with their low bits first, and flag.
pub fn hdlc(bytes: &[u8]) -> Vec<bool> {
    let (mut bits, mut ones) = (FLAG.to_vec(), 0);
    for bit in top_bit_first(bytes.iter().map(|byte| byte.reverse_bits())) {
        bits.push(bit);
        ones = if bit { ones + 1 } else { 0 };
        if ones == 5 {
            bits.push(false);
            ones = 0;
        }
    }
    [&bits[..], &FLAG].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_randomiser_starts_as_published() {
        assert_eq!(randomiser().take(5).collect::<Vec<u8>>(), [0xff, 0x48, 0x0e, 0xc0, 0x9a]);
    }
}
