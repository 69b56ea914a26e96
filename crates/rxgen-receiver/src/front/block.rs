//! The block `front-end`, for a receiver of the user's own.

use anyhow::{Result, ensure};
use rxgen_front_end::{Band, Plan, Request};
use rxgen_io::hertz;

use super::options::{FASTEST_RATE, INPUT_BITS, INPUT_RATE, MULTIPLIERS, TUNE_HZ, check_channels};
use crate::entry::{Entry, Recipe};
use crate::setting::{Kind, Setting};
use crate::settings::Settings;

/// The pass band's edge against the slower rate: unless chosen, at the most, and at the least.
const USUAL_PASS: f64 = 0.15;
const WIDEST_PASS: f64 = 0.42;
const NARROWEST_PASS: f64 = 0.01;
/// The stop band's edge against the pass band's: unless chosen, and at the least.
const USUAL_STOP: f64 = 1.5;
const NEAREST_STOP: f64 = 1.2;
/// The fewest clocks between outputs that the resampler can give.
const OUTPUT_CLOCKS: usize = 4;

const RATE: Setting = Setting {
    help: "The ADC's sample rate.",
    kind: Kind::Number { min: 10.0, max: FASTEST_RATE, default: 2.4e6 },
    ..INPUT_RATE
};

const TUNE: Setting = Setting {
    help: "The channel's distance from the ADC's centre.",
    kind: Kind::Number { min: -FASTEST_RATE / 2.0, max: FASTEST_RATE / 2.0, default: 0.0 },
    ..TUNE_HZ
};

const OUTPUT_RATE: Setting = Setting {
    key: "output_rate",
    help: "The channel's sample rate.",
    kind: Kind::Number { min: 10.0, max: FASTEST_RATE, default: 76_800.0 },
};

const PASS: Setting = Setting {
    key: "pass_hz",
    help: "The gain is flat this far from the channel's centre. auto is 0.15 of the slower rate.",
    kind: Kind::Automatic { min: 0.1, max: FASTEST_RATE / 2.0 },
};

const STOP: Setting = Setting {
    key: "stop_hz",
    help: "Signals are rejected from this distance on. auto is 1.5 times `pass_hz`.",
    kind: Kind::Automatic { min: 0.1, max: FASTEST_RATE },
};

const REJECTION: Setting = Setting {
    key: "rejection_db",
    help: "By how much; at most 18 dB and 6 for each of the ADC's bits are used.",
    kind: Kind::Number { min: 50.0, max: 90.0, default: 75.0 },
};

const FORM: Setting = Setting {
    help: "false builds it from logic alone.",
    kind: Kind::Flag { default: true },
    ..MULTIPLIERS
};

pub const ENTRIES: &[Entry] = &[Entry::new(
    "front-end",
    &[RATE, INPUT_BITS, TUNE, OUTPUT_RATE, PASS, STOP, REJECTION, FORM],
    Recipe::FrontEnd(|settings| Plan::new(request(settings))),
)
.completed_by(complete)];

fn request(settings: &Settings) -> Request {
    let (input_rate, output_rate) = (settings.number(RATE), settings.number(OUTPUT_RATE));
    let pass_hz = settings.optional(PASS).unwrap_or(USUAL_PASS * input_rate.min(output_rate));
    Request {
        input_rate,
        input_bits: settings.count(INPUT_BITS),
        tunes_hz: vec![settings.number(TUNE)],
        output_rate,
        output_clocks: OUTPUT_CLOCKS,
        band: Band {
            pass_hz,
            stop_hz: settings.optional(STOP).unwrap_or(USUAL_STOP * pass_hz),
            rejection_db: settings.number(REJECTION),
            bit_rate: pass_hz,
            bears_tones: false,
            admits_neighbours: false,
        },
        multipliers: settings.flag(FORM),
    }
}

fn complete(settings: &mut Settings) -> Result<()> {
    let Request { input_rate, output_rate, tunes_hz, band, .. } = request(settings);
    let (narrowest, widest) =
        (NARROWEST_PASS * output_rate, WIDEST_PASS * input_rate.min(output_rate));
    ensure!(
        narrowest <= widest,
        "`output_rate` can be at most {} times `input_rate`",
        WIDEST_PASS / NARROWEST_PASS
    );
    ensure!(
        (narrowest..=widest).contains(&band.pass_hz),
        "at these rates `pass_hz` must be {} to {}, not {}",
        hertz(narrowest),
        hertz(widest),
        hertz(band.pass_hz)
    );
    ensure!(
        band.stop_hz >= NEAREST_STOP * band.pass_hz,
        "`stop_hz` must be at least {NEAREST_STOP} times `pass_hz`, which is {}",
        hertz(band.pass_hz)
    );
    check_channels(input_rate, &tunes_hz, 2.0 * band.pass_hz)
}
