//! The (255, 223) Reed-Solomon code of CCSDS, with shortening and interleaving.
//!
//! A *word* is up to 255 bytes, of which the last 32 are parity. A *block* is `depth` words of one
//! length, and its byte n belongs to word n mod `depth`.

mod code;
mod field;
mod model;
mod rtl;

pub use self::code::{Basis, DEEPEST, MOST_DATA, MOST_ERRORS, PARITY, ReedSolomon, WORD};
pub use self::model::Corrections;
pub use self::rtl::ReedSolomonDecoder;
