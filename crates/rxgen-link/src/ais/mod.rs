//! AIS, after ITU-R M.1371: a training sequence and one HDLC frame, in NRZI.

mod format;
mod model;
pub mod nmea;
mod rtl;

pub use self::format::{GAP_BITS, LONGEST, ONE_SLOT, SLOT_BITS, TRAINING_BITS, encode};
pub use self::model::AisReader;
pub use self::rtl::AisDeframer;
