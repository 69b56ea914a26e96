//! The passes that the demodulator makes over a symbol's chips. Each gives real sums only.
//!
//! Passes 0 to 3 are the search. A symbol that is assumed takes only the last of them.

use rxgen_hdl::prelude::Format;

use crate::standard::CHIPS;

pub const LAST_SEARCH: usize = 3;
/// With the phase a quarter turn on, for the imaginary part of the winner's correlation.
pub const ACROSS: usize = 4;
/// Half a sample early.
pub const EARLY: usize = 5;
/// Half a sample late, and with the phase half a turn on, so that it subtracts from the early one.
pub const LATE: usize = 6;
/// Between symbols. Its tick stays at 0.
pub const REST: usize = 7;
pub const PASS: Format = Format::up_to(REST);

/// The clocks of a pass: one to read each chip, and then these to add up its sums.
pub const CLOSING_TICKS: usize = 8;
pub const TICKS: usize = CHIPS + CLOSING_TICKS;
pub const TICK: Format = Format::up_to(TICKS - 1);
