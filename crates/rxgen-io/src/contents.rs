//! Chooses a file's format from what is given, its header and its name, and reads it as that.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::encoding::Encoding;
use crate::format::{Format, extension};
use crate::recognition::{self, title};
use crate::recording::Opening;
use crate::retuning::Tuning;
use crate::storage::{Item, Span, Stored};
use crate::{hackrf, npy, portapack, sdriq, sigmf, wav};

/// What a file of any format says of itself.
pub(crate) struct Contents {
    pub encoding: Encoding,
    /// I and Q in turn, and nothing else.
    pub samples: Stored,
    pub rate: Option<f64>,
    pub centre_hz: Option<f64>,
    pub tunings: Vec<Tuning>,
    /// Any that it has read besides the one that was named.
    pub files: Vec<PathBuf>,
    /// SigMF's, as JSON.
    pub metadata: Option<String>,
    /// Finds where in a file the samples lie, if other software could read them there.
    pub place: Box<dyn Fn() -> Option<Span>>,
}

impl Contents {
    pub fn new(encoding: Encoding, samples: Stored) -> Self {
        let (tunings, files, stored) = (Vec::new(), Vec::new(), samples.clone());
        let place = Box::new(move || stored.span());
        Self {
            encoding,
            samples,
            rate: None,
            centre_hz: None,
            tunings,
            files,
            metadata: None,
            place,
        }
    }
}

pub(crate) fn read_contents(
    item: &Item,
    opening: Opening,
    named: Option<Format>,
) -> Result<(Format, Contents)> {
    let (beginning, journal) = (item.bytes.beginning()?, &item.bytes.journal);
    ensure!(!beginning.is_empty(), "it is empty");
    if let (Some(Format::Raw(_)), Some(what)) = (opening.format, item.hidden_packing()) {
        journal.warn(format!("it is {what}, so --format is taken for what that holds"));
    }
    let is_sigmf = extension(&item.name).starts_with("sigmf-");
    let proven =
        if is_sigmf { Some(Format::Sigmf) } else { recognition::header_format(&beginning) };
    let format = match (opening.format, proven) {
        (Some(Format::Raw(encoding)), Some(Format::Sigmf)) => {
            return Ok((Format::Sigmf, sigmf_as(item, encoding)?));
        }
        (Some(given), Some(proven)) if given != proven => {
            // Any bytes can be read as raw samples, and SigMF can describe any file.
            let is_possible = matches!(given, Format::Raw(_))
                || given == Format::Sigmf && sigmf::pair(&item.name)[0].exists();
            let (name, what) = (given.name().unwrap_or_default(), title(proven));
            match (is_possible, given) {
                (true, Format::Sigmf) => {}
                (true, _) => journal.warn(format!(
                    "it is {what}, but is read as raw {name}, header and all; leave out --format"
                )),
                (false, _) => {
                    journal.warn(format!("it is {what}, and is read as one, not as {name}"))
                }
            }
            if is_possible { given } else { proven }
        }
        (given, proven) => {
            given.or(proven).or(named).map_or_else(|| unnamed(item, &beginning), Ok)?
        }
    };
    let contents = match format {
        Format::Raw(encoding) => {
            if let Some(what) = contradiction(&beginning, encoding).filter(|_| proven.is_none()) {
                journal.warn(format!("it is read as {}, but {what}", title(format)));
            }
            let mut contents = Contents::new(encoding, item.bytes.clone());
            portapack::complete(&mut contents, item).map(|()| contents)
        }
        Format::HackrfPro => Ok(Contents::new(Encoding::CS8, item.bytes.clone())),
        Format::Sigmf if item.name == Path::new("-") => {
            bail!("SigMF needs its metadata file; for a pipe, give a raw --format and --rate")
        }
        Format::Sigmf => sigmf::open(item),
        Format::Wav => wav::open(&item.bytes),
        Format::Npy => npy::open(&item.bytes),
        Format::Sdriq => sdriq::open(&item.bytes, &beginning, opening.rate.is_some()),
    };
    if let Some(what) = appearance(&beginning).filter(|_| contents.is_err() && proven.is_none()) {
        journal.warn(what);
    }
    Ok((format, contents?))
}

/// With an encoding that overrides the metadata's. The samples' own file can then do without any.
fn sigmf_as(item: &Item, encoding: Encoding) -> Result<Contents> {
    let contents = match sigmf::open(item) {
        Err(_) if extension(&item.name) == "sigmf-data" => {
            Contents::new(encoding, item.bytes.clone())
        }
        outcome => outcome?,
    };
    if contents.encoding != encoding {
        item.bytes.journal.warn(format!(
            "it is read as {}, but it is a SigMF recording of {}; leave out --format",
            title(Format::Raw(encoding)),
            contents.encoding.datatype().unwrap_or_default()
        ));
    }
    Ok(Contents { encoding, ..contents })
}

/// The format of a file that neither a header nor a name describes.
fn unnamed(item: &Item, beginning: &[u8]) -> Result<Format> {
    let mut start = Vec::new();
    item.bytes
        .inspect(|source| Ok(source.take(hackrf::TELLING_BYTES).read_to_end(&mut start)?))?;
    if hackrf::looks_like_stream(&start) {
        return Ok(Format::HackrfPro);
    }
    if let Some(what) = recognition::foreign(beginning) {
        bail!("it is {what}, which no --format reads");
    }
    let guess = appearance(beginning).map_or(String::new(), |what| format!("; {what}"));
    bail!(
        "the format is unknown: no header or name gives it. Add --format {}{guess}",
        Format::READ_NAMES
    )
}

/// What a file without a known header seems to be.
fn appearance(beginning: &[u8]) -> Option<String> {
    let raw = |encoding| {
        format!("its bytes look like {0}: try --format {0}", title(Format::Raw(encoding)))
    };
    let foreign = recognition::foreign(beginning).map(|what| format!("it is {what}"));
    foreign.or_else(|| recognition::likely_encoding(beginning).map(raw))
}

fn contradiction(beginning: &[u8], encoding: Encoding) -> Option<String> {
    if recognition::likely_encoding(beginning) == Some(encoding)
        || hackrf::looks_like_stream(beginning)
    {
        return None;
    }
    appearance(beginning)
}
