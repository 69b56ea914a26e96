//! End-to-end tests: whole receivers, the command line and the outside tools.

mod boards;
mod decode;
mod emit;
mod estimator;
mod fsk;
mod gmsk;
mod harness;
mod impairments;
mod oqpsk;
mod recordings;
mod support;
mod sweep;
