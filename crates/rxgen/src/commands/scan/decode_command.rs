//! The `decode` command for a signal that `scan` has measured.

use anyhow::{Context, Result};
use rxgen_ble::standard::Phy;
use rxgen_io::hertz;
use rxgen_link::{Framing, wmbus};
use rxgen_scan::{Fsk, Signal};

use super::Arguments;
use crate::command_line::shell_path;

/// Significant digits: more than is measured, and no more than is easy to read.
pub const DIGITS: usize = 4;
/// What to try, in turn, where the measured deviation is refused. The receiver bears this much error.
const DEVIATION_FACTORS: [f64; 7] = [1.0, 1.05, 0.95, 1.1, 0.9, 1.25, 0.8];
/// The most bytes that `length` takes.
pub const LONGEST_PACKET: usize = 2047;
/// A standard's bit rate is taken to be meant within this share of it.
const NOMINAL_SHARE: f64 = 0.02;
const AIS_BITRATE: f64 = 9600.0;
pub const ZIGBEE_CHIP_RATE: f64 = 2e6;
const ZIGBEE_SYMBOL_CHIPS: usize = 32;
/// Wireless M-Bus allows mode T 88 to 112 kb/s.
const WMBUS_BITRATES: std::ops::RangeInclusive<f64> = 88e3..=112e3;

pub struct Commands {
    pub first: String,
    /// For a signal that looks like a known standard's: the command that also checks its packets.
    pub checked: Option<String>,
}

pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The number with the fewest digits that is within `slack` of `value`.
pub fn roundest(value: f64, slack: f64) -> f64 {
    let rounded = (1..=f64::DIGITS as usize).map(|digits| significant(value, digits));
    [0.0].into_iter().chain(rounded).find(|round| (round - value).abs() <= slack).unwrap_or(value)
}

/// Fails, with the reason, if `decode` would refuse the signal.
pub fn commands(arguments: &Arguments, rate: f64, signal: &Signal, fsk: &Fsk) -> Result<Commands> {
    let command = |name: &str, settings: &[String]| -> Result<String> {
        let offset_hz = offset_hz(signal);
        let assignments: Vec<&str> = settings.iter().map(String::as_str).collect();
        rxgen_lab::decode::tuner(
            &*rxgen_cores::design(name, &assignments)?.core()?,
            rate,
            offset_hz,
        )?;
        let words =
            [format!("rxgen decode {name} {} --rate {}", shell_path(&arguments.file), hertz(rate))]
                .into_iter()
                .chain(arguments.format.iter().map(|format| format!("--format {format}")))
                .chain(arguments.swap_iq.then(|| "--swap-iq".to_owned()))
                .chain([format!("--offset {}", hertz(offset_hz))])
                .chain(settings.iter().map(|assignment| format!("--set {assignment}")));
        Ok(words.collect::<Vec<String>>().join(" "))
    };
    let keyed = |name: &str, packet: &[String]| {
        let attempt = |factor: &f64| {
            let tones = [("bitrate", fsk.bitrate), ("deviation", factor * fsk.deviation)]
                .map(|(key, value)| format!("{key}={}", hertz(significant(value, DIGITS))));
            command(name, &[&tones, packet].concat())
        };
        let mut attempts = DEVIATION_FACTORS.iter().map(attempt);
        let first = attempts.next().context("there is no deviation to try")?;
        first.or_else(|refusal| attempts.find(Result::is_ok).unwrap_or(Err(refusal)))
    };
    let sync = &fsk.sync;
    let first = if passes(fsk, Framing::G3ruh) {
        keyed("fsk", &["framing=g3ruh".to_owned()])
    } else if has_bitrate(fsk, AIS_BITRATE) && passes(fsk, Framing::Ais) {
        command("ais", &[])
    } else {
        let preamble = (!sync.has_preamble).then(|| "preamble=any".to_owned());
        let format =
            [format!("sync={}", sync.word), format!("length={}", sync.length.min(LONGEST_PACKET))];
        keyed("fsk", &preamble.into_iter().chain(format).collect::<Vec<String>>())
    };
    let checked = if sync.word == format!("{:x}", wmbus::SYNC_WORD)
        && WMBUS_BITRATES.contains(&fsk.bitrate)
    {
        keyed("wmbus", &[]).ok()
    } else if let Some(settings) = ble_settings(fsk) {
        let needed = settings.iter().filter(|(key, value)| (*key, value.as_str()) != ("phy", "1m"));
        command("ble", &needed.map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>())
            .ok()
    } else {
        is_zigbee(fsk).then(|| command("zigbee", &[]).ok()).flatten()
    };
    Ok(Commands { first: first?, checked })
}

fn has_bitrate(fsk: &Fsk, nominal: f64) -> bool {
    (fsk.bitrate / nominal - 1.0).abs() < NOMINAL_SHARE
}

/// For a signal with a good Bluetooth LE advertisement.
pub fn ble_settings(fsk: &Fsk) -> Option<[(&'static str, String); 2]> {
    let phy =
        [Phy::OneMega, Phy::TwoMega].into_iter().find(|phy| has_bitrate(fsk, phy.bit_rate()))?;
    let index = fsk.packets.iter().find_map(|bits| rxgen_ble::advertising_index(bits))?;
    let phy = if phy == Phy::TwoMega { "2m" } else { "1m" };
    Some([("channel", index.to_string()), ("phy", phy.to_owned())])
}

/// Its preamble is one symbol over and over, whose chips do not simply alternate.
fn is_zigbee(fsk: &Fsk) -> bool {
    let is_preamble = |chips: &[bool]| {
        let repeats_after = |period: usize| chips[period..] == chips[..chips.len() - period];
        repeats_after(ZIGBEE_SYMBOL_CHIPS) && !repeats_after(ZIGBEE_SYMBOL_CHIPS / 2)
    };
    has_bitrate(fsk, ZIGBEE_CHIP_RATE)
        && fsk.packets.iter().any(|chips| chips.windows(4 * ZIGBEE_SYMBOL_CHIPS).any(is_preamble))
}

/// Rounded to about a thousandth of the bandwidth, or finer.
pub fn offset_hz(signal: &Signal) -> f64 {
    let decimals = (3.0 - signal.bandwidth_hz.log10().floor()) as i32;
    significant(crate::console::rounded(signal.offset_hz, decimals.min(1)), 12)
}

/// Whether some packet holds a frame with a good check.
fn passes(fsk: &Fsk, framing: Framing) -> bool {
    let signal = rxgen_link::Signal { found: true, faded: false };
    fsk.packets.iter().any(|bits| {
        let mut reader = framing.reader();
        bits.iter().filter_map(|&bit| reader.push(bit, signal, ())).any(|frame| frame.ok)
    })
}
