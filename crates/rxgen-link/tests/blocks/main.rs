//! Each block of the link layer against its mathematics, and then against its own Verilog.

mod ais;
mod ccsds;
mod coded;
mod crc;
mod deframer;
mod g3ruh;
mod golay;
mod hdlc;
mod line_codes;
mod packets;
mod reed_solomon;
mod rig;
mod sync;
mod viterbi;
mod viterbi_stream;
mod wmbus;
