//! The files of a HackRF Pro: its firmware's FPGA images, and the stream in which our designs send frames.

mod images;
mod reader;
pub mod stream;

pub use self::images::Images;
pub use self::reader::{Item, StreamReader, TELLING_BYTES, Tally, looks_like_stream};
