//! The formats of the signals between the partial profile's own blocks.

use rxgen_hdl::prelude::{Format, signed};

use crate::rtl::formats::ENERGY;

/// A sample after the offset correction: the filtered sample times 15/8.
pub const CORRECTED: Format = signed(6);
/// A symbol's energy one sample late, minus its energy one sample early.
pub const LATENESS: Format = signed(ENERGY.bits() + 1);
