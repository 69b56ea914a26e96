//! Convolutional codes of rate 1/2, and their soft-decision Viterbi decoder as a model and as RTL.
//!
//! A *soft bit* is a number whose sign gives the bit, positive for 0, and whose size tells how sure
//! that is. A message's *cost* is the summed size of the soft bits that disagree with its coded bits.

mod code;
mod model;
mod rtl;
pub mod stream;

pub use self::code::ConvolutionalCode;
pub use self::model::decode;
pub use self::rtl::Viterbi;
