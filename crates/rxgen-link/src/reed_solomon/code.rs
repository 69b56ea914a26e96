//! The code and its encoder.

use std::sync::LazyLock;

use super::field::{power, product};

/// Bytes in a word that is not shortened, and those of them that are parity and data.
pub const WORD: usize = 255;
pub const PARITY: usize = 32;
pub const MOST_DATA: usize = WORD - PARITY;
/// The wrong bytes that a word can have.
pub const MOST_ERRORS: usize = PARITY / 2;
/// The most words in a block.
pub const DEEPEST: usize = 8;

/// The generator's roots are 32 successive powers of β, from this one on.
pub(super) const FIRST_ROOT: i64 = 112;
/// β is α to this power.
const ROOT_STEP: i64 = 11;
/// α^0 to α^7 in Berlekamp's dual basis.
const DUAL_POWERS: [u8; 8] = [0x7b, 0xaf, 0x99, 0xfa, 0x86, 0xec, 0xef, 0x8d];

/// β to this power.
pub(super) fn beta(exponent: i64) -> u8 {
    power(ROOT_STEP * exponent)
}

/// How a byte on the air stands for an element of the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Dual,
    Conventional,
}

impl Basis {
    pub(super) fn byte(self, element: u8) -> u8 {
        match self {
            Self::Conventional => element,
            Self::Dual => {
                (0..8).filter(|n| element >> n & 1 == 1).fold(0, |sum, n| sum ^ DUAL_POWERS[n])
            }
        }
    }

    pub(super) fn element(self, byte: u8) -> u8 {
        static FROM_DUAL: LazyLock<[u8; 256]> = LazyLock::new(|| {
            let mut elements = [0; 256];
            (0..=u8::MAX).for_each(|each| elements[usize::from(Basis::Dual.byte(each))] = each);
            elements
        });
        match self {
            Self::Conventional => byte,
            Self::Dual => FROM_DUAL[usize::from(byte)],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReedSolomon {
    pub basis: Basis,
    /// Words in a block.
    pub depth: usize,
}

impl ReedSolomon {
    /// Of a block.
    pub const fn parity_bytes(self) -> usize {
        PARITY * self.depth
    }

    /// The block for `data`, which has from 1 to 223 bytes for each word.
    pub fn encode(self, data: &[u8]) -> Vec<u8> {
        let (generator, mut block) = (generator(), data.to_vec());
        block.resize(data.len() + self.parity_bytes(), 0);
        for word in 0..self.depth {
            let mut remainder = [0; PARITY + 1];
            for &byte in data.iter().skip(word).step_by(self.depth) {
                let feedback = self.basis.element(byte) ^ remainder[0];
                for n in 0..PARITY {
                    remainder[n] = remainder[n + 1] ^ product(feedback, generator[n + 1]);
                }
            }
            let parity = block[data.len() + word..].iter_mut().step_by(self.depth);
            parity.zip(remainder).for_each(|(byte, element)| *byte = self.basis.byte(element));
        }
        block
    }
}

/// With the highest power first.
fn generator() -> [u8; PARITY + 1] {
    let mut generator = [0; PARITY + 1];
    generator[0] = 1;
    for root in (FIRST_ROOT..).take(PARITY).map(beta) {
        for n in (1..=PARITY).rev() {
            generator[n] ^= product(generator[n - 1], root);
        }
    }
    generator
}
