//! The pace of the receivers, and the formats of the signals between their blocks.

use rxgen_dsp::{LevelControl, TangentSearch};
use rxgen_hdl::prelude::{Format, signed, unsigned};

use crate::method::CORRECTION_STEP_HZ;
use crate::standard::{CHIPS, LONGEST_PSDU, ROTATION_CHIPS, SYMBOLS};

/// The fewest clocks between samples, which makes 24 MHz enough.
pub const CLOCKS_PER_SAMPLE: usize = 6;

/// A sample as it comes in.
pub const RAW: Format = signed(16);
/// After the level control.
pub const SCALED: Format = signed(8);
/// After the chip filter. With the level held, 5 bits cost under 0.05 dB.
pub const FILTERED: Format = signed(5);
/// In the delay line: the top bits of the filtered samples, which are enough to find a preamble.
pub const TAP: Format = signed(4);
/// The preamble's correlation S, averaged over symbols.
pub const AVERAGE: Format = signed(13);
/// An angle from a [`TangentSearch`], in 1/1024 of a turn.
pub const ANGLE: Format = signed((TangentSearch::STEPS_PER_TURN as usize).ilog2() as usize);

/// The carrier offset, in units of [`OFFSET_STEP_HZ`]. It spans the +-1 MHz of 32 correlators.
pub const OFFSET: Format = signed(12);
/// The bits of an offset that lie below one step of the partial profile's correction.
pub const OFFSET_FRACTION_BITS: usize = 7;
pub const OFFSET_STEP_HZ: f64 = CORRECTION_STEP_HZ / (1 << OFFSET_FRACTION_BITS) as f64;

/// The top bits of the level control's gain, which choose its factor. In units of [`GAIN_STEP_DB`].
pub const GAIN: Format = unsigned(7);
pub const GAIN_STEP_DB: f64 =
    LevelControl::GAIN_STEP_DB * (1 << (LevelControl::GAIN.bits() - GAIN.bits())) as f64;
/// The level, in steps of 0.3 dB: the top bits of the same gain, inverted.
pub const RSSI: Format = unsigned(8);
/// The link quality.
pub const LQI: Format = unsigned(8);
/// Samples since reset.
pub const TIMESTAMP: Format = unsigned(32);

/// A chip's place in its symbol.
pub const CHIP_INDEX: Format = Format::up_to(CHIPS - 1);
/// A symbol. The top bit marks a twin, and the others count rotations by 4 chips.
pub const SYMBOL: Format = Format::up_to(SYMBOLS - 1);
/// A symbol, shifted up by this many bits, is its rotation in chips.
pub const ROTATION_BITS: usize = ROTATION_CHIPS.ilog2() as usize;
/// The energy of a symbol's four partial correlations, or its coherent correlation.
pub const ENERGY: Format = unsigned(13);
pub const OCTET: Format = unsigned(8);
/// The octets of a PSDU.
pub const LENGTH: Format = Format::up_to(LONGEST_PSDU);
