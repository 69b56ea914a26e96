//! The settings of `burst`.

use anyhow::{Result, ensure};

use crate::method::{ALIAS_HZ, Choice, Estimator, Method};
use rxgen_receiver::{Kind, Setting, Settings};

const BRANCHES: Setting = Setting {
    key: "branches",
    help: "Antennas, combined at maximal ratio.",
    kind: Kind::Count { choices: &[1, 2, 3], default: 1 },
};

const STROBE: Setting = Setting {
    key: "strobe",
    help: "Take a slot strobe on s_axis_tuser, and from the first one on search only around each.",
    kind: Kind::Flag { default: false },
};

const WINDOW: Setting = Setting {
    key: "window",
    help: "Symbols that are searched around a strobe.",
    kind: Kind::Whole { min: 3, max: 9, default: 5 },
};

const MAX_OFFSET: Setting = Setting {
    key: "max_offset_hz",
    help: "The largest carrier offset to search. 400 with a strobe, unless chosen.",
    kind: Kind::Number { min: 200.0, max: 1200.0, default: 1000.0 },
};

const CANDIDATES: Setting = Setting {
    key: "candidates",
    help: "Offsets, 267 Hz apart, among which to choose.",
    kind: Kind::Whole { min: 3, max: 15, default: 7 },
};

const CHOICE: Setting = Setting {
    key: "choice",
    help: "How a candidate wins. crc: the first to pass, in order of distance, with retries. likelihood: the likeliest that passes.",
    kind: Kind::Word { choices: &["crc", "likelihood", "distance", "variance"], default: "crc" },
};

const CHANNEL: Setting = Setting {
    key: "channel",
    help: "The channel between pilots. fit: a line through all five, and in retries a parabola or interpolation.",
    kind: Kind::Word { choices: &["fit", "interpolate", "average2", "average3"], default: "fit" },
};

pub const RECEIVER: &[Setting] =
    &[BRANCHES, STROBE, WINDOW, MAX_OFFSET, CANDIDATES, CHOICE, CHANNEL];
pub const SEARCH: &[Setting] = &[BRANCHES, MAX_OFFSET];

pub fn method(settings: &Settings) -> Method {
    Method {
        branches: settings.count(BRANCHES),
        max_offset_hz: settings.number(MAX_OFFSET),
        candidates: settings.count(CANDIDATES),
        choice: match settings.text(CHOICE).as_str() {
            "distance" => Choice::Distance,
            "variance" => Choice::Variance,
            "likelihood" => Choice::Likelihood,
            _ => Choice::Crc,
        },
        estimator: match settings.text(CHANNEL).as_str() {
            "interpolate" => Some(Estimator::Interpolation),
            "average2" => Some(Estimator::Average(2)),
            "average3" => Some(Estimator::Average(3)),
            _ => None,
        },
        window: settings.flag(STROBE).then(|| settings.count(WINDOW)),
    }
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    if settings.flag(STROBE) {
        settings.suggest(MAX_OFFSET, 400.0);
    }
    let usual = Settings::defaults(&[]).count(WINDOW);
    ensure!(
        settings.flag(STROBE) || settings.count(WINDOW) == usual,
        "`window` is the search around a slot strobe; add strobe=true"
    );
    // The search tells only which third of the range a burst is in.
    let hz = settings.number(MAX_OFFSET);
    let fewest = 2 * ((hz / 3.0 + 201.0) / ALIAS_HZ) as usize + 1;
    ensure!(
        settings.count(CANDIDATES) >= fewest,
        "a `max_offset_hz` of {hz} needs at least {fewest} `candidates`"
    );
    Ok(())
}
