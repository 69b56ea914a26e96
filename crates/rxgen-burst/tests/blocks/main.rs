//! Each block of the burst modem against its mathematics, and then against its own Verilog.

mod bit_coder;
mod branch;
mod chain;
mod checker;
mod correlator;
mod demodulator;
mod encoder;
mod front_end;
mod peak_picker;
mod ranking;
mod search;
mod sequencer;
mod slicer;
mod support;
mod transmitter;
