//! What goes into the estimator with each symbol, and what comes out in each packet.

use num_complex::Complex64;

/// The input level of a constellation with unit mean power, in counts.
pub const UNIT: f64 = 8192.0;
/// Angles are in 1/65536 of a turn.
pub const TURN: f64 = 65536.0;
/// The score of an error that is as large as the constellation's points.
pub const UNIT_SCORE: f64 = 1048576.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Modulation {
    Qpsk = 1,
    Qam16 = 2,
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
        [2.0, 10.0, 42.0][self as usize - 1]
    }

    /// The nearest of those points.
    pub fn decide(self, symbol: Complex64) -> Complex64 {
        let limit = f64::from(self.outermost());
        let nearest = |part: f64| (2.0 * (part / 2.0).floor() + 1.0).clamp(-limit, limit);
        Complex64::new(nearest(symbol.re), nearest(symbol.im))
    }
}

/// The use of the phase between two reference symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum References {
    #[default]
    Unused = 0,
    /// The search picks among the offsets that the phase allows.
    Extend = 1,
    /// Those offsets are the only candidates.
    Candidates = 2,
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
    pub references: References,
    /// The packet starts with every candidate's score.
    pub verbose: bool,
    pub reference_phase: u16,
}

impl Side {
    pub fn word(self) -> u32 {
        self.modulation.map_or(0, |modulation| modulation as u32)
            | u32::from(self.pooled) << 2
            | u32::from(self.paired) << 3
            | (self.references as u32) << 4
            | u32::from(self.verbose) << 6
            | u32::from(self.reference_phase) << 16
    }

    pub fn from_word(word: u32) -> Self {
        let (bit, pair) = (|n: u32| word >> n & 1 == 1, |n: u32| (word >> n & 3) as usize);
        Self {
            modulation: pair(0).checked_sub(1).map(|index| Modulation::ALL[index]),
            pooled: bit(2),
            paired: bit(3),
            references: [References::Unused, References::Extend, References::Candidates]
                [pair(4).min(2)],
            verbose: bit(6),
            reference_phase: (word >> 16) as u16,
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
        let (words, []) = bytes.as_chunks::<4>() else { return None };
        let (&[a, b, c, d], scores) = words.split_last()?;
        let scores = scores.iter().map(|&word| u32::from_le_bytes(word)).collect();
        Some(Self {
            scores,
            winner: i16::from_le_bytes([a, b]),
            estimate: i16::from_le_bytes([c, d]),
        })
    }
}
