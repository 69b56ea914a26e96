//! What `gmsk` and `fsk` share of the satellite framings: settings, frame formats, theory and blocks.

mod blocks;
mod frames;
mod options;
mod theory;

pub use self::blocks::ENTRIES;
pub use self::frames::{burst, comments, frame_format};
pub use self::options::{CONVOLUTIONAL, DEPTH, DERANDOMISE, REED_SOLOMON, ccsds, complete};
pub use self::theory::frame_error_rate;
