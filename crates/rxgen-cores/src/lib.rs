//! rxgen's receivers, one folder each. Internal to rxgen: not a stable interface.

mod core;
mod envelope;
pub mod gmsk;
mod manifest;
pub mod oqpsk;
mod ports;
mod registry;
mod settings;

pub use crate::core::{Core, Event, Frame, Link, Model, Sample, Track, Transmission};
pub use manifest::Emitted;
pub use ports::{MetaScales, Monitor, Receiver, ReceiverPorts, Scale};
pub use registry::{Design, Entry, REGISTRY};
pub use settings::{Setting, Settings};
