//! What may be wrong, as lists of changes to try. Each function gives its likeliest first.

use rxgen_io::hertz;
use rxgen_link::packet::Checksum;
use rxgen_receiver::{Design, Entry, Kind, Product, Setting};
use rxgen_scan::Fsk;

use super::Case;
use super::attempt::Change;
use super::rates::{implied_rate, usual_rate};
use super::target::Target;
use crate::commands::scan::{LONGEST_PACKET, ZIGBEE_CHIP_RATE, ble_settings, roundest};

pub type Guess = Vec<Change>;

const USUAL_BIT_RATES: [f64; 10] = [
    9600.0,
    4800.0,
    2400.0,
    1200.0,
    19200.0,
    38400.0,
    57600.0,
    76800.0,
    115_200.0,
    1e6 * 13.0 / 48.0,
];
/// The first of those, which FM audio can hold.
const AUDIO_BIT_RATES: usize = 5;
/// How well `scan` measures a bit rate and a deviation.
pub const RATE_ERROR: f64 = 0.004;
const DEVIATION_ERROR: f64 = 0.03;
/// The deviations that `fsk` takes, in bit rates.
const DEVIATIONS: [f64; 2] = [0.15, 40.0];
/// A core is tried on a signal that is at most so many times too wide or too narrow.
const WIDTH_RATIO: f64 = 3.0;
/// Choices that describe the receiver or the test signal, and not what is on the air.
const NOT_ON_THE_AIR: [&str; 9] = [
    "bus",
    "multipliers",
    "test_mode",
    "input_rate",
    "input_bits",
    "tune_hz",
    "branches",
    "strobe",
    "channel_filter",
];

fn has(entry: &Entry, key: &str) -> bool {
    entry.settings.iter().any(|setting| setting.key == key)
}

pub fn text_of(design: &Design, key: &str) -> Option<String> {
    design.settings.setting(key).ok().map(|setting| design.settings.text(setting))
}

/// What `scan` takes for the bit rate of this core's signal.
pub fn symbol_rate(design: &Design) -> Option<f64> {
    let core = design.entry.preset.map_or(design.entry, |preset| preset.core);
    let bit_rate = design.core().ok()?.link().ok()?.air.bit_rate;
    Some(if core.name == "oqpsk" { ZIGBEE_CHIP_RATE } else { bit_rate })
}

fn usual_or_round(value: f64, usual: &[f64]) -> f64 {
    let found = usual.iter().find(|usual| (value / *usual - 1.0).abs() < RATE_ERROR);
    found.copied().unwrap_or_else(|| roundest(value, RATE_ERROR / 4.0 * value))
}

/// Onto the signal, with its bit rate and deviation as far as this entry can be told them.
fn measured(entry: &Entry, target: &Target) -> Guess {
    let mut guess: Guess = target.signal.iter().map(|_| Change::Tune(0.0)).collect();
    if let Some(fsk) = target.fsk() {
        let bitrate = usual_or_round(fsk.bitrate, &USUAL_BIT_RATES);
        let deviation = roundest(fsk.deviation, DEVIATION_ERROR * fsk.deviation)
            .clamp(DEVIATIONS[0] * bitrate, DEVIATIONS[1] * bitrate);
        let tones = [("bitrate", bitrate), ("deviation", deviation)];
        let known = tones.into_iter().filter(|(key, _)| has(entry, key));
        guess.extend(known.map(|(key, value)| Change::Set(key, hertz(value))));
    }
    guess
}

fn with(guess: &[Change], more: impl IntoIterator<Item = Change>) -> Guess {
    guess.iter().cloned().chain(more).collect()
}

/// Each guess as it is, and with I and Q exchanged.
pub fn either_way(guesses: Vec<Guess>) -> Vec<Guess> {
    guesses.into_iter().flat_map(|guess| [guess.clone(), with(&guess, [Change::Swap])]).collect()
}

/// The tuning, the tones and the order of I and Q; or a sample rate that explains the tones.
pub fn first(case: &Case, target: &Target) -> Vec<Guess> {
    let Case { design, arguments, .. } = case;
    let mut guesses = either_way(vec![measured(design.entry, target)]);
    if case.recording.is_audio {
        guesses.extend(audio_tones(case.design));
    }
    let Some(signal) = &target.signal else { return guesses };
    if case.miss_hz(-signal.offset_hz).abs() < case.tolerance_hz() && !case.is_in_channel(signal) {
        guesses.reverse();
    }
    // A wrong rate and a wrong bit rate look alike. One that the user typed or named is trusted more.
    let is_sure = design.settings.is_chosen("bitrate") || design.entry.preset.is_some();
    let is_likely = is_sure
        && arguments.rate.is_some()
        && target.fsk().is_some_and(|fsk| case.has_index_of(fsk));
    if let Some(rate) =
        implied_rate(case, target).and_then(|rate| usual_rate(case, rate)).filter(|_| is_likely)
    {
        guesses.insert(0, vec![Change::Rate(rate), Change::Tune(0.0)]);
    }
    let of_ble = advertisements(target).into_iter().filter(|_| has(design.entry, "phy"));
    guesses.extend(of_ble.map(|guess| with(&guess, [Change::Tune(0.0)])));
    // The tones of a short or filtered burst may be measured worse than the user knows them.
    guesses.extend(either_way(vec![vec![Change::Tune(0.0)]]));
    guesses
}

/// The sync word that is on the air, and a length that its packets have.
pub fn sync_word(case: &Case, target: &Target) -> Vec<Guess> {
    let is_free = text_of(case.design, "framing").is_some_and(|framing| framing == "sync");
    let Some(fsk) = target.fsk().filter(|_| is_free) else { return Vec::new() };
    let is_inverted = text_of(case.design, "invert").is_some_and(|invert| invert == "true");
    let base = measured(case.design.entry, target);
    let guess = |swaps: bool| {
        let packet = with(&base, packet(fsk, is_inverted != swaps));
        with(&packet, swaps.then_some(Change::Swap))
    };
    let keeping_length = |guess: &Guess| {
        guess.iter().filter(|change| !matches!(change, Change::Set("length", _))).cloned().collect()
    };
    let guesses = [false, true].map(guess);
    guesses.iter().map(keeping_length).chain(guesses.clone()).collect()
}

fn packet(Fsk { sync, .. }: &Fsk, is_inverted: bool) -> Guess {
    let mask = if is_inverted { 0xf } else { 0 };
    let digit = |digit: char| char::from_digit(digit.to_digit(16)? ^ mask, 16);
    let mut guess = vec![
        Change::Set("sync", sync.word.chars().filter_map(digit).collect()),
        Change::Set("length", sync.length.min(LONGEST_PACKET).to_string()),
    ];
    guess.extend((!sync.has_preamble).then(|| Change::Set("preamble", "any".to_owned())));
    guess
}

/// One setting at a time: its default where the user chose another, and then each of its choices.
pub fn settings(case: &Case, target: &Target, has_failures: bool) -> Vec<Guess> {
    let (entry, base) = (case.design.entry, measured(case.design.entry, target));
    let mut guesses: Vec<Guess> = Vec::new();
    guesses.extend((!case.arguments.inputs.is_empty()).then(|| with(&base, [Change::NoInputs])));
    let usual = Design::with_defaults(entry).settings;
    let on_air = || entry.settings.iter().filter(|setting| !NOT_ON_THE_AIR.contains(&setting.key));
    let chosen = on_air().filter(|setting| case.design.settings.is_chosen(setting.key));
    let defaults = chosen.map(|setting| Change::Set(setting.key, usual.text(*setting)));
    let others = on_air().flat_map(|setting| {
        let values = choices(setting, has_failures).into_iter();
        values.map(|value| Change::Set(setting.key, value))
    });
    // Without a check, a wrong choice gives packets too.
    let is_checked = case.core.link().is_ok_and(|link| link.frames.is_checked());
    let changes = defaults.chain(others.filter(|_| is_checked));
    guesses.extend(changes.map(|change| with(&base, [change])));
    guesses
}

fn choices(setting: &Setting, has_failures: bool) -> Vec<String> {
    match (setting.kind, setting.key) {
        (Kind::Flag { .. }, _) => ["true", "false"].map(str::to_owned).into(),
        (Kind::FlagOr { word }, _) => ["true", "false", word].map(str::to_owned).into(),
        (Kind::Word { choices, .. }, _) => choices.iter().map(ToString::to_string).collect(),
        (Kind::Whole { min, max, .. }, "channel" | "depth") if has_failures => {
            (min..=max).map(|number| number.to_string()).collect()
        }
        (_, "check") if has_failures => {
            let common = Checksum::catalogue().into_iter().filter(|(_, crc)| crc.width == 16);
            common.map(|(name, _)| name).collect()
        }
        _ => Vec::new(),
    }
}

/// The settings of `ble` that a good advertisement among the signal's bits shows, either way up.
fn advertisements(target: &Target) -> Vec<Guess> {
    let found = |swaps: bool| {
        let mut fsk = target.fsk()?.clone();
        fsk.packets.iter_mut().flatten().for_each(|bit| *bit ^= swaps);
        let settings = ble_settings(&fsk)?.map(|(key, value)| Change::Set(key, value));
        Some(with(&settings, swaps.then_some(Change::Swap)))
    };
    [false, true].into_iter().filter_map(found).collect()
}

/// The usual bit rates, each with the design's modulation index.
fn audio_tones(design: &Design) -> Vec<Guess> {
    let Some(keying) = design.core().ok().and_then(|core| core.keying()) else { return Vec::new() };
    let at = |&bitrate: &f64| {
        let tones =
            [("bitrate", bitrate), ("deviation", keying.deviation_hz * bitrate / keying.bit_rate)];
        let known = tones.into_iter().filter(|(key, _)| has(design.entry, key));
        known.map(|(key, value)| Change::Set(key, hertz(value))).collect()
    };
    USUAL_BIT_RATES[..AUDIO_BIT_RATES].iter().map(at).collect()
}

/// Every core and preset whose frames have a check, and whose signal could look like this one.
pub fn cores(case: &Case, target: &Target) -> Vec<Guess> {
    let ble = advertisements(target).into_iter();
    let mut guesses: Vec<Guess> =
        ble.map(|guess| with(&[Change::Core("ble"), Change::Tune(0.0)], guess)).collect();
    let mut suited: Vec<(f64, Design)> = rxgen_cores::cores()
        .chain(rxgen_cores::presets())
        .map(Design::with_defaults)
        .filter_map(|design| Some((unlikeness(case, target, &design)?, design)))
        .collect();
    suited.sort_by(|a, b| a.0.total_cmp(&b.0));
    let with_core = |design: &Design, rest: Guess| with(&[Change::Core(design.entry.name)], rest);
    if case.recording.is_audio {
        let at = |place: usize| {
            suited
                .iter()
                .map(move |(_, design)| with_core(design, audio_tones(design).swap_remove(place)))
        };
        return (0..AUDIO_BIT_RATES).flat_map(at).collect();
    }
    let each = suited.iter().map(|(_, design)| with_core(design, measured(design.entry, target)));
    guesses.extend(either_way(each.collect()));
    guesses
}

/// 0 for a perfect match; None if the design cannot be meant.
fn unlikeness(case: &Case, target: &Target, design: &Design) -> Option<f64> {
    let core = design.core().ok()?;
    let Product::Frames(link) = core.product() else { return None };
    let distance = |ratio: f64| ratio.ln().abs();
    let unlikeness = match (&target.signal, target.fsk()) {
        _ if !link.frames.is_checked() => None,
        _ if case.recording.is_audio => core.keying().map(|_| f64::from(core.needs_steady_phase())),
        (_, Some(fsk)) => Some(distance(fsk.bitrate / symbol_rate(design)?)),
        (Some(signal), None) => {
            Some(distance(signal.bandwidth_hz / 2.0 / core.half_bandwidth_hz()))
        }
        // A signal that fills the recording is taken for its noise.
        (None, _) => Some(distance(case.recording.rate / core.sample_rate())),
    };
    let is_adjustable = target.fsk().is_some() && has(design.entry, "bitrate");
    unlikeness.filter(|&unlikeness| is_adjustable || unlikeness < distance(WIDTH_RATIO))
}

/// Plain packets, as `scan` proposes them.
pub fn plain_packets(target: &Target) -> Option<Guess> {
    let tones = with(&[Change::Core("fsk")], measured(rxgen_cores::find("fsk").ok()?, target));
    Some(with(&tones, packet(target.fsk()?, false)))
}
