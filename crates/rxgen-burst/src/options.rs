//! The settings of `burst`.

use anyhow::{Result, ensure};
use rxgen_receiver::{Kind, Setting, Settings, with_front_end};
use strum::VariantNames;

use crate::method::{Choice, Estimation, MOST_CANDIDATES, Method, WIDEST_WINDOW};

/// The usual `max_offset_hz` with a strobe.
const SLOTTED_OFFSET_HZ: f64 = 400.0;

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
    kind: Kind::Whole { min: 3, max: WIDEST_WINDOW, default: 5 },
};

const MAX_OFFSET: Setting = Setting {
    key: "max_offset_hz",
    help: "The largest carrier offset to search. 400 with a strobe, unless chosen.",
    kind: Kind::Number { min: 200.0, max: 1200.0, default: 1000.0 },
};

const CANDIDATES: Setting = Setting {
    key: "candidates",
    help: "Offsets, 267 Hz apart, among which to choose.",
    kind: Kind::Whole { min: 3, max: MOST_CANDIDATES, default: 7 },
};

const CHOICE: Setting = Setting {
    key: "choice",
    help: "How a candidate wins. crc: the first to pass, in order of distance, with retries. likelihood: the likeliest that passes.",
    kind: Kind::Word { choices: Choice::VARIANTS, default: "crc" },
};

const CHANNEL: Setting = Setting {
    key: "channel",
    help: "The channel between pilots. fit: a line through all five, and in retries a parabola or interpolation.",
    kind: Kind::Word { choices: Estimation::VARIANTS, default: "fit" },
};

pub const RECEIVER: &[Setting] =
    with_front_end![BRANCHES, STROBE, WINDOW, MAX_OFFSET, CANDIDATES, CHOICE, CHANNEL];
pub const SEARCH: &[Setting] = &[BRANCHES, MAX_OFFSET];

pub fn method(settings: &Settings) -> Method {
    Method {
        branches: settings.count(BRANCHES),
        max_offset_hz: settings.number(MAX_OFFSET),
        candidates: settings.count(CANDIDATES),
        choice: settings.choice(CHOICE),
        estimation: settings.choice(CHANNEL),
        window: settings.flag(STROBE).then(|| settings.count(WINDOW)),
    }
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    if settings.flag(STROBE) {
        settings.suggest(MAX_OFFSET, SLOTTED_OFFSET_HZ);
    }
    let usual = Settings::defaults(&[]).count(WINDOW);
    ensure!(
        settings.flag(STROBE) || settings.count(WINDOW) == usual,
        "`window` is the search around a slot strobe; add strobe=true"
    );
    let (hz, fewest) = (settings.number(MAX_OFFSET), method(settings).fewest_candidates());
    ensure!(
        settings.count(CANDIDATES) >= fewest,
        "a `max_offset_hz` of {hz} needs at least {fewest} `candidates`"
    );
    Ok(())
}
