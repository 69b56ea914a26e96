//! What the commands know of a core that estimates carrier offsets.
//!
//! Its [`Host`] makes the core's input from a recording, and reads the core's answers.

use std::sync::Arc;

use anyhow::Result;
use num_complex::Complex64;
use rand::RngCore;
use serde_json::{Map, Value};

use crate::design::Design;
use crate::engine::Engine;
use crate::sample::Sample;
use crate::settings::Settings;

#[derive(Clone)]
pub struct Estimator {
    pub host: Arc<dyn Host>,
    pub signals: Arc<dyn Signals>,
}

/// The samples that a host works on.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub rate: f64,
    /// The signal lies within this many Hz of 0.
    pub half_width_hz: f64,
    /// The lowest rate at which a recording holds enough of it.
    pub lowest_rate: f64,
}

/// The software around the core.
pub trait Host: Send + Sync {
    /// None if recordings hold the core's symbols themselves.
    fn band(&self) -> Option<Band>;

    /// Another core that does more of this host's work, and so takes its recordings. `settings` are this core's.
    fn stand_in(&self, _settings: &Settings) -> Result<Option<Design>> {
        Ok(None)
    }

    /// Starts on a recording. With `detailed`, each finding has its [`Detail`].
    fn begin<'a>(
        &self,
        engine: Box<dyn Engine>,
        variants: &'a dyn Variants,
        detailed: bool,
    ) -> Box<dyn Estimation + 'a>;

    /// What the core takes for one detailed estimate from a piece of [`Signals::symbols`].
    fn words(&self, symbols: &[Complex64]) -> Vec<Sample>;
}

/// Starts other configurations of a core, for a recording that needs one.
pub trait Variants {
    /// The same kind of engine with one `KEY=VALUE` more, and all of its settings.
    fn start_with(&self, assignment: &str) -> Result<(Box<dyn Engine>, Settings)>;
}

/// One recording's way through the host and the core.
pub trait Estimation {
    /// Takes samples at the band's rate, and gives the findings that are ready.
    fn feed(&mut self, samples: &[Complex64]) -> Result<Vec<Finding>>;

    /// Further samples would be of no use.
    fn is_sated(&self) -> bool;

    fn finish(&mut self) -> Result<Vec<Finding>>;

    /// What the user should know besides the findings.
    fn remarks(&self) -> &[String];
}

/// One estimate. Every offset in it counts from the centre of the channel.
#[derive(Clone, Debug)]
pub struct Finding {
    pub origin: Origin,
    pub cfo_hz: f64,
    /// From the data symbol alone.
    pub core_hz: f64,
    /// What the host had removed before the core.
    pub coarse_hz: Option<f64>,
    /// What reference symbols alone say.
    pub reference_hz: Option<f64>,
    /// The core found the symbols empty or hopeless.
    pub flagged: bool,
    /// Its origin has passed a check of its own.
    pub checked: bool,
    /// It is no result, like a frame that fails its check.
    pub is_void: bool,
    pub lqi: u8,
    pub detail: Option<Detail>,
}

/// What an estimate is of.
#[derive(Clone, Debug)]
pub enum Origin {
    /// The signal from this sample on, at the band's rate.
    Sample(u64),
    /// A transmitter that the host found in the recording.
    Station {
        id: StationId,
        /// What else is known of it: for JSON, and with the identity for a line of text.
        fields: Map<String, Value>,
        text: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StationId {
    /// The number's key in JSON.
    pub key: &'static str,
    pub number: u64,
}

/// How the core came to an estimate, for a plot.
#[derive(Clone, Debug)]
pub struct Detail {
    /// The constellation, without the correction and with it.
    pub before: Vec<Complex64>,
    pub after: Vec<Complex64>,
    /// Each candidate offset in Hz, with its error power.
    pub scores: Vec<(f64, f64)>,
    pub winner_hz: f64,
}

/// Test signals, piece by piece, with unit power in each symbol.
pub trait Signals: Send + Sync {
    /// The largest offset, unless the user chooses one.
    fn usual_ppm(&self) -> f64;

    /// For a signal that is one station's broadcast: a piece is then a whole recording.
    fn station(&self) -> Option<StationId>;

    fn estimates_per_piece(&self) -> usize;

    /// The Cramér-Rao bound on the RMS error of one block's estimate, in Hz.
    fn bound_hz(&self, snr_db: f64) -> f64;

    /// Sends one piece that is `offset_hz` off. A broadcast lasts for `frames` of its frames.
    fn send(&self, offset_hz: f64, frames: u64, medium: &mut dyn Medium);

    /// The signals that the core itself takes, with no host before it.
    fn symbols(&self) -> Arc<dyn Signals>;
}

/// Carries a test signal.
pub trait Medium {
    /// The source of the signal's data and of the noise alike.
    fn random(&mut self) -> &mut dyn RngCore;

    /// Adds the offset and the noise. The carrier's phase starts at `radians`, and gains `step`
    /// with each sample.
    fn carry(&mut self, samples: Vec<Complex64>, radians: f64, step: f64);
}

/// An offset in ppm counts at this carrier, so 1 ppm is 1 kHz.
pub const CARRIER_HZ: f64 = 1e9;
