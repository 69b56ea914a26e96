//! HDLC: flags, bit stuffing, and CRC-16/X-25 as the frame check sequence (FCS).

mod format;
mod model;
mod rtl;

pub use self::format::{
    ABORT_ONES, FCS, FCS_BYTES, FLAG, FLAG_BITS, SHORTEST, flags, framed, seal,
};
pub use self::model::HdlcReader;
pub use self::rtl::HdlcDeframer;
