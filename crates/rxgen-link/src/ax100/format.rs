//! The constants of the AX100, and its encoder.

use super::golay;
use crate::bits::top_bit_first;
use crate::ccsds::randomiser;
use crate::g3ruh::scrambled;
use crate::hdlc::FLAG;
use crate::reed_solomon::{Basis, MOST_DATA, ReedSolomon};

/// Top bit first.
pub const MARKER: u32 = 0x930b_51de;
const PREAMBLE: u8 = 0xaa;
/// Bytes after a test burst.
const TAIL_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ax100Mode {
    /// A Golay word with the length, and then a randomised code word.
    Golay,
    /// A length byte that counts itself, and then a code word. The G3RUH scrambler covers everything.
    Scrambled,
}

impl Ax100Mode {
    pub const CODE: ReedSolomon = ReedSolomon { basis: Basis::Conventional, depth: 1 };

    pub const fn most_data(self) -> usize {
        match self {
            Self::Golay => MOST_DATA,
            Self::Scrambled => MOST_DATA - 1,
        }
    }

    /// The marker and what follows it, before any scrambler.
    pub fn frame(self, data: &[u8]) -> Vec<u8> {
        let (word, mut frame) = (Self::CODE.encode(data), MARKER.to_be_bytes().to_vec());
        match self {
            Self::Golay => {
                frame.extend(&golay::encode(word.len() as u32).to_be_bytes()[1..]);
                frame.extend(word.iter().zip(randomiser()).map(|(byte, mask)| byte ^ mask));
            }
            Self::Scrambled => frame.extend([word.len() as u8 + 1].iter().chain(&word)),
        }
        frame
    }

    /// The tones of a burst of `frames`, as from [`Self::frame`].
    pub fn symbols(self, frames: &[u8], lead_bytes: usize) -> Vec<bool> {
        let idle = if self == Self::Golay { PREAMBLE } else { FLAG };
        let bits = top_bit_first([&vec![idle; lead_bytes], frames, &[idle; TAIL_BYTES]].concat());
        match self {
            Self::Golay => bits.collect(),
            Self::Scrambled => scrambled(bits, MARKER).collect(),
        }
    }
}
