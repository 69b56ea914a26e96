//! The constants of Wireless M-Bus, and its encoder.

use std::ops::RangeInclusive;

use crc::{CRC_16_EN_13757, Crc};
use strum::{EnumString, VariantNames};

use crate::packet::LineCode;
use crate::sync::SyncWord;

/// The end of the preamble, and the ten chips that follow it in both modes.
pub const SYNC_WORD: u64 = 0x543d;
pub const SYNC_BITS: usize = 16;
/// The byte after those in mode C. Its first six chips are no code word of mode T.
pub(super) const MODE_C: u8 = 0x54;
/// The byte after that.
pub(super) const FORMAT_A: u8 = 0xcd;
pub(super) const FORMAT_B: u8 = 0x3d;
/// Ends each block, high byte first.
pub(super) const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_EN_13757);
pub(super) const CRC_BYTES: usize = 2;
/// Bytes in the shortest telegram, without CRCs: length, control, maker and address.
pub const SHORTEST: usize = 10;
/// Bytes in the longest: the L field, and as many as it can count.
pub const LONGEST: usize = 256;
/// Bytes before a CRC in format A, after the first block, which has the shortest telegram's.
pub(super) const BLOCK_A: usize = 16;
/// Bytes before a CRC in format B.
pub(super) const BLOCK_B: usize = 126;
/// What a transmitter in mode T adds after the last CRC.
const POSTAMBLE: [bool; 2] = [false, true];

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
pub enum Mode {
    /// Format A, in the 3-of-6 code.
    #[strum(serialize = "t")]
    T,
    #[strum(serialize = "c-a")]
    CFormatA,
    #[strum(serialize = "c-b")]
    CFormatB,
}

impl Mode {
    /// The L field of a telegram of so many bytes. That of format B counts the CRCs.
    pub(super) fn l_field(self, octets: usize) -> usize {
        let crcs = if self == Self::CFormatB { octets.div_ceil(BLOCK_B) } else { 0 };
        octets - 1 + CRC_BYTES * crcs
    }

    /// The most bytes before a block's CRC, if `earlier` came in the blocks before it.
    pub(super) fn block(self, earlier: usize) -> usize {
        match self {
            Self::CFormatB => BLOCK_B,
            _ if earlier == 0 => SHORTEST,
            _ => BLOCK_A,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WmbusFormat {
    /// [`SYNC_WORD`], and how it is searched for.
    pub sync: SyncWord,
    /// The most bytes in a telegram, without its CRCs.
    pub length: usize,
    /// Of the encoder. The receiver takes all.
    pub sent_mode: Mode,
}

impl WmbusFormat {
    /// The bytes that a telegram can have, without its CRCs.
    pub fn octets(self) -> RangeInclusive<usize> {
        SHORTEST..=self.length.min(LONGEST)
    }

    /// Format B cannot count the longest telegrams, so those are sent in format A.
    fn mode_for(self, telegram: &[u8]) -> Mode {
        let fits = self.sent_mode.l_field(telegram.len()) <= u8::MAX.into();
        if fits { self.sent_mode } else { Mode::CFormatA }
    }

    /// Fills in the L field.
    pub fn seal(self, telegram: &mut [u8]) {
        telegram[0] = self.mode_for(telegram).l_field(telegram.len()) as u8;
    }

    pub fn encode(self, telegram: &[u8], preamble_bits: usize) -> Vec<bool> {
        let (mode, mut blocks, mut rest) = (self.mode_for(telegram), Vec::new(), telegram);
        while !rest.is_empty() {
            let most = mode.block(telegram.len() - rest.len());
            let (block, later) = rest.split_at(most.min(rest.len()));
            blocks.extend([block, &CRC.checksum(block).to_be_bytes()].concat());
            rest = later;
        }
        let mode_c =
            |format: u8| LineCode::Nrz.encode(true, &[&[MODE_C, format], &blocks[..]].concat());
        let chips = match mode {
            Mode::T => [LineCode::ThreeOfSix.encode(true, &blocks), POSTAMBLE.into()].concat(),
            Mode::CFormatA => mode_c(FORMAT_A),
            Mode::CFormatB => mode_c(FORMAT_B),
        };
        self.sync.encode(preamble_bits, chips)
    }
}
