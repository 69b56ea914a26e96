//! Short QPSK bursts with scattered pilots, and antenna diversity. Internal to rxgen: not a stable
//! interface.

mod air;
pub mod attempts;
pub mod estimator;
pub mod format;
pub mod method;
pub mod model;
mod options;
mod ports;
mod receiver;
pub mod rtl;

use rxgen_receiver::Entry;

use self::options::{complete, method};

const RECEIVER: Entry =
    Entry::core("burst", options::RECEIVER, |s| Box::new(method(s))).completed_by(complete);

pub const ENTRIES: &[Entry] = &[
    RECEIVER,
    Entry::transmitter("burst-tx", &[], &RECEIVER, |_| Box::new(rtl::BurstTransmitter::default())),
    Entry::block("burst-search", options::SEARCH, |s| Box::new(rtl::PilotSearch::new(method(s)))),
    Entry::block("burst-viterbi", &[], |_| Box::new(rtl::decoder())),
];
