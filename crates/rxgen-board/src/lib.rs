//! From a receiver to a bitstream. Internal to rxgen: not a stable interface.

pub mod ad9361;
pub mod at86rf215;
mod board;
mod bridge;
mod flow;
mod frame_printer;
pub mod hackrf;
pub mod loader;
mod noisy_channel;
mod pins;
mod placement;
mod pll;
pub mod protocol;
mod self_test;
mod uart;

pub use board::{Board, Family, Part, RadioPins};
pub use bridge::Bridge;
pub use flow::{Build, ECP5_MODELS, Fit, netlist};
pub use frame_printer::FramePrinter;
pub use noisy_channel::NoisyChannel;
pub use self_test::SelfTest;
pub use uart::{SerialReceiver, SerialTransmitter};
