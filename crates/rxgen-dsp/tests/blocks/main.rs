//! Each block against its mathematics, and then against its own Verilog.

mod arguments;
mod arithmetic;
mod fft;
mod flow;
mod level;
mod loops;
mod polar;
mod with_tools;
