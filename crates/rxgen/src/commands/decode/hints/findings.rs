//! What was measured, in words; and what is left to say when no command has worked.

use rxgen_io::hertz;
use rxgen_lab::decode::Survey;
use rxgen_scan::{Modulation, Signal};

use super::guesses::text_of;
use super::target::{Scanned, fsk_of, is_modulated};
use super::{Case, NOTABLE_CLIPPING, command};
use crate::commands::scan::{offset_hz, roundest, significant, with_unit};

const LISTED_SIGNALS: usize = 3;
/// Below this peak, the core's gain control has run out of gain.
const TOO_QUIET_DBFS: f64 = -60.0;
/// From this SNR on, noise spoils few frames of any core.
const STRONG_DB: f64 = 12.0;
/// The narrowest LTE cell is this wide.
const NARROWEST_CELL_HZ: f64 = 1e6;
const COHERENT_ADVICE: &str =
    "`decode fsk` with the same framing: this core follows the phase, which audio rarely keeps";
const AUDIO_ADVICE: [&str; 2] = [
    "check `bitrate` and the framing",
    "record straight from the discriminator, without de-emphasis, squelch or a voice filter",
];

fn hz(value: f64, digits: usize) -> String {
    with_unit(significant(value, digits), "Hz")
}

pub fn levels(case: &Case, survey: &Survey) -> Vec<String> {
    let (mean, peak, clipped) = (survey.mean_dbfs(), survey.peak_dbfs(), survey.clipped_share());
    let level = format!("level in the channel: mean {mean:.1} dBFS, peak {peak:.1} dBFS");
    let clipping = format!("clipping: {:.2} % of the samples are at full scale", 100.0 * clipped);
    let lines = [
        (!case.recording.is_audio && mean.is_finite(), level),
        (clipped > NOTABLE_CLIPPING, clipping),
    ];
    lines.into_iter().filter_map(|(applies, line)| applies.then_some(line)).collect()
}

/// The strongest, and any in the channel.
pub fn signals(case: &Case, scanned: &Scanned) -> Vec<String> {
    if case.recording.is_audio {
        return Vec::new();
    }
    let part = scanned
        .part
        .map(|[from, to]| format!("the liveliest part, from {from:.2} to {to:.2} s, holds:"));
    let mut listed: Vec<&Signal> = scanned.signals.iter().collect();
    listed.sort_by_key(|signal| (!is_modulated(signal), !case.is_in_channel(signal)));
    let mut lines: Vec<String> = part.into_iter().collect();
    lines.extend(listed.iter().take(LISTED_SIGNALS).map(|signal| described(signal)));
    if listed.is_empty() {
        let reach = hz(case.recording.rate / 2.0, 4);
        lines.push(format!("no signal that stands out of the noise, within {reach} of the centre"));
    } else if listed.len() > LISTED_SIGNALS {
        lines.push(format!("further signals: {}", listed.len() - LISTED_SIGNALS));
    }
    lines
}

fn described(signal: &Signal) -> String {
    let place = format!(
        "{}{}",
        if offset_hz(signal) > 0.0 { "+" } else { "" },
        with_unit(offset_hz(signal), "Hz")
    );
    if signal.bursts.is_empty() {
        let over_db = 10.0 * (1.0 + 10_f64.powf(signal.snr_db / 10.0)).log10();
        return format!(
            "no clear signal, but the power around {place} is {over_db:.1} dB over the rest"
        );
    }
    let what = match &signal.modulation {
        Modulation::Carrier => "a bare carrier".to_owned(),
        Modulation::Other => format!("{} wide", hz(signal.bandwidth_hz, 2)),
        Modulation::Fsk(fsk) => format!(
            "FSK, {}, deviation {}",
            with_unit(significant(fsk.bitrate, 3), "b/s"),
            hz(fsk.deviation, 2)
        ),
    };
    let bursts = match signal.bursts.len() {
        1 => "1 burst".to_owned(),
        count => format!("{count} bursts"),
    };
    format!("signal at {place}: {what}; {bursts}, SNR {:.0} dB", signal.snr_db.round() + 0.0)
}

fn is_like_cell(signal: &Signal) -> bool {
    let is_wide = !signal.bursts.is_empty() && signal.bandwidth_hz > NARROWEST_CELL_HZ;
    is_wide && matches!(signal.modulation, Modulation::Other)
}

/// For a signal in the channel, whose frames are found and fail.
fn failure_advice(case: &Case, signal: &Signal) -> String {
    let has_format = text_of(case.design, "framing").is_some();
    match signal.snr_db < STRONG_DB {
        true => "a better antenna, or a shorter distance: the signal is in the channel, but weak",
        false if has_format => "check the length, the whitening and the check: the signal is in the channel, and strong",
        false => "a longer recording: the signal is in the channel and strong, so its frames are cut off or disturbed",
    }
    .to_owned()
}

/// For an estimator, whose host code is not tried: the strongest signal that could be a cell elsewhere.
pub fn other_cell(case: &Case, scanned: &Scanned) -> Vec<String> {
    let cell = scanned
        .signals
        .iter()
        .find(|signal| is_like_cell(signal))
        .filter(|signal| !case.is_in_channel(signal));
    let place = cell.map(|signal| hertz(roundest(signal.offset_hz, signal.bandwidth_hz / 50.0)));
    place
        .iter()
        .map(|place| format!("try: --offset {place}, if the signal there is the cell"))
        .collect()
}

/// Only what the measurements leave open.
pub fn last_advice(case: &Case, scanned: &Scanned, survey: &Survey) -> Vec<String> {
    let mut advice: Vec<String> = Vec::new();
    let (has_failures, own) = (survey.counts.failed_frames > 0, case.design.entry.name);
    let modulated = || scanned.signals.iter().filter(|signal| is_modulated(signal));
    let has_address = text_of(case.design, "access_address").is_some();
    let packets =
        if has_address { "`access_address` and `crc_init`" } else { "the frame's format" };
    let of_link = case.core.link().ok().and_then(|link| link.frames.failure_advice);
    match (modulated().find(|signal| case.is_in_channel(signal)), modulated().next()) {
        _ if case.recording.is_audio => {
            let coherent = case.core.needs_steady_phase().then_some(COHERENT_ADVICE);
            advice.extend(coherent.into_iter().chain(AUDIO_ADVICE).map(str::to_owned));
        }
        (Some(signal), _) => {
            advice.push(match fsk_of(signal).map(|fsk| case.has_rate_of(fsk)) {
                _ if has_failures => of_link.map_or(failure_advice(case, signal), str::to_owned),
                Some(true) => format!("check {packets}: the tuning and the bit rate are right"),
                Some(false) => format!("another core: the signal in the channel has not the bit rate of `{own}`"),
                None => format!("a stronger signal: the one in the channel is weak, cut off, or not one for `{own}`"),
            });
        }
        (None, Some(_)) => advice.push(format!(
            "check the radio's frequency: no signal shows in the channel, and `{own}` reads none of the strongest others"
        )),
        (None, None) if has_failures => advice.push(
            "check the radio's frequency and antenna: the failed frames are noise, or a signal too weak to show".to_owned(),
        ),
        (None, None) => advice.push(format!(
            "check the radio's frequency, antenna and gain, that the transmitter was on, and that the format and the rate of {} are right",
            hertz(case.recording.rate)
        )),
    }
    let peak_dbfs = survey.core_peak_dbfs();
    let is_gain_fixed = case.arguments.gain.is_some()
        || !case.recording.is_file()
        || case.core.front_end().is_some();
    let is_gain_wrong = is_gain_fixed
        && (survey.overdriven_share() > NOTABLE_CLIPPING || peak_dbfs < TOO_QUIET_DBFS);
    let gain_db = case.arguments.gain.unwrap_or(0.0) - peak_dbfs - 1.0;
    let is_clipped = survey.clipped_share() > NOTABLE_CLIPPING;
    let further = [
        (has_failures && !case.arguments.all, "--all shows the failed frames".to_owned()),
        (
            !has_failures && scanned.signals.iter().any(is_like_cell),
            "`lte-cfo`, if the wide signal is an LTE cell".to_owned(),
        ),
        (is_clipped, "record with less gain".to_owned()),
        (
            is_gain_wrong && !is_clipped && peak_dbfs.is_finite() && !case.recording.is_audio,
            format!("--gain {gain_db:.0}: the core saw a peak of {peak_dbfs:.0} dBFS"),
        ),
        (
            survey.dc_share() > 0.5 && case.miss_hz(0.0).abs() < case.core.half_bandwidth_hz(),
            "tune the radio beside the channel: DC holds most of the power".to_owned(),
        ),
    ];
    advice.extend(further.into_iter().filter_map(|(applies, text)| applies.then_some(text)));
    let mut lines: Vec<String> = advice.iter().map(|text| format!("try: {text}")).collect();
    if !case.recording.is_audio && (scanned.part.is_some() || modulated().next().is_some()) {
        lines.push("this command lists the signals of the whole recording:".to_owned());
        lines.push(format!("  {}", command::scan(case)));
    }
    lines
}
