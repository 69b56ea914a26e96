//! G3RUH packet radio: HDLC frames among flags, in NRZI, and then scrambled.

mod format;
mod model;
mod rtl;
mod scrambler;

pub use self::format::{LONGEST, encode};
pub use self::model::G3ruhReader;
pub use self::rtl::G3ruhDeframer;
pub(crate) use self::scrambler::mask;
pub use self::scrambler::{Descrambler, scrambled};
