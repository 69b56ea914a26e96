//! The link layer's Viterbi decoder, set up for a burst.

use rxgen_link::viterbi::Viterbi;

use super::formats::SOFT;
use crate::format::{CONVOLUTION, Shape};

pub fn decoder(shape: Shape) -> Viterbi {
    Viterbi::new(CONVOLUTION, shape.data_bits(), SOFT)
}
