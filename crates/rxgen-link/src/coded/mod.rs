//! Frames with error correction: CCSDS with either code or both, and the AX100's two modes.
//!
//! ```text
//! soft bits - marker scout - Viterbi -+- marker matcher - collector - Reed-Solomon - verdict - frames
//!                                     |               +-- flywheel --------------------^
//!                                     +- or, without Reed-Solomon, the plain CCSDS deframer
//! ```
//!
//! Reed-Solomon alone passes some wrong frames, because a code word stays one when it is inverted,
//! turned round by whole bytes or lengthened by zeros, and because constant bytes are one too. The
//! verdict refuses those from what surrounds the word.

mod format;
mod model;
mod rtl;

pub use self::format::{BlockFormat, CodedFormat, Length};
pub use self::rtl::{CodedDeframer, MarkerScout};
