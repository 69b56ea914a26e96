//! The settings of a front end, and the plan that they give.

use anyhow::{Result, ensure};
use rxgen_front_end::{Plan, Request};
use rxgen_io::hertz;

use crate::core::{Core, Product};
use crate::setting::{Kind, Setting};
use crate::settings::Settings;

pub(super) const FASTEST_RATE: f64 = 61.44e6;

pub const INPUT_RATE: Setting = Setting {
    key: "input_rate",
    help: "The ADC's sample rate. It adds a front end, which tunes, filters and resamples.",
    kind: Kind::Optional { min: 1.0, max: FASTEST_RATE },
};

pub const INPUT_BITS: Setting = Setting {
    key: "input_bits",
    help: "The ADC's width. Its bits are the top ones of I and of Q.",
    kind: Kind::Whole { min: 8, max: 16, default: 16 },
};

pub const TUNE_HZ: Setting = Setting {
    key: "tune_hz",
    help: "The channel's distance from the ADC's centre. A list such as -25k,25k gives a receiver for each.",
    kind: Kind::Numbers { reach: FASTEST_RATE / 2.0, most: 16 },
};

pub const MULTIPLIERS: Setting = Setting {
    key: "multipliers",
    help: "false builds the front end from logic alone. auto does so for a slow core that needs every multiplier.",
    kind: Kind::Word { choices: &["auto", "true", "false"], default: "auto" },
};

/// Refuses a rate or a channel that cannot work with this core.
pub fn check(core: &dyn Core, settings: &Settings) -> Result<()> {
    let tunes_hz = settings.numbers(TUNE_HZ);
    let Some(rate) = settings.optional(INPUT_RATE) else {
        ensure!(
            tunes_hz == [0.0],
            "`tune_hz` needs `input_rate`, which adds the front end that tunes; without one, `decode --offset` does"
        );
        ensure!(settings.count(INPUT_BITS) == 16, "`input_bits` needs `input_rate`");
        return Ok(());
    };
    ensure!(
        tunes_hz.len() == 1 || matches!(core.product(), Product::Frames(_)),
        "several channels in `tune_hz` share one output frame by frame, so they need a framing"
    );
    check_channels(rate, &tunes_hz, core.lowest_rate())
}

/// Each channel is `width_hz` wide, and must lie within what the ADC takes.
pub(super) fn check_channels(rate: f64, tunes_hz: &[f64], width_hz: f64) -> Result<()> {
    ensure!(
        rate >= width_hz,
        "`input_rate` is {}, and with these settings the signal needs at least {}",
        hertz(rate),
        hertz(width_hz)
    );
    let reach = (rate - width_hz) / 2.0;
    for (place, hz) in tunes_hz.iter().enumerate() {
        ensure!(
            hz.abs() <= reach,
            "`tune_hz` {} puts the channel, which is {} wide, outside the ADC's band: at an `input_rate` of {} it must be within {} of the centre",
            hertz(*hz),
            hertz(width_hz),
            hertz(rate),
            hertz(reach)
        );
        ensure!(!tunes_hz[..place].contains(hz), "`tune_hz` has {} twice", hertz(*hz));
    }
    Ok(())
}

/// None without `input_rate`.
pub(super) fn plan(core: &dyn Core, settings: &Settings) -> Option<Plan> {
    let request = Request {
        input_rate: settings.optional(INPUT_RATE)?,
        input_bits: settings.count(INPUT_BITS),
        tunes_hz: settings.numbers(TUNE_HZ),
        output_rate: core.sample_rate(),
        output_clocks: core.clocks_per_sample(),
        band: core.band()?,
        multipliers: settings.text(MULTIPLIERS) != "false",
    };
    // More than one lane of logic would outgrow the small FPGA that lacks the multipliers.
    let from_logic = (settings.text(MULTIPLIERS) == "auto" && !core.spares_multipliers())
        .then(|| Plan::new(Request { multipliers: false, ..request.clone() }));
    Some(from_logic.filter(|plan| plan.lanes() == 1).unwrap_or_else(|| Plan::new(request)))
}
