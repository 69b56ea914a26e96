//! From a receiver to a bitstream. Internal to rxgen: not a stable interface.

mod board;
mod bridge;
mod flow;
mod frame_printer;
mod pll;
mod shell;
mod uart;

pub use board::Board;
pub use bridge::{BAUD, Bridge};
pub use flow::{Build, Fit, ice40_netlist};
