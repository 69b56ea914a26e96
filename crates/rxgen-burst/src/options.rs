//! The settings of `burst` and `burst-tx`.

use anyhow::{Result, ensure};
use rxgen_receiver::{Kind, Setting, Settings, with_front_end};
use strum::VariantNames;

use crate::format::Shape;
use crate::method::{
    Choice, Estimation, MOST_CANDIDATES, Method, SLOTTED_OFFSET, USUAL_OFFSET, USUAL_SYMBOL_RATE,
    WIDEST_WINDOW,
};
use crate::pilots::{CODES, MOST_PILOT_SYMBOLS, MOST_PILOTS};

const SYMBOL_RATES: [f64; 2] = [100.0, 1e6];
/// The ends of the range of `max_offset_hz`, as parts of the symbol rate.
const OFFSET_RANGE: [f64; 2] = [1.0 / 48.0, 1.0 / 8.0];
/// From this payload on, in bytes: the usual number of pilots.
const USUAL_PILOTS: [(usize, usize); 4] = [(4, 6), (9, 5), (21, 7), (45, 9)];

const SYMBOL_RATE: Setting = Setting {
    key: "symbol_rate",
    help: "Symbols a second. The sample rate is four times that.",
    kind: Kind::Number { min: SYMBOL_RATES[0], max: SYMBOL_RATES[1], default: USUAL_SYMBOL_RATE },
};

const PAYLOAD: Setting = Setting {
    key: "payload",
    help: "Bytes in a burst, without the CRC.",
    kind: Kind::Whole { min: 4, max: 64, default: Shape::USUAL.payload_bytes },
};

const PILOT_SYMBOLS: Setting = Setting {
    key: "pilot_symbols",
    help: "Known symbols in each pilot.",
    kind: Kind::Count { choices: &[2, 4, MOST_PILOT_SYMBOLS], default: Shape::USUAL.pilot_length },
};

const PILOTS: Setting = Setting {
    key: "pilots",
    help: "Pilots in a burst. Unless chosen: 6 up to a payload of 8, 5 up to 20, 7 up to 44, and 9 above.",
    kind: Kind::Whole { min: 3, max: MOST_PILOTS, default: Shape::USUAL.pilots },
};

const CODE: Setting = Setting {
    key: "code",
    help: "The network's pilot pattern and scrambling. A receiver hears only its own code.",
    kind: Kind::Whole { min: 0, max: CODES.len() - 1, default: Shape::USUAL.code },
};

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
    help: "The largest carrier offset to search: 1/48 to 1/8 of symbol_rate. Unless chosen, 1000 for each 9600 symbols a second, or 400 with a strobe.",
    kind: Kind::Number {
        min: 2.0,
        max: OFFSET_RANGE[1] * SYMBOL_RATES[1],
        default: Method::USUAL.max_offset_hz,
    },
};

const CANDIDATES: Setting = Setting {
    key: "candidates",
    help: "Offsets that look alike to the pilots, among which to choose. Unless chosen, they follow the pilots' spacing.",
    kind: Kind::Whole { min: 3, max: MOST_CANDIDATES, default: Method::USUAL.candidates },
};

const CHOICE: Setting = Setting {
    key: "choice",
    help: "How a candidate wins. crc: the first to pass, in order of distance, with retries. likelihood: the likeliest that passes.",
    kind: Kind::Word { choices: Choice::VARIANTS, default: "crc" },
};

const CHANNEL: Setting = Setting {
    key: "channel",
    help: "The channel between pilots. fit: a line through all of them, and in retries a parabola or interpolation.",
    kind: Kind::Word { choices: Estimation::VARIANTS, default: "fit" },
};

pub const RECEIVER: &[Setting] = with_front_end![
    SYMBOL_RATE,
    PAYLOAD,
    PILOT_SYMBOLS,
    PILOTS,
    CODE,
    BRANCHES,
    STROBE,
    WINDOW,
    MAX_OFFSET,
    CANDIDATES,
    CHOICE,
    CHANNEL
];
pub const TRANSMITTER: &[Setting] = &[SYMBOL_RATE, PAYLOAD, PILOT_SYMBOLS, PILOTS, CODE];
pub const SEARCH: &[Setting] =
    &[SYMBOL_RATE, PAYLOAD, PILOT_SYMBOLS, PILOTS, CODE, BRANCHES, MAX_OFFSET];
pub const DECODER: &[Setting] = &[PAYLOAD];

pub fn shape(settings: &Settings) -> Shape {
    Shape {
        payload_bytes: settings.count(PAYLOAD),
        pilot_length: settings.count(PILOT_SYMBOLS),
        pilots: settings.count(PILOTS),
        code: settings.count(CODE),
    }
}

pub fn method(settings: &Settings) -> Method {
    Method {
        shape: shape(settings),
        symbol_rate: settings.number(SYMBOL_RATE),
        branches: settings.count(BRANCHES),
        max_offset_hz: settings.number(MAX_OFFSET),
        candidates: settings.count(CANDIDATES),
        choice: settings.choice(CHOICE),
        estimation: settings.choice(CHANNEL),
        window: settings.flag(STROBE).then(|| settings.count(WINDOW)),
    }
}

/// To four digits, so that a user can type what a message or a manifest shows.
fn tidy(hz: f64) -> f64 {
    format!("{hz:.3e}").parse().unwrap_or(hz)
}

pub fn complete_shape(settings: &mut Settings) -> Result<()> {
    let bytes = settings.count(PAYLOAD);
    if let Some(&(_, pilots)) = USUAL_PILOTS.iter().rfind(|(from, _)| *from <= bytes) {
        settings.suggest(PILOTS, pilots);
    }
    Ok(())
}

pub fn complete_search(settings: &mut Settings) -> Result<()> {
    complete_shape(settings)?;
    let rate = settings.number(SYMBOL_RATE);
    let usual = if settings.flag(STROBE) { SLOTTED_OFFSET } else { USUAL_OFFSET };
    settings.suggest(MAX_OFFSET, tidy(usual * rate));
    let (hz, [least, most]) = (settings.number(MAX_OFFSET), OFFSET_RANGE.map(|part| part * rate));
    ensure!(
        (least.min(tidy(least))..=most.max(tidy(most))).contains(&hz),
        "`max_offset_hz` must be {} to {} at a `symbol_rate` of {rate}, not {hz}",
        tidy(least),
        tidy(most)
    );
    Ok(())
}

pub fn complete(settings: &mut Settings) -> Result<()> {
    complete_search(settings)?;
    let usual = Settings::defaults(&[]).count(WINDOW);
    ensure!(
        settings.flag(STROBE) || settings.count(WINDOW) == usual,
        "`window` is the search around a slot strobe; add strobe=true"
    );
    let method = method(settings);
    settings.suggest(CANDIDATES, method.usual_candidates());
    let (hz, fewest) = (method.max_offset_hz, method.fewest_candidates());
    let (candidates, spacing) = (settings.count(CANDIDATES), method.shape.pilot_spacing());
    ensure!(
        candidates >= fewest,
        "a `max_offset_hz` of {hz} needs at least {fewest} `candidates`, as they lie {} Hz apart",
        tidy(method.alias_hz())
    );
    ensure!(
        candidates <= spacing,
        "pilots {spacing} symbols apart leave at most {spacing} `candidates`; more would repeat them"
    );
    Ok(())
}
