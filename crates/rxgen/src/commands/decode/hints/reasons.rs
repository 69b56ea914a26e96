//! Each change of a remedy in words, with the measurement behind it.

use rxgen_io::hertz;
use rxgen_lab::engine::EngineKind;
use rxgen_receiver::Product;

use super::Case;
use super::attempt::{Attempt, Change};
use super::guesses::text_of;
use super::rates::implied_rate;
use super::target::Target;
use crate::commands::scan::{significant, with_unit};

/// The worst error of a cheap radio's crystal and a transmitter's together.
const WORST_CRYSTAL_PPM: f64 = 200.0;

/// The last line introduces the command.
pub fn of(case: &Case, attempt: &Attempt, target: &Target) -> Vec<String> {
    let mut reasons: Vec<String> =
        attempt.changes.iter().filter_map(|change| reason(case, attempt, target, change)).collect();
    if case.arguments.strobes.is_some() && (reasons.is_empty() || attempt.has_other_core()) {
        reasons.push("leave out --strobes: the bursts are not where they say".to_owned());
    } else if reasons.is_empty() && case.arguments.engine != Some(EngineKind::Model) {
        reasons
            .push("--engine model: the signal is at the edge of what the core can read".to_owned());
    }
    let result = match attempt.design.core().map(|core| core.product()) {
        Ok(Product::Frames(link)) if link.frames.is_checked() => "finds frames with a good check",
        Ok(Product::Frames(_)) => "finds packets, which it cannot check",
        _ => "locks",
    };
    let pipe = if case.recording.is_file() { "" } else { "; give it the same input" };
    let lines = reasons.into_iter().map(|reason| format!("try: {reason}"));
    lines.chain([format!("in a trial, this command {result}{pipe}:")]).collect()
}

fn reason(case: &Case, attempt: &Attempt, target: &Target, change: &Change) -> Option<String> {
    let own = case.design.entry.name;
    Some(match change {
        Change::Core(name) if *name == own => format!("`{name}` without your settings"),
        Change::Core(name) => {
            format!("`{name}`: the signal is not one that `{own}` receives with these settings")
        }
        Change::Rate(rate) => {
            let ratio = rate / case.recording.rate;
            let (factor, way) = if ratio > 1.0 { (ratio, "slow") } else { (1.0 / ratio, "fast") };
            let (given, factor) = (hertz(case.recording.rate), significant(factor, 3));
            let is_adjustable = text_of(case.design, "bitrate").is_some();
            let other_cause = target.fsk().filter(|_| is_adjustable).map_or(String::new(), |fsk| {
                format!(", unless its bit rate is really {}", hertz(significant(fsk.bitrate, 3)))
            });
            format!(
                "--rate {}: at {given}, the signal is {factor} times too {way}{other_cause}",
                hertz(*rate)
            )
        }
        Change::Swap => {
            let verb = if attempt.tuning.swap_iq { "add" } else { "leave out" };
            let what =
                if case.recording.is_audio { "audio is inverted" } else { "spectrum is mirrored" };
            format!("{verb} --swap-iq: the {what}")
        }
        Change::Tune(_) => tuning(case, attempt),
        Change::Set(..) if attempt.has_other_core() => return None,
        Change::Set(key, value) => setting(case, target, key, value),
        Change::Gain(db) => {
            let way = if *db > case.arguments.gain.unwrap_or(0.0) { "quiet" } else { "loud" };
            format!("--gain {db}: the signal is too {way} for the core")
        }
        Change::NoInputs => "leave out --input: its value does not suit the signal".to_owned(),
    })
}

fn tuning(case: &Case, attempt: &Attempt) -> String {
    let option = match attempt.assignments.iter().find(|(key, _)| *key == "tune_hz") {
        Some((key, value)) => format!("--set {key}={value}"),
        None => format!("--offset {}", hertz(attempt.tuning.offset_hz)),
    };
    let (hz, side) =
        (attempt.shift_hz.abs(), if attempt.shift_hz > 0.0 { "above" } else { "below" });
    let crystal = match case.recording.centre_hz.map(|centre_hz| 1e6 * hz / centre_hz) {
        _ if attempt.has_other_core() => String::new(),
        Some(ppm) if ppm <= WORST_CRYSTAL_PPM => {
            format!(". If you tuned to it, a crystal is {} ppm off", significant(ppm, 2))
        }
        None if hz < case.width_hz() => {
            ". If you tuned to it, a crystal is off by more than the core bears".to_owned()
        }
        _ => String::new(),
    };
    format!(
        "{option}: the signal lies {} {side} the channel{crystal}",
        with_unit(significant(hz, 4), "Hz")
    )
}

fn setting(case: &Case, target: &Target, key: &str, value: &str) -> String {
    let old = text_of(case.design, key).unwrap_or_default();
    let old = old.parse().ok().filter(|_| old.contains('.')).map_or(old, hertz);
    let what = match key {
        "bitrate" => "the signal's bit rate",
        "deviation" => "the signal's deviation",
        "sync" => "the sync word on the air",
        "length" => "the packets' length",
        _ => &format!("the signal's `{key}`"),
    };
    let has_own_index = key == "bitrate" && target.fsk().is_some_and(|fsk| case.has_index_of(fsk));
    let other_cause = implied_rate(case, target).filter(|_| has_own_index);
    let other_cause =
        other_cause.map(|rate| format!(", unless the sample rate is really {}", hertz(rate)));
    format!("--set {key}={value}: {what} is not {old}{}", other_cause.unwrap_or_default())
}
