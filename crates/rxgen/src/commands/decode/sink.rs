//! What becomes of a receiver's events, which differs between frames and soft bits.

use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::Result;
use rxgen_io::{Output, Recording};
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
    /// The time of its first sample in a capture file.
    pub start: Duration,
    /// The run has a pipe for its input, so its outputs are published after every frame.
    pub is_live: bool,
    /// A board reports neither its preambles nor its lock.
    pub is_from_board: bool,
}

impl Reading {
    /// For a core without a front end, on the host, at the recording's centre.
    pub fn new(path: &Path, recording: &Recording, start: Duration, is_live: bool) -> Self {
        let file = recording.files[0]
            .metadata()
            .ok()
            .filter(|file| file.is_file() && path.as_os_str() != "-");
        Self {
            file: path.to_string_lossy().into_owned(),
            date: file.and_then(|file| file.modified().ok()),
            rate: recording.rate,
            frequency_hz: recording.centre_hz,
            tunes_hz: None,
            start,
            is_live,
            is_from_board: false,
        }
    }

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

    /// Puts its files in place as they are so far, each of them valid.
    fn publish(&mut self) -> Result<()>;

    /// At the end of each recording.
    fn end(&mut self, survey: &Survey, reading: &Reading) -> Result<Outcome>;

    /// The files, whole but not yet in place.
    fn finish(self) -> Result<Vec<Output>>;
}
