//! The units and formats of the signals between the coherent profile's own blocks.

use rxgen_hdl::prelude::{Format, signed, unsigned};

use crate::rtl::formats::OFFSET;
use crate::standard::{CHIPS, SAMPLES_PER_CHIP};

/// The filter gives two values for each sample, so time counts in half samples.
pub const HALF_SAMPLES_PER_SAMPLE: usize = 2;
pub const HALF_SAMPLES_PER_CHIP: usize = HALF_SAMPLES_PER_SAMPLE * SAMPLES_PER_CHIP;
pub const HALF_SAMPLES_PER_SYMBOL: usize = HALF_SAMPLES_PER_CHIP * CHIPS;

/// A filtered sample with a quarter of its slope added.
pub const RETUNED: Format = signed(6);
/// A place in the history of 8 symbols, in half samples.
pub const PLACE: Format = Format::up_to(8 * HALF_SAMPLES_PER_SYMBOL - 1);
/// The carrier's phase, in 1/256 of a turn. It chooses a phasor.
pub const PHASE: Format = unsigned(8);
/// The same from chip to chip, in 1/4096 of a turn: which is what a unit of offset turns in a chip.
pub const CHIP_PHASE: Format = unsigned(OFFSET.bits());
/// The real part of a chip after derotation: the retuned sample times 15/8, less a half.
pub const CHIP: Format = signed(7);
/// A correlation over a symbol. At the held level a clean one is about 370, the weakest usable one
/// 260, and the best of 16 in noise 95.
pub const CORRELATION: Format = signed(12);
/// The real correlation half a sample early minus that half a sample late, in fours. It is about
/// 2^4 for each half sample by which the symbol came before its place.
pub const EARLINESS: Format = signed(9);
pub const EARLINESS_DROPPED_BITS: usize = 2;
pub const EARLINESS_FRACTION_BITS: usize = 4;
/// A peak or a correlation without its low bits, for its angle.
pub const VECTOR: Format = signed(10);
