//! Plain packets: an alternating preamble, a sync word, and a fixed number of bytes.

mod format;
mod model;
mod rtl;

pub use self::format::SyncFormat;
pub use self::model::SyncReader;
pub use self::rtl::SyncDeframer;
