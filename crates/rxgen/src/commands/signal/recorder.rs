//! Writes samples as they are made, so a long transmission needs no memory.

use std::path::PathBuf;

use anyhow::Result;
use num_complex::Complex64;
use rxgen_io::{Encoding, Format, SampleWriter};

use super::arguments::Arguments;
use crate::console::{note, usage};

/// Takes samples whose antennas take turns.
pub struct Recorder {
    writers: Vec<SampleWriter>,
    /// A format with integers is among them.
    limited: bool,
    clipped: bool,
    outcome: Result<()>,
}

impl Recorder {
    pub fn create(arguments: &Arguments, antennas: usize, rate: f64) -> Result<Self> {
        let given = arguments.out.len();
        if given != antennas {
            return Err(usage(format!("give one --out for each antenna: {antennas}, not {given}")));
        }
        let (mut formats, mut paths) = (Vec::new(), Vec::new());
        for out in &arguments.out {
            let format = arguments.format.or(Format::from_extension(out)).ok_or_else(|| {
                usage(format!("the extension names no format; add --format {}", Format::NAMES))
            })?;
            paths.extend(SampleWriter::paths(out, format));
            formats.push(format);
        }
        arguments.settings.protect(&[], &paths.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
        let floats = [Format::Sigmf, Format::Raw(Encoding::CF32), Format::Raw(Encoding::CF64)];
        let limited = formats.iter().any(|format| !floats.contains(format));
        let create = |(out, format): (&PathBuf, Format)| SampleWriter::create(out, format, rate);
        let writers = arguments.out.iter().zip(formats).map(create).collect::<Result<_>>()?;
        Ok(Self { writers, limited, clipped: false, outcome: Ok(()) })
    }

    /// Fails if a write has failed since the last call.
    pub fn check(&mut self) -> Result<()> {
        std::mem::replace(&mut self.outcome, Ok(()))
    }

    pub fn commit(self) -> Result<()> {
        self.outcome?;
        if self.clipped && self.limited {
            note("some samples exceed full scale and were clipped; lower --level, or write cf32");
        }
        self.writers.into_iter().try_for_each(SampleWriter::commit)
    }
}

impl Extend<Complex64> for Recorder {
    fn extend<I: IntoIterator<Item = Complex64>>(&mut self, samples: I) {
        let antennas = (0..self.writers.len()).cycle();
        self.outcome = samples.into_iter().zip(antennas).try_for_each(|(sample, antenna)| {
            self.clipped |= sample.re.abs().max(sample.im.abs()) > 1.0;
            self.writers[antenna].write(&[sample])
        });
    }
}
