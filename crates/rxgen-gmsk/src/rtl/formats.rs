//! The formats and scales that the blocks share.

use rxgen_hdl::prelude::{Format, signed, unsigned};

/// After the level control.
pub const LEVELLED: Format = signed(8);
/// After the all-pass delay, and after the rotator.
pub const DELAYED: Format = signed(10);
/// After the matched filter: U, V and the soft bits.
pub const POINT: Format = signed(8);
/// The real part of a clean signal's U.
pub const CLEAN_POINT: f64 = 32.0;
/// A measured phase or sampling instant: the whole range is one turn, or one bit.
pub const ANGLE: Format = unsigned(12);
/// The reported carrier offset is in 1/2^17 of the bit rate.
pub const CFO_FRACTION_BITS: usize = 17;
