//! The formats and units of the values that pass between the blocks.

use rxgen_hdl::prelude::*;

use crate::format::{CODED_BITS, SYMBOL_RATE};
use crate::method::MOST_CANDIDATES;

/// I or Q, at the ports of the cores.
pub const SAMPLE: Format = signed(16);
/// Of the matched filter, for a symbol.
pub const FILTER_GAIN: f64 = 2.0;
/// Samples since reset.
pub const TIMESTAMP: Format = unsigned(32);
/// The low bits of a timestamp, which address the burst memory. That holds a burst, and the samples
/// that come while it waits and is decoded.
pub const POSITION: Format = unsigned(11);
/// A carrier offset, in 1/65536 of a turn for each symbol.
pub const FREQUENCY: Format = signed(16);
pub const HZ_PER_UNIT: f64 = SYMBOL_RATE / steps(FREQUENCY);

/// The logarithm of a filtered sample's magnitude, in eighths of an octave.
pub const LEVEL: Format = unsigned(8);
/// Its phase, in 1/256 of a turn.
pub const PHASE: Format = unsigned(8);
/// A filtered sample: its [`LEVEL`] in the high byte, and its [`PHASE`] in the low one.
pub const POLAR: Format = unsigned(LEVEL.bits() + PHASE.bits());
/// The top bits of a phase, which are all that the search uses.
pub const COARSE_PHASE: Format = unsigned(4);
/// How well the pilots match: see `PilotSearch::FULL_STRENGTH`.
pub const STRENGTH: Format = unsigned(12);

/// The number of an offset candidate.
pub const CANDIDATE: Format = Format::up_to(MOST_CANDIDATES - 1);
/// The number of a channel estimator.
pub const ESTIMATOR: Format = unsigned(2);
/// A soft bit: positive for 0, and each unit doubles the odds. The most negative value is not used.
pub const SOFT: Format = signed(5);
/// The place of a bit among the coded or the sent ones.
pub const CODED_PLACE: Format = Format::up_to(CODED_BITS - 1);
/// What candidates are ranked by.
pub const SCORE: Format = signed(16);
/// The evidence for a decoded message, in bits. The decoder's cost can make it negative.
pub const EVIDENCE: Format = signed(13);

/// The number of a format's values: for a phase, the steps in a turn.
pub const fn steps(format: Format) -> f64 {
    (1_u64 << format.bits()) as f64
}

/// As a [`FREQUENCY`].
pub fn frequency(hz: f64) -> i64 {
    (hz / HZ_PER_UNIT).round() as i64
}
