//! The formats of the signals between the notch's blocks.

use rxgen_hdl::prelude::{Format, signed};

use crate::notch::GEARS;
use crate::rtl::formats::RAW;

/// A part of a point on the unit circle: all bits but the sign are fraction.
pub const TURN: Format = signed(16);
/// A sample that has been turned, which can lengthen a part by 41 %.
pub const PREDICTION: Format = signed(RAW.bits() + 1);
/// A sample less its prediction. Saturated, it would look smaller than any sample that clips.
pub const RESIDUAL: Format = signed(PREDICTION.bits() + 1);
/// A place in [`GEARS`].
pub const GEAR: Format = Format::up_to(GEARS.len() - 1);
