//! Each block of the burst modem against its mathematics, and then against its own Verilog.

mod bit_coder;
mod branch;
mod chain;
mod checker;
mod correlator;
mod demodulator;
mod encoder;
mod front_end;
mod interleaver;
mod layout;
mod leveller;
mod meter;
mod peak_picker;
mod ranking;
mod rise;
mod search;
mod sequencer;
mod slicer;
mod support;
mod taps;
mod transmitter;
