//! Packets after a sync word. Each stage has its format, its model and its RTL in one file or folder.
//!
//! ```text
//! bits - inversion -+- sync search ---------------------------+
//!                   +- line decoder - dewhitener -+- length --+- outlet - frames
//!                                                 +- check ---+
//! ```

mod adjustable_length;
mod catalogue;
mod check;
mod format;
mod length;
pub mod line;
mod model;
mod outlet;
mod rtl;
mod whitening;

pub use self::check::{Check, Checker, Checksum};
pub use self::format::PacketFormat;
pub use self::length::{Length, LengthByte, LengthCounter};
pub use self::line::{BitOrder, LineCode, LineDecoder};
pub use self::model::{Body, PacketReader, Progress};
pub use self::outlet::PacketOutlet;
pub use self::rtl::PacketDeframer;
pub use self::whitening::{Dewhitener, Whitening};
