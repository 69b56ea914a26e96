//! The numbers that pass between the blocks.

use rxgen_hdl::prelude::*;

use crate::protocol::{TURN_BITS, UNIT_BITS, UNIT_SCORE_BITS, WORD_BYTES};

/// I or Q at the core's input, and once it is rounded for the block memory.
pub const INPUT: Format = signed(16);
pub const SYMBOL: Format = signed(12);
/// A stored symbol of unit power has an amplitude of 2^SYMBOL_UNIT_BITS.
pub const SYMBOL_UNIT_BITS: usize = UNIT_BITS - (INPUT.bits() - SYMBOL.bits());

/// Once a symbol is turned back, the constellation's points lie at odd multiples of 2^POINT_BITS.
pub const POINT_BITS: usize = 6;
pub const TURNED: Format = signed(14);
/// The cosine and sine that turn it are scaled by 2^COSINE_BITS times the RMS of the odd numbers.
pub const COSINE_BITS: usize = 10;
pub const COSINE: Format = signed(14);
/// 1 QPSK, 2 16QAM, 3 64QAM: the bits on each axis.
pub const MODULATION: Format = unsigned(2);

/// In 1/65536 of a turn: the phase between references, a result, and a candidate, which may lie out
/// of reach.
pub const PHASE: Format = unsigned(TURN_BITS);
pub const ESTIMATE: Format = signed(TURN_BITS);
pub const ANGLE: Format = signed(TURN_BITS + 2);
/// An angle that wraps at a quarter turn, which maps a constellation onto itself.
pub const WITHIN_QUARTER: Format = signed(TURN_BITS - 2);
/// The number of a candidate.
pub const INDEX: Format = unsigned(6);

/// One block's score: its error's power, up to four times the constellation's.
pub const BLOCK_SCORE: Format = unsigned(UNIT_SCORE_BITS + 2);
/// The sum of up to 64 such scores.
pub const SCORE: Format = unsigned(BLOCK_SCORE.bits() + 6);
/// The symbols behind that sum. It saturates.
pub const POOLED_SYMBOLS: Format = unsigned(11);

/// In eighths of an octave.
pub const LEVEL: Format = unsigned(8);
/// The number of a byte in a packet's word.
pub const BYTE_PLACE: Format = Format::up_to(WORD_BYTES - 1);
