//! The formats that `--format` names.

use std::path::Path;
use std::str::FromStr;

use anyhow::{Context, Error};

use crate::encoding::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Interleaved I and Q, with no header.
    Raw(Encoding),
    Wav,
    Sigmf,
    /// No samples, but the frames that a design on a HackRF Pro has received.
    HackrfPro,
}

/// Each format's name, and the other extensions that state it.
const FORMATS: [(&str, Format, &[&str]); 7] = [
    ("cf32", Format::Raw(Encoding::CF32), &["fc32", "cfile", "complex"]),
    ("cs16", Format::Raw(Encoding::CS16), &["sc16", "ci16", "complex32s"]),
    ("cs8", Format::Raw(Encoding::CS8), &["sc8", "ci8", "complex16s"]),
    ("cu8", Format::Raw(Encoding::CU8), &["complex16u"]),
    ("wav", Format::Wav, &["wave", "rf64"]),
    ("sigmf", Format::Sigmf, &["sigmf-meta", "sigmf-data"]),
    ("hackrf-pro", Format::HackrfPro, &[]),
];

impl Format {
    pub const NAMES: &str = "cf32, cs16, cs8, cu8, wav or sigmf";

    pub fn from_extension(path: &Path) -> Option<Self> {
        let extension = extension(path);
        let states = |(name, _, others): &&(&str, Format, &[&str])| {
            *name == extension || others.contains(&extension.as_str())
        };
        FORMATS.iter().find(states).map(|entry| entry.1)
    }
}

/// In lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let named = FORMATS.iter().find(|(name, ..)| name.eq_ignore_ascii_case(text));
        named.map(|entry| entry.1).with_context(|| format!("expected {}", Self::NAMES))
    }
}
