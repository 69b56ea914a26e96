//! End-to-end tests: whole receivers, the command line and the outside tools.

mod ais;
mod board_designs;
mod boards;
mod burst;
mod decode;
mod docs;
mod emit;
mod estimator;
mod front_end;
mod fsk;
mod further_inputs;
mod gmsk;
mod harness;
mod impairments;
mod ofdm;
mod oqpsk;
mod packets;
mod presets;
mod properties;
mod release;
mod review;
mod robustness;
mod support;
mod sweep;
mod telemetry;
mod with_tools;
