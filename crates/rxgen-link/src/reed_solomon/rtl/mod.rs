//! The decoder as RTL. Each stage has one multiplier, and they work on one word at a time.
//!
//! ```text
//! bytes - store - syndromes - key equation - error search - list of errors
//!           |  ^------------------------------------------------+
//!           +- data
//! ```

mod decoder;
mod error_search;
mod galois;
mod key_equation;
mod store;
mod syndromes;

use rxgen_hdl::prelude::{Format, unsigned};

pub use self::decoder::ReedSolomonDecoder;

/// An element of the field, or a byte.
const BYTE: Format = unsigned(8);
/// A byte's place in its word, from the first.
const PLACE: Format = unsigned(8);
