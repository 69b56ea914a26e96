//! The coded deframers as RTL.

mod block;
mod collector;
mod deframer;
mod flywheel;
mod length;
mod matcher;
mod scout;

pub use self::deframer::CodedDeframer;
pub use self::scout::MarkerScout;
