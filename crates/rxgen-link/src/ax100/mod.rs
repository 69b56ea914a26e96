//! The two Reed-Solomon modes of GomSpace's AX100 radio. [`crate::coded`] reads them.

mod format;
pub mod golay;

pub use self::format::{Ax100Mode, MARKER};
