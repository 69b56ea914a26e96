//! The K = 7 code of CCSDS as an endless stream: its conventions, and its decoders.
//!
//! Both generators have an odd number of taps, so inverting every symbol just inverts the bits. That
//! leaves four *alignments* to find: which symbols make a pair, and whether every other one is inverted.
//!
//! Between blocks a *symbol* has 5 bits: the decision on top, and below it how sure that is.

mod convention;
mod decoder;
mod model;
mod quantiser;
mod search;
mod traceback;
mod trellis;

use rxgen_hdl::prelude::{Format, signed, unsigned};

pub use self::convention::Convention;
pub use self::decoder::StreamDecoder;
pub use self::model::StreamModel;
pub use self::quantiser::{CLEAN_SIZE, Quantiser};
pub use self::search::AligningDecoder;

/// A demodulator's soft bit. Positive means 0, and a clean signal gives about [`CLEAN_SOFT`].
pub const SOFT: Format = signed(8);
pub const CLEAN_SOFT: usize = 32;
/// How sure a symbol is.
pub const SIZE: Format = unsigned(4);
pub const SYMBOL: Format = unsigned(SIZE.bits() + 1);

/// The steps of the trellis that are traced back for each bit.
const DEPTH: usize = 96;
/// A state is the last 6 bits, newest on top.
const STATE: Format = unsigned(6);
