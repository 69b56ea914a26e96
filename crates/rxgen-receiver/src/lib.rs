//! What a receiver is. Internal to rxgen: not a stable interface.
//!
//! A receiver's crate implements [`Core`] and lists it as an [`Entry`]. Everything above the list
//! works from these alone.

mod core;
mod design;
mod engine;
mod entry;
mod event;
pub mod front;
mod further;
pub mod link;
mod manifest;
pub mod offsets;
mod ports;
pub mod registers;
mod sample;
mod scale;
mod setting;
mod settings;
pub mod shell;
mod synonyms;
pub mod telemetry;
pub mod tones;
mod transmitter;
mod words;

pub use crate::core::{Core, Product};
pub use design::Design;
pub use engine::{Engine, Model};
pub use entry::{Entry, Preset};
pub use event::{Event, Frame, Track};
pub use further::{Drive, FurtherPorts, MonitorView, Quantity};
pub use link::{Link, Transmission};
pub use manifest::{Emitted, Record};
pub use ports::{HeldMeta, Monitor, Outlet, Receiver, ReceiverPorts};
pub use registers::{Adjustments, Knob};
pub use rxgen_front_end::Band;
pub use rxgen_io::{Keying, hex_digits};
pub use sample::{Inlet, Sample, port_word, quantise};
pub use scale::{MetaScales, Scale};
pub use setting::{Kind, Setting};
pub use settings::Settings;
pub use transmitter::{Transmitter, TransmitterPorts};
pub use words::{Meanings, is_same_name, nearest, quoted};
