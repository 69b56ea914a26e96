//! The link layer's Viterbi decoder, set up for a burst.

use rxgen_link::viterbi::Viterbi;

use super::formats::SOFT;
use crate::format::{CODE, DATA_BITS};

/// Clocks from `start` to the last bit.
pub const LATENCY: usize = Viterbi::latency(CODE, DATA_BITS);

pub fn decoder() -> Viterbi {
    Viterbi::new(CODE, DATA_BITS, SOFT)
}
