//! The search for a sync word, with which a packet opens.

mod distance;
mod format;
mod model;
mod rtl;

pub use self::format::{Preamble, SyncWord};
pub use self::model::SyncFinder;
pub(crate) use self::rtl::HALF_BITS;
pub use self::rtl::SyncSearch;
