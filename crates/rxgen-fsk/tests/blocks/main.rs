//! Each FSK block against its mathematics, and then against its own Verilog.

mod chord;
mod lags;
mod levels;
mod loops;
mod rig;
mod tones;
mod trellis;
mod wide;
