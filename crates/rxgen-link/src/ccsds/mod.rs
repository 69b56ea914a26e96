//! CCSDS telemetry: a marker and a fixed number of bytes, which may be randomised.

mod format;
mod model;
mod rtl;

pub use self::format::{CcsdsFormat, MARKER, MARKER_BITS, randomiser};
pub use self::model::CcsdsReader;
pub use self::rtl::CcsdsDeframer;
