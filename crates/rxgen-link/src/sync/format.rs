//! The constants of a plain packet, and its encoder.

use crate::bits::top_bit_first;

/// Changes of bit in a row that make a preamble, which so has one bit more.
pub const PREAMBLE_CHANGES: usize = 7;
/// The most bits between a preamble and the start of the sync word.
const SLACK_BITS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncFormat {
    /// The sync word, whose top bit goes first.
    pub word: u64,
    /// Its width: 8 to 64.
    pub bits: usize,
    /// Bytes after it, each with its top bit first.
    pub length: usize,
}

impl SyncFormat {
    pub fn encode(self, bytes: &[u8], preamble_bits: usize) -> Vec<bool> {
        let preamble = (0..preamble_bits).map(|bit| bit % 2 == 0);
        let word = top_bit_first(self.word.to_be_bytes()).skip(64 - self.bits);
        preamble.chain(word).chain(top_bit_first(bytes.iter().copied())).collect()
    }

    /// The word alternates throughout, so a preamble would match it.
    pub fn is_like_preamble(self) -> bool {
        let changes = self.mask() >> 1;
        (self.word ^ self.word >> 1) & changes == changes
    }

    /// A one for each bit of the word.
    pub(super) fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// Bits after a preamble within which the word must end.
    pub(super) fn patience(self) -> usize {
        SLACK_BITS + self.bits
    }
}
