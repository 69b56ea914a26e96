//! One run of `decode`: its warnings, and when its outputs appear.
//!
//! With files for input, the outputs appear at the end, or not at all. A pipe cannot be read again, so
//! then they are in place after every frame, and a signal or a fault only ends the input.

use std::io::Write;
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::{Error, Result};
use rxgen_io::{Journal, Output, Recording, interrupt};
use rxgen_lab::decode::Survey;
use rxgen_lab::engine::Engines;
use rxgen_receiver::{Design, Event};

use super::arguments::{Arguments, name};
use super::pace::{self, Pace};
use super::sink::{Outcome, Reading, Sink};
use crate::console::warn_of;

pub struct Session<'a> {
    pub arguments: &'a Arguments,
    /// Each recording's name and journal.
    journals: Vec<(String, Journal)>,
    is_live: bool,
    pace: Option<Pace>,
    /// The time, in a capture file, of the next recording's start.
    start: Duration,
    /// The first failure to write a live result.
    fault: Option<Error>,
}

impl<'a> Session<'a> {
    pub fn new(arguments: &'a Arguments, recordings: &[Recording]) -> Self {
        let named = arguments.files.iter().zip(recordings);
        let now = SystemTime::UNIX_EPOCH.elapsed().ok().filter(|_| arguments.is_for_wireshark);
        let session = Self {
            arguments,
            journals: named.map(|(path, each)| (name(path), each.journal.clone())).collect(),
            is_live: recordings.iter().any(Recording::is_live),
            pace: None,
            start: now.unwrap_or_default(),
            fault: None,
        };
        session.warn();
        session
    }

    pub fn engines(&mut self, design: &Design) -> Result<Engines> {
        self.warn();
        let engines = pace::engines(self.arguments, design, self.is_live)?;
        self.pace = self.is_live.then(|| Pace::new(&engines));
        Ok(engines)
    }

    /// Before a recording's first sample.
    pub fn begin(&mut self, path: &Path, recording: &Recording) -> Reading {
        let waited = self.waited();
        self.pace.iter_mut().for_each(|pace| pace.restart(waited));
        Reading::new(path, recording, self.start, self.is_live)
    }

    /// After `seconds` of the current recording.
    pub fn keep_pace(&mut self, seconds: f64) {
        let waited = self.waited();
        self.pace.iter_mut().for_each(|pace| pace.check(seconds, waited));
    }

    /// The events of one block of input.
    pub fn deliver(
        &mut self,
        sink: &mut impl Sink,
        events: &[Event],
        reading: &Reading,
    ) -> Result<()> {
        for event in events {
            self.bear(sink.take(event, reading))?;
        }
        if self.is_live {
            self.bear(sink.publish())?;
            self.warn();
        }
        Ok(())
    }

    /// After a recording's last sample.
    pub fn end(
        &mut self,
        sink: &mut impl Sink,
        survey: &Survey,
        reading: &Reading,
    ) -> Result<Outcome> {
        self.start += Duration::from_secs_f64(survey.seconds());
        self.warn();
        sink.end(survey, reading)
    }

    /// In a live run, an output that fails ends the input, so that the others can be finished.
    pub fn bear(&mut self, written: Result<()>) -> Result<()> {
        match written {
            Err(fault) if self.is_live => {
                self.fault.get_or_insert(fault);
                interrupt::request();
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Puts the outputs in place. Then it fails if a fault has ended the run.
    pub fn finish(mut self, outputs: impl Iterator<Item = Output>) -> Result<()> {
        let mut outputs: Vec<Output> = outputs.collect();
        for output in &mut outputs {
            self.bear(output.flush().map_err(Error::from))?;
        }
        outputs.into_iter().try_for_each(|output| self.bear(output.commit()))?;
        let of_input =
            |(name, journal): &(String, Journal)| Some(journal.take_fault()?.context(name.clone()));
        self.journals.iter().find_map(of_input).or(self.fault.take()).map_or(Ok(()), Err)
    }

    fn waited(&self) -> Duration {
        self.journals.iter().map(|(_, journal)| journal.waited()).sum()
    }

    fn warn(&self) {
        self.journals.iter().for_each(|(name, journal)| warn_of(name, journal));
    }
}

/// A warning may explain the error that ends the run.
impl Drop for Session<'_> {
    fn drop(&mut self) {
        self.warn();
    }
}
