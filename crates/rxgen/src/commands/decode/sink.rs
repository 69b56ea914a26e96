//! What becomes of a receiver's events, which differs between frames and soft bits.

use std::time::SystemTime;

use anyhow::Result;
use rxgen_io::Output;
use rxgen_lab::decode::Survey;
use rxgen_receiver::Event;

/// The recording that is being read.
pub struct Reading {
    pub file: String,
    /// When the file was last written. None for a pipe, whose frames are received now.
    pub date: Option<SystemTime>,
    pub rate: f64,
    /// Of the centre of the core's samples, if the recording says.
    pub frequency_hz: Option<f64>,
    /// For a core with a front end: each channel's distance from that.
    pub tunes_hz: Option<Vec<f64>>,
    /// The length of the recordings before this one.
    pub earlier_seconds: f64,
    /// A board reports neither its preambles nor its lock.
    pub is_from_board: bool,
}

impl Reading {
    /// With several channels: the centre at which they lie around this frequency.
    pub fn centre_around(&self, middle_hz: f64) -> Option<f64> {
        let tunes_hz = self.tunes_hz.as_ref().filter(|all| all.len() > 1)?;
        Some(middle_hz - tunes_hz.iter().sum::<f64>() / tunes_hz.len() as f64)
    }
}

/// How a recording went.
pub enum Outcome {
    /// What it gave, and in how long.
    Found(String),
    Missing {
        what: &'static str,
        /// Lines about what was seen instead.
        seen: Vec<String>,
    },
}

pub trait Sink {
    fn take(&mut self, event: &Event, reading: &Reading) -> Result<()>;

    /// At the end of each recording.
    fn end(&mut self, survey: &Survey, reading: &Reading) -> Result<Outcome>;

    /// The files, whole but not yet in place.
    fn finish(self) -> Result<Vec<Output>>;
}
