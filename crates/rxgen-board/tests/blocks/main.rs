//! Each block of the board wrappers against its rules, and then against its own Verilog.

mod hackrf;
mod noisy_channel;
mod radio;
mod radio_setup;
mod serial;
