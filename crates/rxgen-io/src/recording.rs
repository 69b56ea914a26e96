//! Opens a recording of any format, and settles its rate and frequency.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::contents::{Contents, read_contents};
use crate::encoding::Encoding;
use crate::file_name::NameFacts;
use crate::format::Format;
use crate::journal::Journal;
use crate::reader::SampleReader;
use crate::retuning::Retuner;
use crate::storage::{Item, Span, Stored};
use crate::units::hertz;
use crate::{sigmf, wav};

/// A frequency that is given names a capture's if it is this near.
const SAME_HZ: f64 = 1.0;

/// What a caller knows of a recording, and what it can use.
#[derive(Clone, Copy, Default)]
pub struct Opening {
    /// All three override what the recording says.
    pub format: Option<Format>,
    pub rate: Option<f64>,
    pub centre_hz: Option<f64>,
    /// The rate of a recording that gives none.
    pub fallback_rate: Option<f64>,
    /// A mono WAV file, or a stereo one with equal channels, is an FM receiver's audio.
    pub takes_audio: bool,
    /// The rate in which the frames of a HackRF Pro's stream are timed. None refuses such a stream.
    pub stream_rate: Option<f64>,
    /// To follow a channel through retunes: where it lies, and whether the caller exchanges I and Q.
    pub offset_hz: f64,
    pub swap_iq: bool,
}

pub struct Recording {
    pub encoding: Encoding,
    pub rate: f64,
    /// The frequency that the radio was tuned to, if the recording says. After a retune, the samples
    /// are moved back to it.
    pub centre_hz: Option<f64>,
    /// Each sample has the audio as both I and Q.
    pub is_audio: bool,
    /// It is a HackRF Pro's stream of frames, for [`Self::bytes`], and has no samples.
    pub is_stream: bool,
    /// Every file that it is read from.
    pub files: Vec<PathBuf>,
    pub journal: Journal,
    pub(crate) metadata: Option<String>,
    pub(crate) place: Box<dyn Fn() -> Option<Span>>,
    samples: Stored,
    retuner: Retuner,
}

impl Recording {
    /// `-` is standard input. `format` and `rate` override what the recording says.
    pub fn open(path: &Path, format: Option<Format>, rate: Option<f64>) -> Result<Self> {
        Self::open_with(path, Opening { format, rate, ..Opening::default() })
    }

    pub fn open_with(path: &Path, opening: Opening) -> Result<Self> {
        let journal = Journal::default();
        // A warning may hold the cause of the error.
        Self::settle(path, opening, &journal).map_err(|error| match &journal.take_warnings()[..] {
            [] => error,
            warnings => anyhow!("{error:#}\n  warning: {}", warnings.join("\n  warning: ")),
        })
    }

    fn settle(path: &Path, opening: Opening, journal: &Journal) -> Result<Self> {
        let [metadata, _] = sigmf::pair(path);
        let is_base_name = path.as_os_str() != "-" && !path.exists() && metadata.exists();
        let item = Item::find(if is_base_name { &metadata } else { path }, journal)?;
        let named = NameFacts::of(&item.name).or(NameFacts::of(&item.outer_name()));
        let (format, mut contents) = read_contents(&item, opening, named.format)?;
        let Contents { encoding, ref samples, .. } = contents;
        ensure!(
            opening.takes_audio || !encoding.is_mono,
            "it is a mono WAV file; I and Q need two channels. Only `decode` takes FM audio, for FSK and GMSK without `input_rate`"
        );
        let is_audio = encoding.is_mono
            || opening.takes_audio
                && format == Format::Wav
                && samples.inspect(|source| wav::has_equal_channels(source, encoding))?;
        let is_stream = format == Format::HackrfPro;
        let rate = if is_stream {
            let refusal = "it holds the frames that a HackRF Pro has received, and no samples";
            opening.stream_rate.context(refusal)?
        } else {
            let stated = opening.rate.or(contents.rate.filter(|&rate| rate != 0.0));
            stated.map_or_else(|| named_rate(&named.rates, opening.fallback_rate), Ok)?
        };
        ensure!(rate > 0.0, "the sample rate is {rate}; it must be positive");
        let stated_hz = opening.centre_hz.or(contents.centre_hz);
        let centre_hz = stated_hz.or_else(|| named_centre(&named.centres_hz, journal));

        let mut tuned = contents.tunings.iter().map(|tuning| tuning.centre_hz);
        let chosen = tuned.find(|hz| centre_hz.is_some_and(|centre| (centre - hz).abs() < SAME_HZ));
        let channel = (chosen.or(contents.centre_hz).unwrap_or(0.0), opening.offset_hz);
        let retuner = Retuner::new(&contents.tunings, channel, rate, opening.swap_iq, journal);
        // A redirected standard input is a file too.
        contents
            .files
            .insert(0, if path.as_os_str() == "-" { "/dev/stdin".into() } else { item.path });
        let Contents { samples, files, metadata, place, .. } = contents;
        let journal = journal.clone();
        Ok(Self {
            encoding,
            rate,
            centre_hz,
            is_audio,
            is_stream,
            files,
            journal,
            metadata,
            place,
            samples,
            retuner,
        })
    }

    /// Whether it can be read more than once.
    pub fn is_file(&self) -> bool {
        self.samples.is_repeatable()
    }

    /// It comes from a pipe or a device, and may never end. A redirected file does not.
    pub fn is_live(&self) -> bool {
        self.samples.is_live
    }

    pub(crate) fn is_retuned(&self) -> bool {
        self.retuner.is_needed()
    }

    /// Starts at the first sample.
    pub fn bytes(&mut self) -> Result<Box<dyn Read>> {
        self.samples.open()
    }

    /// Starts at the first sample.
    pub fn reader(&mut self) -> Result<SampleReader> {
        SampleReader::new(&self.samples, self.encoding, self.retuner.clone())
    }
}

fn choices(values: &[f64]) -> String {
    values.iter().map(|&value| hertz(value)).collect::<Vec<String>>().join(" or ")
}

fn named_rate(rates: &[f64], fallback: Option<f64>) -> Result<f64> {
    match (rates, fallback) {
        (&[rate], _) | ([], Some(rate)) => Ok(rate),
        (_, Some(rate)) if rates.contains(&rate) => Ok(rate),
        ([], None) => bail!(
            "the sample rate is unknown: no header, metadata or name gives it. Add --rate, as in --rate 4M"
        ),
        _ => bail!(
            "its name could mean a sample rate of {}. Which is it? Add --rate",
            choices(rates)
        ),
    }
}

fn named_centre(centres_hz: &[f64], journal: &Journal) -> Option<f64> {
    if centres_hz.len() > 1 {
        journal.warn(format!(
            "its name could mean a tuned frequency of {}, so none is used. Which is it? `decode` takes --frequency",
            choices(centres_hz)
        ));
    }
    centres_hz.first().copied().filter(|_| centres_hz.len() == 1)
}
