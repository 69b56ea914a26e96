//! One module for each command. Only `scan`, which proposes one, knows a receiver by name.

pub mod decode;
pub mod emit;
pub mod extcap;
pub mod flash;
mod images;
pub mod list;
pub mod scan;
pub mod signal;
pub mod sweep;
pub mod synth;
