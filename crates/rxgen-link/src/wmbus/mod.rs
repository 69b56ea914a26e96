//! Wireless M-Bus (EN 13757-4) from a meter: modes T and C, and frame formats A and B.

mod blocks;
mod format;
mod mode;
mod model;
mod rtl;
mod text;

pub use self::format::{LONGEST, Mode, SHORTEST, SYNC_BITS, SYNC_WORD, WmbusFormat};
pub use self::model::reader;
pub use self::rtl::WmbusDeframer;
pub use self::text::rtlwmbus_line;
