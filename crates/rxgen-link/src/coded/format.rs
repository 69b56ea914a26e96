//! What the model and the RTL need to know of a coded framing.

use crate::ax100::{self, Ax100Mode, golay};
use crate::bits::top_bit_first;
use crate::ccsds::{self, CcsdsFormat, MARKER_BITS, Randomiser};
use crate::reed_solomon::{MOST_ERRORS, PARITY, ReedSolomon, WORD};
use crate::viterbi::stream::{CLEAN_SIZE, Convention, StreamDecoder};

/// Wrong bits up to which a marker is unlikely to be chance, wherever it stands.
pub(super) const LIKELY_ERRORS: u32 = ccsds::MARKER_ERRORS;
/// The same, at the very place where one is due.
pub(super) const DUE_ERRORS: u32 = 8;
/// Up to these it is certain, so a frame that then fails is reported even if no signal was found.
pub(super) const CERTAIN_ERRORS: u32 = 1;
/// A marker takes over from the open frame's if it has this many fewer.
pub(super) const TAKEOVER_MARGIN: u32 = 2;
/// Frames in a row that the flywheel opens without having seen their marker.
pub(super) const MOST_BLIND: usize = 3;
/// Bits after a frame in which the next marker is looked for: it may be up to 7 late.
pub(super) const SEQUEL_BITS: usize = MARKER_BITS + 7;

/// The symbols of a coded marker that do not depend on the bits before it.
pub(super) const KNOWN_SYMBOLS: usize = 2 * (MARKER_BITS - Convention::CODE.tail_bits());
/// The Viterbi decoder runs this far behind the search for those, so it is aligned 8 bits before a marker.
pub(super) const SCOUT_DELAY: usize = 2 * (MARKER_BITS + 8);
/// The search wants sizes that add up to this, so that a signal's last few symbols cannot decide.
pub(super) const LEAST_TOTAL: usize = 16 * CLEAN_SIZE;
/// The correlation may fall short of the summed sizes by 1/2^2; while a frame is open, by 1/2^3.
pub(super) const LOOSE_BITS: usize = 2;
pub(super) const STRICT_BITS: usize = 3;
/// Symbols after a bit's own, up to the one that brings it out of the Viterbi decoder.
pub(super) const CONVOLUTION_LAG: usize = SCOUT_DELAY + StreamDecoder::LAG_SYMBOLS;
/// Symbols without a signal after which a frame with only the convolutional code is cut short.
pub(super) const PATIENCE: usize = CONVOLUTION_LAG + 2 * MARKER_BITS;

pub(super) fn known_symbols(convention: Convention) -> Vec<bool> {
    let symbols = convention.encode(top_bit_first(ccsds::MARKER.to_be_bytes()));
    symbols.skip(2 * MARKER_BITS - KNOWN_SYMBOLS).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodedFormat {
    /// With at least one of its codes.
    Ccsds(CcsdsFormat),
    Ax100(Ax100Mode),
}

/// How many bytes a Reed-Solomon block has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Fixed(usize),
    /// The last 8 bits of a Golay word before it.
    Golay,
    /// A byte before it, less one.
    Byte,
}

impl Length {
    pub(super) fn header_bits(self) -> usize {
        match self {
            Self::Fixed(_) => 0,
            Self::Golay => golay::WORD_BITS,
            Self::Byte => u8::BITS as usize,
        }
    }
}

/// Frames that hold a Reed-Solomon block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockFormat {
    pub marker: u32,
    /// Its bits that may be wrong.
    pub marker_errors: u32,
    /// The even and the odd bits may be inverted separately, as a precoded demodulator leaves them.
    pub alternates: bool,
    /// The G3RUH scrambler covers the marker and all after it.
    pub scrambled: bool,
    pub length: Length,
    pub randomiser: Option<Randomiser>,
    pub code: ReedSolomon,
}

impl BlockFormat {
    pub(super) fn longest(self) -> usize {
        if let Length::Fixed(bytes) = self.length { bytes } else { WORD }
    }

    /// The bytes of a block after which its frame starts. By then the one before has been decoded, and
    /// the demodulator, which is ahead by any Viterbi decoder, still has the frame's signal.
    pub(super) fn start_bytes(self, is_convolved: bool) -> usize {
        match self.length {
            Length::Fixed(bytes) => bytes / if is_convolved { 4 } else { 2 },
            _ => PARITY + 1,
        }
    }

    /// Parity bytes that equal the byte before, above which a block counts as constant. No correctable
    /// damage gives so many.
    pub(super) fn most_repeats(self) -> usize {
        MOST_ERRORS * self.code.depth
    }
}

impl CodedFormat {
    pub(super) fn convention(self) -> Option<Convention> {
        if let Self::Ccsds(format) = self { format.convolutional } else { None }
    }

    /// Frames with only the convolutional code have no block, and give their own format instead.
    pub(super) fn block(self) -> Result<BlockFormat, CcsdsFormat> {
        let ax100 = BlockFormat {
            marker: ax100::MARKER,
            marker_errors: 4,
            alternates: false,
            scrambled: false,
            length: Length::Golay,
            randomiser: Some(Randomiser::Short),
            code: Ax100Mode::CODE,
        };
        Ok(match self {
            Self::Ccsds(format) => BlockFormat {
                marker: ccsds::MARKER,
                marker_errors: ccsds::MARKER_ERRORS,
                alternates: format.convolutional.is_none(),
                scrambled: false,
                length: Length::Fixed(format.block_bytes()),
                randomiser: format.randomiser,
                code: format.reed_solomon.ok_or(format)?,
            },
            Self::Ax100(Ax100Mode::Golay) => ax100,
            // The descrambler makes three wrong bits of each.
            Self::Ax100(Ax100Mode::Scrambled) => BlockFormat {
                marker_errors: 6,
                scrambled: true,
                length: Length::Byte,
                randomiser: None,
                ..ax100
            },
        })
    }

    fn symbols_per_bit(self) -> usize {
        if self.convention().is_some() { 2 } else { 1 }
    }

    /// Symbols by which any Viterbi decoder is behind.
    pub fn convolution_lag(self) -> usize {
        self.convention().map_or(0, |_| CONVOLUTION_LAG)
    }

    /// Symbols after a marker, up to the one that raises `start`.
    pub fn start_lag_symbols(self) -> usize {
        let bits = self.block().map_or(0, |block| {
            block.length.header_bits() + 8 * block.start_bytes(self.convention().is_some())
        });
        self.symbols_per_bit() * bits + self.convolution_lag()
    }

    /// After the marker of the longest frame.
    fn frame_bits(self) -> usize {
        let frame_bits = |block: BlockFormat| block.length.header_bits() + 8 * block.longest();
        self.block().map_or_else(|format| 8 * format.length, frame_bits)
    }

    pub(super) fn frame_symbols(self) -> usize {
        self.symbols_per_bit() * self.frame_bits()
    }

    /// Symbols in which a frame that has just opened is sure to end and come out.
    pub fn flush_symbols(self) -> usize {
        let bits = self.frame_bits();
        // Decoding a block takes less time than half of the longest does to arrive.
        self.symbols_per_bit() * (bits + SEQUEL_BITS) + bits / 2 + self.convolution_lag()
    }
}
