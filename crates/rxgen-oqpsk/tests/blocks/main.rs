//! Each 802.15.4 block against its mathematics, and then against its own Verilog.
//!
//! A test that runs twice does so with many cases, and with few enough to replay quickly.

mod acquisition;
mod chains;
mod coherent;
mod common;
mod despreader;
mod framer;
mod level;
mod loops;
mod notch;
mod partial;
mod search;
mod transmitter;
