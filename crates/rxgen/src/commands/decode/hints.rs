//! What to tell the user after a recording: a count, or what was seen and what to try.

use rxgen_cores::{Core, Link};
use rxgen_io::{Recording, hertz};
use rxgen_lab::decode::Survey;

use super::Arguments;

/// A share of samples at the limit that is worth a mention.
const NOTABLE_CLIPPING: f64 = 0.005;
/// Below this peak, the core's gain control has run out of gain.
const TOO_QUIET_DBFS: f64 = -60.0;

pub fn summary(
    name: &str,
    survey: &Survey,
    recording: &Recording,
    (core, link): (&dyn Core, &dyn Link),
    arguments: &Arguments,
) -> String {
    let counts = survey.counts;
    let length = format!("{:.3} ms", 1e3 * survey.seconds());
    let (packets, cut) = (counts.good_frames + counts.failed_frames, counts.failed_frames);
    if link.may_end_early() && packets > 0 {
        return format!("{name}: {packets} packets, {cut} of them cut short, in {length}");
    }
    if counts.good_frames > 0 {
        let (good, failed) = (counts.good_frames, counts.failed_frames);
        let shown = if failed > 0 && !arguments.all { " (--all shows them)" } else { "" };
        return format!("{name}: {good} good, {failed} failed{shown}, in {length}");
    }
    let is_stream = core.is_stream();
    let kept = if arguments.output.is_some() { "" } else { " (--output FILE keeps them)" };
    if is_stream && arguments.port.is_some() {
        return format!(
            "{name}: {} soft bits{kept} in {length}; a board does not report its lock",
            counts.soft_bits
        );
    }
    if is_stream && counts.locked_bits > 0 {
        let (bits, locked) = (counts.soft_bits, counts.locked_bits.min(counts.soft_bits));
        return format!("{name}: {bits} soft bits{kept}, {locked} of them in lock, in {length}");
    }
    let (missing, starts) = match (is_stream, link.has_capture()) {
        (true, _) => ("no lock", "signals found and lost"),
        (_, true) => ("no frame with a good check", "preambles without SFD"),
        _ if link.may_end_early() => ("no packet", "preambles without the sync word"),
        _ => ("no frame with a good check", "signals without a frame"),
    };
    if survey.channel_peak == 0.0 {
        return format!("{name}: {missing} in {length}: every sample is zero. Check the recorder");
    }
    let seen = [
        format!("level: mean {:.1} dBFS, peak {:.1} dBFS", survey.mean_dbfs(), survey.peak_dbfs()),
        format!(
            "clipping: {:.2} % of the samples are at the recording's peak",
            100.0 * survey.clipped_share()
        ),
        format!("{starts}: {}", counts.preambles.saturating_sub(counts.failed_frames)),
        format!("frames that failed their check: {}", counts.failed_frames),
    ];
    let advice =
        advice(survey, recording, core, arguments).into_iter().map(|text| format!("try: {text}"));
    let lines: String = seen
        .into_iter()
        .take(if is_stream || link.may_end_early() { 3 } else { 4 })
        .chain(advice)
        .map(|line| format!("\n  {line}"))
        .collect();
    format!("{name}: {missing} in {length}{lines}")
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
    let is_wide = recording.rate > core.sample_rate();
    let swap = if arguments.swap_iq { "leave out" } else { "add" };
    let candidates = [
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
            "a DC offset dominates: tune beside the channel, and give --offset".to_owned(),
        ),
        (counts.failed_frames == 0, format!("{swap} --swap-iq, if the spectrum is mirrored")),
        (
            counts.preambles == 0 && is_wide,
            "--offset, if the channel is not at the centre of the recording".to_owned(),
        ),
        (
            counts.failed_frames == 0,
            format!("check the format, the channel, the settings, and that the --rate is {rate}"),
        ),
    ];
    candidates.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
}
