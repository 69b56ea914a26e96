//! The blocks of the sequence demodulator.

mod bits;
mod meters;
mod search;
