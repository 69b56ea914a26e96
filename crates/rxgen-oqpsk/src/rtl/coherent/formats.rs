//! The units and formats of the signals between the coherent profile's own blocks.

use rxgen_hdl::prelude::{Format, signed, unsigned};

use crate::standard::{CHIPS, SAMPLES_PER_CHIP};

/// The two filters give two values for each sample, so time counts in half samples.
pub const HALF_SAMPLES_PER_SAMPLE: usize = 2;
pub const HALF_SAMPLES_PER_CHIP: usize = HALF_SAMPLES_PER_SAMPLE * SAMPLES_PER_CHIP;
pub const HALF_SAMPLES_PER_SYMBOL: usize = HALF_SAMPLES_PER_CHIP * CHIPS;

/// A place in the history of 8 symbols, in half samples.
pub const PLACE: Format = Format::up_to(8 * HALF_SAMPLES_PER_SYMBOL - 1);
/// The carrier's phase, in 1/65536 of a turn.
pub const PHASE: Format = unsigned(16);
/// The carrier's phase advance over a chip, in the same unit.
pub const RATE: Format = signed(PHASE.bits());
/// A unit of offset, 488.28125 Hz, turns by 1/4096 in a chip: 2^4 units of rate.
pub const RATE_BITS_BELOW_OFFSET: usize = 4;
/// The top bits of a phase, which choose a phasor.
pub const PHASOR_ANGLE: Format = unsigned(8);
/// A chip after derotation: the filtered sample times 15/8.
pub const CHIP: Format = signed(7);
/// A correlation over a symbol. At the held level a clean one is about 370, the weakest usable one
/// 260, and the best of 16 in noise 95.
pub const CORRELATION: Format = signed(12);
/// The real correlation one sample late minus that one sample early, limited. It is about 2^7 for
/// each half sample of timing error.
pub const LATENESS: Format = signed(9);
pub const LATENESS_FRACTION_BITS: usize = 7;
