//! Each block of the link layer against its mathematics, and then against its own Verilog.

mod ais;
mod ccsds;
mod crc;
mod deframer;
mod g3ruh;
mod hdlc;
mod line_codes;
mod packets;
mod rig;
mod sync;
mod viterbi;
mod wmbus;
