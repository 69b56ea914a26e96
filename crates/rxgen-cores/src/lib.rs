//! rxgen's receivers, one folder each. Internal to rxgen: not a stable interface.

pub mod at86rf215;
pub mod bits;
pub mod burst;
mod core;
mod envelope;
pub mod fsk;
pub mod gmsk;
pub mod hdlc;
mod manifest;
pub mod ofdm;
pub mod oqpsk;
mod ports;
mod registry;
mod settings;
mod tones;
mod wiring;

pub use crate::core::{Core, Event, Frame, Inlet, Link, Model, Sample, Track, Transmission};
pub use manifest::Emitted;
pub use ports::{
    MetaScales, Monitor, Receiver, ReceiverPorts, Scale, Transmitter, TransmitterPorts,
};
pub use registry::{Design, Entry, REGISTRY};
pub use settings::{Setting, Settings};
