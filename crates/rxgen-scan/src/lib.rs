//! Finds the signals in a recording, and measures those that are FSK. Internal to rxgen: not a stable
//! interface.
//!
//! Push samples into a [`Scanner`], and take its [`Signal`]s. A [`Waterfall`] draws the same samples,
//! and an [`Excerpt`] keeps the liveliest of them.
//!
//! Inside the crate, times are in samples and frequencies in cycles a sample.

mod band;
mod baseband;
mod burst;
mod candidates;
mod echoes;
mod excerpt;
mod floor;
mod footprint;
mod fsk;
mod grid;
mod grouping;
mod numbers;
mod plot;
mod scanner;
mod search;
mod spectrum;
mod sync;
mod waterfall;

use std::ops::Range;

pub use excerpt::{Excerpt, Part};
pub use scanner::Scanner;
pub use sync::SyncProposal;
pub use waterfall::Waterfall;

/// What one transmitter sent, in one burst or many.
#[derive(Clone, Debug)]
pub struct Signal {
    /// From the centre of the recording. For FSK, midway between the tones.
    pub offset_hz: f64,
    /// For FSK, twice the deviation plus the bit rate. Otherwise what holds 99 % of the power.
    pub bandwidth_hz: f64,
    /// Of the strongest burst, in the bandwidth; unless it is FSK, in at least 1 % of the sample rate.
    pub snr_db: f64,
    /// When it was on, in samples of the recording and in order.
    pub bursts: Vec<Range<u64>>,
    pub modulation: Modulation,
}

#[derive(Clone, Debug)]
pub enum Modulation {
    Fsk(Fsk),
    Carrier,
    Other,
}

#[derive(Clone, Debug)]
pub struct Fsk {
    /// Symbols a second on the air: chips, where there is a line code.
    pub bitrate: f64,
    /// Hz from the centre to each tone.
    pub deviation: f64,
    /// The bits of the clearest packets, the best first. True is the upper tone.
    pub packets: Vec<Vec<bool>>,
    pub sync: SyncProposal,
}
