//! The formats and the pace that the blocks share.

use rxgen_hdl::prelude::*;

use crate::method::{SAMPLES_PER_BIT, SCATTER_SHIFT, SEARCH_STRIDE};

pub const CLOCKS_PER_SAMPLE: usize = 4;
pub const CLOCKS_PER_BIT: usize = CLOCKS_PER_SAMPLE * SAMPLES_PER_BIT;
/// Between the search's values.
pub const CLOCKS_PER_STEP: usize = CLOCKS_PER_SAMPLE * SEARCH_STRIDE;

pub const SAMPLE: Format = signed(16);
/// The search's angles. The whole range is one turn.
pub const COARSE_ANGLE: Format = signed(4);
/// The detector's angles and errors, and the correlation's angle. The whole range is one turn.
pub const ANGLE: Format = signed(8);
/// In eighths of an octave.
pub const LEVEL: Format = unsigned(8);
/// In 1/2^11 of a bit, so a bit either way. Positive is late.
pub const TIMING: Format = signed(12);
/// In 1/2^15 of a turn for each bit, so a quarter of the bit rate either way.
pub const FREQUENCY: Format = signed(14);
/// The top bits of a frequency, by which the samples are turned.
pub const TUNING: Format = signed(5);
/// In 1/2^SCATTER_FRACTION of a turn, up to half a turn.
pub const SCATTER: Format = unsigned(SCATTER_FRACTION - 1);
pub const SCATTER_FRACTION: usize = ANGLE.bits() + SCATTER_SHIFT;

/// A quantity in turns, as a value with this many fraction bits.
pub fn in_fixed_point(turns: f64, fraction_bits: usize) -> i64 {
    (turns * f64::from(1 << fraction_bits)).round() as i64
}
