//! Each block against its mathematics, and then against its own Verilog.

mod angles;
mod control;
mod downlink;
mod estimator;
mod input;
mod judging;
mod scoring;
mod support;
