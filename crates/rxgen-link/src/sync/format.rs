//! A sync word and what comes before it, and their encoder.

use strum::{EnumString, VariantNames};

use crate::bits::top_bit_first;

/// Changes of bit in a row that make a preamble, which so has one bit more. That leaves two of
/// the shortest real preambles, of 8 bits, for the bit clock to settle.
pub const PREAMBLE_CHANGES: usize = 5;
/// The changes at which a preamble is sure, and any before it was false. Many sync words hold fewer.
pub const SURE_CHANGES: usize = 7;
/// The most bits between a preamble and the start of the sync word.
const SLACK_BITS: usize = 24;
/// The bits that a line code may send after the one that completes a packet, such as stop bits.
const TRAILING_BITS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Preamble {
    /// The word follows alternating bits.
    Alternating,
    /// The word may stand anywhere in a signal.
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncWord {
    /// Its top bit goes first.
    pub word: u64,
    /// Its width: 8 to 64.
    pub bits: usize,
    /// How many of those may be wrong.
    pub errors: usize,
    pub preamble: Preamble,
    /// 1 is the lower tone, in the word and in all that follows.
    pub inverted: bool,
}

impl SyncWord {
    /// A word that follows an alternating preamble, and must match in every bit.
    pub const fn exact(word: u64, bits: usize) -> Self {
        Self { word, bits, errors: 0, preamble: Preamble::Alternating, inverted: false }
    }

    /// The tones of an alternating preamble, the word and `chips`. True is the upper one.
    pub fn encode(self, preamble_bits: usize, chips: Vec<bool>) -> Vec<bool> {
        let preamble = (0..preamble_bits).map(|bit| bit % 2 == 0);
        let word = top_bit_first(self.word.to_be_bytes()).skip(64 - self.bits);
        preamble.chain(word).chain(chips).map(|bit| bit != self.inverted).collect()
    }

    /// The fewest bits in which the word differs from an earlier place in a clean signal: one that
    /// holds an alternating preamble, and perhaps the word's own beginning.
    pub fn early_distance(self) -> usize {
        let alternating = u128::MAX / 3;
        let distance = |preamble: u128, early: usize| {
            let seen = ((preamble << self.bits | u128::from(self.word)) >> early) as u64;
            self.distance(seen)
        };
        let both_phases =
            |early: usize| distance(alternating, early).min(distance(!alternating, early));
        (1..=self.bits).map(both_phases).min().unwrap_or(0)
    }

    /// The bits in which the lowest of `recent` differ from the word.
    pub(super) fn distance(self, recent: u64) -> usize {
        ((recent ^ self.word) & self.mask()).count_ones() as usize
    }

    /// A one for each bit of the word.
    pub(super) fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// Bits after a preamble within which the word must end.
    pub(super) fn patience(self) -> usize {
        SLACK_BITS + self.bits
    }

    /// The same, where the preamble or the signal was last known during a packet.
    pub(super) fn patience_after_packet(self) -> usize {
        TRAILING_BITS + self.bits
    }
}
