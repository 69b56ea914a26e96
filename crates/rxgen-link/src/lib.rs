//! From bits to checked frames, as RTL and as models. Internal to rxgen: not a stable interface.

pub mod bits;
pub mod crc;
pub mod hdlc;
pub mod viterbi;
