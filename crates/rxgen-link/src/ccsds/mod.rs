//! CCSDS telemetry: a marker and a fixed number of bytes, which may be randomised.
//!
//! The deframer here reads frames without Reed-Solomon parity; [`crate::coded`] adds the codes.

mod format;
mod model;
mod randomiser;
mod rtl;

pub use self::format::{CcsdsFormat, MARKER, MARKER_BITS, MARKER_ERRORS};
pub use self::model::CcsdsReader;
pub use self::randomiser::{Randomiser, SequenceGenerator, masks, randomiser};
pub use self::rtl::CcsdsDeframer;
