//! Line codes: between the chips on the air and a packet's bytes.

mod format;
mod manchester;
mod model;
mod pwm;
mod rtl;
mod symbol;
mod three_of_six;
mod uart;

pub use self::format::{BitOrder, LineCode};
pub use self::model::{LineReader, Step};
pub use self::rtl::LineDecoder;
