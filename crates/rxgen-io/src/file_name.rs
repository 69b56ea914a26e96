//! What a recording's name says about it.

use std::path::Path;

use crate::encoding::Encoding;
use crate::format::Format;
use crate::units::parse_frequency;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct NameFacts {
    pub format: Option<Format>,
    pub rate: Option<f64>,
    pub centre_hz: Option<f64>,
}

impl NameFacts {
    pub fn of(path: &Path) -> Self {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let words: Vec<&str> = stem.split(['_', ' ', '-']).collect();
        let mut facts = Self::gqrx(&words).unwrap_or_else(|| Self::with_units(&words));
        facts.format = Format::from_extension(path).or(facts.format);
        facts
    }

    /// `gqrx_<date>_<time>_<frequency>_<rate>_fc`.
    fn gqrx(words: &[&str]) -> Option<Self> {
        let [.., "gqrx", _, _, centre, rate, "fc"] = words else { return None };
        let (centre_hz, rate) = (parse_frequency(centre).ok(), parse_frequency(rate).ok());
        Some(Self { format: Some(Format::Raw(Encoding::CF32)), rate, centre_hz })
    }

    /// `<frequency>_<rate>`, as in `x_433.92M_250k`; or words that end in `sps` and in `Hz`.
    ///
    /// A lone `4M` could be either, and two rates contradict each other: those say nothing.
    fn with_units(words: &[&str]) -> Self {
        let ending = |word: &str, ends: &[&str]| {
            ends.iter().any(|end| word.ends_with(end)).then(|| parse_frequency(word).ok())?
        };
        let only = |values: Vec<f64>| values.first().copied().filter(|_| values.len() == 1);
        let each =
            |ends: &[&str]| only(words.iter().filter_map(|word| ending(word, ends)).collect());
        let pair = |pair: &[&str]| {
            let (centre, rate) =
                (ending(pair[0], &["M", "G", "Hz"])?, ending(pair[1], &["k", "M"])?);
            (centre > rate).then_some((centre, rate))
        };
        let pair = words.windows(2).rev().find_map(pair);
        Self {
            format: None,
            rate: each(&["sps"]).or(pair.map(|pair| pair.1)).or(each(&["k"])),
            centre_hz: pair.map(|pair| pair.0).or(each(&["Hz"])).or(each(&["M", "G"])),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_what_they_state_and_no_more() {
        for (name, format, rate, centre_hz) in [
            ("g001_433.92M_250k.cu8", Some("cu8"), Some(250e3), Some(433.92e6)),
            ("lamp_2405M_4M.CS16", Some("cs16"), Some(4e6), Some(2405e6)),
            ("lamp_2.405GHz_10Msps.cfile", Some("cf32"), Some(10e6), Some(2405e6)),
            (
                "gqrx_20240101_120000_2425000000_8000000_fc.raw",
                Some("cf32"),
                Some(8e6),
                Some(2425e6),
            ),
            ("lamp_2405M.cs8", Some("cs8"), None, Some(2405e6)),
            ("a_250k_b_500k.bin", None, None, None),
            ("x_2405M_4M/001.raw", None, None, None),
        ] {
            let format = format.map(|name| name.parse().unwrap());
            assert_eq!(
                NameFacts::of(Path::new(name)),
                NameFacts { format, rate, centre_hz },
                "{name}"
            );
        }
    }
}
