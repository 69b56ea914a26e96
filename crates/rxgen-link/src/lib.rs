//! From bits to checked frames, as RTL and as models. Internal to rxgen: not a stable interface.
//!
//! A receiver chooses a [`Framing`]. That gives it the RTL, a [`Deframer`]; the model, a [`Reader`];
//! and an encoder for test signals. Each framing has a folder with those three, as `rtl`, `model` and
//! `format`.

pub mod ais;
pub mod ax100;
pub mod bits;
pub mod ccsds;
pub mod coded;
pub mod crc;
mod deframer;
mod frame;
mod framing;
pub mod g3ruh;
pub mod hdlc;
pub mod nrzi;
pub mod packet;
mod parameter;
mod reader;
pub mod reed_solomon;
pub mod sync;
pub mod viterbi;
pub mod wmbus;

pub use self::deframer::Deframer;
pub use self::frame::{CORRECTED, FrameOut, FrameThrough};
pub use self::framing::{Encoded, Framing};
pub use self::parameter::Parameter;
pub use self::reader::{Reader, Received, Signal};
