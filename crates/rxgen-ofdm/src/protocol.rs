//! What goes into the estimator with each symbol, and what comes out in each packet.

use num_complex::Complex64;
use strum::{EnumString, VariantNames};

/// The size of the most negative input, in counts.
pub const FULL_SCALE: f64 = -(i16::MIN as f64);
/// The input level of a constellation with unit mean power, in counts.
pub const UNIT: f64 = (1 << UNIT_BITS) as f64;
pub const UNIT_BITS: usize = 13;
/// Angles are in 1/65536 of a turn.
pub const TURN: f64 = (1 << TURN_BITS) as f64;
pub const TURN_BITS: usize = 16;
/// The score of an error that is as large as the constellation's points.
pub const UNIT_SCORE: f64 = (1 << UNIT_SCORE_BITS) as f64;
pub const UNIT_SCORE_BITS: usize = 20;
/// A packet is made of words: one for each score, and one for the winner and the estimate.
pub const WORD_BYTES: usize = 4;

/// The number is the bits on each axis, and the code in `s_axis_tuser`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
pub enum Modulation {
    #[strum(serialize = "qpsk")]
    Qpsk = 1,
    #[strum(serialize = "16qam")]
    Qam16 = 2,
    #[strum(serialize = "64qam")]
    Qam64 = 3,
}

impl Modulation {
    pub const ALL: [Self; 3] = [Self::Qpsk, Self::Qam16, Self::Qam64];

    /// Points lie at odd numbers up to this, on each axis.
    pub fn outermost(self) -> i32 {
        (1 << self as i32) - 1
    }

    /// The mean power of those points.
    pub fn power(self) -> f64 {
        let points = 1 << (2 * self as i32);
        f64::from(2 * (points - 1) / 3)
    }

    /// The nearest of those points.
    pub fn decide(self, symbol: Complex64) -> Complex64 {
        let limit = f64::from(self.outermost());
        let nearest = |part: f64| (2.0 * (part / 2.0).floor() + 1.0).clamp(-limit, limit);
        Complex64::new(nearest(symbol.re), nearest(symbol.im))
    }
}

/// The use of the phase between two reference symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum References {
    /// The search picks among the offsets that the phase allows.
    Extend = 1,
    /// Those offsets are the only candidates.
    Candidates = 2,
    #[default]
    Unused = 0,
}

/// `s_axis_tuser`, which counts with a block's last symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Side {
    /// None for the one that the core was generated with.
    pub modulation: Option<Modulation>,
    /// The next block adds to this one's scores.
    pub pooled: bool,
    /// Each symbol comes as two terms, of which the second turns the other way.
    pub paired: bool,
    /// That second term does not turn at all, as with four ports. Only the estimator in `lte-cfo` has this.
    pub still: bool,
    pub references: References,
    /// The packet starts with every candidate's score.
    pub verbose: bool,
    /// From one reference to the next, in 1/65536 of a turn.
    pub reference_phase: u16,
}

impl Side {
    pub(crate) const BITS: usize = 32;
    // The lowest bit of each field. The modulation's is 0.
    pub(crate) const POOLED_BIT: usize = 2;
    pub(crate) const PAIRED_BIT: usize = 3;
    pub(crate) const REFERENCES_BIT: usize = 4;
    pub(crate) const VERBOSE_BIT: usize = 6;
    pub(crate) const STILL_BIT: usize = 7;
    pub(crate) const PHASE_BIT: usize = Self::BITS - TURN_BITS;

    pub fn word(self) -> u32 {
        self.modulation.map_or(0, |modulation| modulation as u32)
            | u32::from(self.pooled) << Self::POOLED_BIT
            | u32::from(self.paired) << Self::PAIRED_BIT
            | u32::from(self.still) << Self::STILL_BIT
            | (self.references as u32) << Self::REFERENCES_BIT
            | u32::from(self.verbose) << Self::VERBOSE_BIT
            | u32::from(self.reference_phase) << Self::PHASE_BIT
    }

    pub fn from_word(word: u32) -> Self {
        let (bit, pair) = (|n: usize| word >> n & 1 == 1, |n: usize| (word >> n & 3) as usize);
        Self {
            modulation: pair(0).checked_sub(1).map(|index| Modulation::ALL[index]),
            pooled: bit(Self::POOLED_BIT),
            paired: bit(Self::PAIRED_BIT),
            still: bit(Self::STILL_BIT),
            references: [References::Unused, References::Extend, References::Candidates]
                [pair(Self::REFERENCES_BIT).min(2)],
            verbose: bit(Self::VERBOSE_BIT),
            reference_phase: (word >> Self::PHASE_BIT) as u16,
        }
    }
}

/// The bytes of a result, all low byte first.
#[derive(Clone, Debug, PartialEq)]
pub struct Packet {
    /// Only if asked for. The lowest wins; a candidate out of range has 0.
    pub scores: Vec<u32>,
    /// The search's own result, and that after any range extension.
    pub winner: i16,
    pub estimate: i16,
}

impl Packet {
    pub fn bytes(&self) -> Vec<u8> {
        let scores = self.scores.iter().flat_map(|score| score.to_le_bytes());
        scores.chain(self.winner.to_le_bytes()).chain(self.estimate.to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (words, []) = bytes.as_chunks::<WORD_BYTES>() else { return None };
        let (&[a, b, c, d], scores) = words.split_last()?;
        let scores = scores.iter().map(|&word| u32::from_le_bytes(word)).collect();
        Some(Self {
            scores,
            winner: i16::from_le_bytes([a, b]),
            estimate: i16::from_le_bytes([c, d]),
        })
    }
}
