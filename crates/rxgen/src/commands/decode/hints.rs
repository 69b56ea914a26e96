//! What to tell the user after a recording: a count, or what was seen and what to try.

use std::fs::File;
use std::io::Read;

use rxgen_io::hackrf::{TELLING_BYTES, looks_like_stream};
use rxgen_io::{Recording, hertz};
use rxgen_lab::decode::Survey;
use rxgen_receiver::Core;
use rxgen_receiver::link::FrameFormat;

use super::arguments::Arguments;
use super::sink::Outcome;

/// A share of samples at the limit that is worth a mention.
const NOTABLE_CLIPPING: f64 = 0.005;
/// Below this peak, the core's gain control has run out of gain.
const TOO_QUIET_DBFS: f64 = -60.0;
const COHERENT_ADVICE: &str =
    "`decode fsk` with the same framing: this core follows the phase, which audio rarely keeps";
const AUDIO_ADVICE: [&str; 3] = [
    "check `bitrate` and the framing",
    "--swap-iq inverts the audio, for a sync word that needs one polarity",
    "record straight from the discriminator, without de-emphasis, squelch or a voice filter",
];

pub fn duration(survey: &Survey) -> String {
    format!("{:.3} ms", 1e3 * survey.seconds())
}

/// A line about the beginnings that gave no result.
pub fn false_starts(format: &FrameFormat, survey: &Survey) -> String {
    let count = survey.counts.preambles.saturating_sub(survey.counts.failed_frames);
    format!("{}: {count}", format.false_starts)
}

pub fn summary(
    outcome: Outcome,
    survey: &Survey,
    recording: &Recording,
    core: &dyn Core,
    arguments: &Arguments,
) -> String {
    let (missing, seen) = match outcome {
        Outcome::Found(text) => return text,
        Outcome::Missing { what, seen } => (format!("{what} in {}", duration(survey)), seen),
    };
    if starts_like_stream(recording) {
        return format!("{missing}\n  try: --format hackrf-pro: it looks like that board's frames");
    }
    if survey.input_peak == 0.0 || survey.channel_peak == 0.0 {
        return format!("{missing}: every sample is zero. Check the recorder");
    }
    if recording.is_audio {
        let advice =
            core.needs_steady_phase().then_some(COHERENT_ADVICE).into_iter().chain(AUDIO_ADVICE);
        let lines = seen.into_iter().chain(advice.map(|text| format!("try: {text}")));
        return lines.fold(missing, |text, line| text + "\n  " + &line);
    }
    let levels = [
        format!("level: mean {:.1} dBFS, peak {:.1} dBFS", survey.mean_dbfs(), survey.peak_dbfs()),
        format!(
            "clipping: {:.2} % of the samples are at the recording's peak",
            100.0 * survey.clipped_share()
        ),
    ];
    let advice =
        advice(survey, recording, core, arguments).into_iter().map(|text| format!("try: {text}"));
    levels.into_iter().chain(seen).chain(advice).fold(missing, |text, line| text + "\n  " + &line)
}

fn starts_like_stream(recording: &Recording) -> bool {
    let mut start = Vec::new();
    let mut read = |file: File| file.take(TELLING_BYTES).read_to_end(&mut start);
    recording.is_file()
        && File::open(&recording.files[0]).and_then(&mut read).is_ok()
        && looks_like_stream(&start)
}

fn advice(
    survey: &Survey,
    recording: &Recording,
    core: &dyn Core,
    arguments: &Arguments,
) -> Vec<String> {
    let (counts, rate, peak_dbfs) = (survey.counts, hertz(recording.rate), survey.core_peak_dbfs());
    let wrong_gain = survey.overdriven_share() > NOTABLE_CLIPPING || peak_dbfs < TOO_QUIET_DBFS;
    let gain_db = arguments.gain.unwrap_or(0.0) - peak_dbfs - 1.0;
    let is_wide = recording.rate > core.sample_rate() || core.front_end().is_some();
    let tuning = if core.front_end().is_some() { "`tune_hz`" } else { "--offset" };
    let swap = if arguments.swap_iq { "leave out" } else { "add" };
    let of_link = core.link().ok().and_then(|link| link.frames.failure_advice);
    let candidates = [
        (counts.failed_frames > 0 && of_link.is_some(), of_link.unwrap_or_default().to_owned()),
        (wrong_gain, format!("--gain {gain_db:.0}: the core saw a peak of {peak_dbfs:.0} dBFS")),
        (
            counts.failed_frames > 0,
            "--all shows the failed frames; the signal is weak, disturbed or cut off".to_owned(),
        ),
        (
            survey.clipped_share() > NOTABLE_CLIPPING,
            "if the peak is the radio's limit, record with less gain".to_owned(),
        ),
        (
            survey.dc_share() > 0.5,
            format!(
                "a DC offset dominates; it is removed, but it is safer to tune beside the channel, and give {tuning}"
            ),
        ),
        (counts.failed_frames == 0, format!("{swap} --swap-iq, if the spectrum is mirrored")),
        (
            counts.preambles == 0 && is_wide,
            format!("{tuning}, if the channel is not at the centre of the recording"),
        ),
        (
            counts.failed_frames == 0,
            format!("check the format, the channel, the settings, and that the --rate is {rate}"),
        ),
    ];
    candidates.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
}
