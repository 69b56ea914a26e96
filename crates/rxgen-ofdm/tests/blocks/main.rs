//! Each block against its mathematics, and then against its own Verilog.

mod angles;
mod control;
mod estimator;
mod input;
mod judging;
mod scoring;
mod support;
