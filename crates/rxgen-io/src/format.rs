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
    /// An array that NumPy has saved.
    Npy,
    /// A recording of SDRangel.
    Sdriq,
    /// No samples, but the frames that a design on a HackRF Pro has received.
    HackrfPro,
}

/// Each format's name, and the other extensions that state it.
const FORMATS: [(&str, Format, &[&str]); 11] = [
    ("cf32", Format::Raw(Encoding::CF32), &["fc32", "cfile", "complex"]),
    ("cf64", Format::Raw(Encoding::CF64), &["fc64"]),
    ("cs16", Format::Raw(Encoding::CS16), &["sc16", "ci16", "complex32s", "c16"]),
    ("cu16", Format::Raw(Encoding::CU16), &["complex32u"]),
    ("cs8", Format::Raw(Encoding::CS8), &["sc8", "ci8", "complex16s", "c8"]),
    ("cu8", Format::Raw(Encoding::CU8), &["complex16u"]),
    ("wav", Format::Wav, &["wave", "rf64"]),
    ("sigmf", Format::Sigmf, &["sigmf-meta", "sigmf-data"]),
    ("npy", Format::Npy, &[]),
    ("sdriq", Format::Sdriq, &[]),
    ("hackrf-pro", Format::HackrfPro, &[]),
];

impl Format {
    /// Those that can be written.
    pub const NAMES: &str = "cf32, cf64, cs16, cu16, cs8, cu8, wav or sigmf";
    pub(crate) const READ_NAMES: &str =
        "cf32, cf64, cs16, cu16, cs8, cu8, wav, sigmf, npy or sdriq";

    /// None for an encoding that only a header can state.
    pub(crate) fn name(self) -> Option<&'static str> {
        FORMATS.iter().find(|entry| entry.1 == self).map(|entry| entry.0)
    }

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
        named.map(|entry| entry.1).with_context(|| format!("expected {}", Self::READ_NAMES))
    }
}
