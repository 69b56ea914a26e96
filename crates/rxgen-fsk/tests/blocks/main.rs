//! Each FSK block against its mathematics, and then against its own Verilog.

mod lags;
mod levels;
mod loops;
mod rig;
mod tones;
