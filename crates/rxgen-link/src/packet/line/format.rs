//! The constants of the line codes, and their encoders.

use strum::{EnumString, VariantNames};

use crate::bits::top_bit_first;

/// The 3-of-6 code of EN 13757-4, for each value of four bits. The top chip goes first.
pub(super) const THREE_OF_SIX: [u8; 16] = [
    0b010110, 0b001101, 0b001110, 0b001011, 0b011100, 0b011001, 0b011010, 0b010011, 0b101100,
    0b100101, 0b100110, 0b100011, 0b110100, 0b110001, 0b110010, 0b101001,
];
pub(super) const CODE_WORD_CHIPS: usize = 6;
/// The most ones between a stop bit, or the sync word, and a start bit.
pub(super) const MOST_IDLE_CHIPS: usize = 63;
/// Pulses and gaps have 1 or 2 chips, but real ones do not keep to the grid.
pub(super) const LONGEST_PULSE: usize = 3;
pub(super) const LONGEST_GAP: usize = 4;
/// Chips after the sync word in which longer pulses and gaps may lead up to the first byte.
pub(super) const LEAD_IN_CHIPS: usize = 127;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case")]
pub enum LineCode {
    Nrz,
    /// The chips 10 are a 1, and 01 a 0.
    #[strum(serialize = "manchester-10")]
    Manchester10,
    #[strum(serialize = "manchester-01")]
    Manchester01,
    /// Of a bit's two edges, one always changes the level. The other does so for a 0.
    DifferentialManchester,
    #[strum(serialize = "3of6")]
    ThreeOfSix,
    /// A 0, eight bits, and at least one 1.
    Uart,
    /// A bit starts at each rising edge. A pulse of one chip is a 0, and a longer one a 1.
    Pwm,
}

/// The bit of a byte that is sent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum BitOrder {
    Msb,
    Lsb,
}

impl BitOrder {
    /// Between a byte and the same with its first bit on top, in either direction.
    pub fn apply(self, byte: u8) -> u8 {
        if self == Self::Lsb { byte.reverse_bits() } else { byte }
    }
}

impl LineCode {
    /// As the encoder sends them.
    pub fn chips_in_byte(self) -> usize {
        self.encode(false, &[0]).len()
    }

    /// The first byte always ends `chips_in_byte` after the sync word.
    pub fn is_steady(self) -> bool {
        !matches!(self, Self::Uart | Self::Pwm)
    }

    /// The chips for `bytes`, top bit first, that follow the chip `before`.
    pub fn encode(self, before: bool, bytes: &[u8]) -> Vec<bool> {
        let bits = top_bit_first(bytes.iter().copied());
        match self {
            Self::Nrz => bits.collect(),
            Self::Manchester10 => bits.flat_map(|bit| [bit, !bit]).collect(),
            Self::Manchester01 => bits.flat_map(|bit| [!bit, bit]).collect(),
            Self::DifferentialManchester => {
                let pair = |level: &mut bool, bit: bool| {
                    *level ^= bit;
                    Some([!*level, *level])
                };
                bits.scan(before, pair).flatten().collect()
            }
            Self::ThreeOfSix => {
                let nibbles = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
                let words = nibbles.map(|nibble| THREE_OF_SIX[usize::from(nibble)]);
                words.flat_map(|word| top_bit_first([word]).skip(8 - CODE_WORD_CHIPS)).collect()
            }
            Self::Uart => {
                let character =
                    |&byte: &u8| [false].into_iter().chain(top_bit_first([byte])).chain([true]);
                bytes.iter().flat_map(character).collect()
            }
            Self::Pwm => {
                // The first pulse needs its rising edge.
                let gap = before.then_some(false);
                gap.into_iter().chain(bits.flat_map(|bit| [true, bit, false])).collect()
            }
        }
    }
}
