//! Each block against its mathematics, and then against its own Verilog.

mod arithmetic;
mod flow;
mod formal;
mod hdlc;
mod level;
mod loops;
mod polar;
