//! Short QPSK bursts with scattered pilots, and antenna diversity. Internal to rxgen: not a stable
//! interface.

mod air;
pub mod attempts;
pub mod estimator;
pub mod format;
pub mod grid;
pub mod level;
pub mod method;
pub mod model;
mod options;
pub mod pilots;
mod ports;
mod receiver;
pub mod refilter;
pub mod rtl;
pub mod strength;

use rxgen_receiver::Entry;

use self::options::{complete, complete_search, complete_shape, method, shape};

const RECEIVER: Entry =
    Entry::core("burst", options::RECEIVER, |s| Box::new(method(s))).completed_by(complete);

pub const ENTRIES: &[Entry] = &[
    RECEIVER,
    Entry::transmitter("burst-tx", options::TRANSMITTER, &RECEIVER, |s| {
        Box::new(rtl::BurstTransmitter::new(shape(s)))
    })
    .completed_by(complete_shape),
    Entry::block("burst-search", options::SEARCH, |s| Box::new(rtl::PilotSearch::new(method(s))))
        .completed_by(complete_search),
    Entry::block("burst-viterbi", options::DECODER, |s| Box::new(rtl::decoder(shape(s)))),
];
