//! The burst receiver in floating point. It takes as long over each peak as the RTL does.

mod demodulator;
mod memory;
mod meter;
mod receiver;
mod search;
mod trial;

pub use self::receiver::BurstModel;
pub use self::trial::Trial;
