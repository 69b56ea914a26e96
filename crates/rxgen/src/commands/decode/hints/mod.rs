//! What to tell the user after a recording: a count; or what was seen, and the command to try.
//!
//! `scan` measures an excerpt, `guesses` turns that into changes to the command, and `search` tries
//! them on the model. Only a command that gave a result there is printed.

mod attempt;
mod command;
mod findings;
mod guesses;
mod hump;
mod rates;
mod reasons;
mod search;
mod target;

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use rxgen_io::Recording;
use rxgen_io::hackrf::{TELLING_BYTES, looks_like_stream};
use rxgen_lab::decode::Survey;
use rxgen_receiver::link::FrameFormat;
use rxgen_receiver::{Core, Design};

use self::search::Search;
use self::target::Scanned;
use super::arguments::Arguments;
use super::sink::Outcome;
use super::witness::Witness;

/// A share of samples at the limit that is worth a mention.
const NOTABLE_CLIPPING: f64 = 0.005;

/// A run of `decode` on one recording, or on one for each antenna.
pub struct Case<'a> {
    pub arguments: &'a Arguments,
    pub design: &'a Design,
    pub core: &'a dyn Core,
    pub paths: &'a [PathBuf],
    pub recording: &'a Recording,
}

pub fn duration(survey: &Survey) -> String {
    format!("{:.3} ms", 1e3 * survey.seconds())
}

/// A line about the beginnings that gave no result.
pub fn false_starts(format: &FrameFormat, survey: &Survey) -> String {
    let count = survey.counts.preambles.saturating_sub(survey.counts.failed_frames);
    format!("{}: {count}", format.false_starts)
}

pub fn summary(outcome: Outcome, survey: &Survey, case: &Case, witness: &Witness) -> String {
    let (missing, mut seen) = match outcome {
        Outcome::Found(text) => return text,
        Outcome::Missing { what, seen } => (format!("{what} in {}", duration(survey)), seen),
    };
    if starts_like_stream(case.recording) {
        return format!("{missing}\n  try: --format hackrf-pro: it looks like that board's frames");
    }
    if survey.input_peak == 0.0 {
        return format!("{missing}: every sample is zero. Check the recorder");
    }
    // What follows a failed frame often counts as a false start too.
    let starts = case.core.link().ok().filter(|_| survey.counts.failed_frames > 0);
    seen.retain(|line| {
        starts.as_ref().is_none_or(|link| !line.starts_with(link.frames.false_starts))
    });
    let scanned = Scanned::of(case, witness.excerpt());
    let advice =
        remedy(case, &scanned).unwrap_or_else(|| findings::last_advice(case, &scanned, survey));
    let lines = [findings::levels(case, survey), seen, findings::signals(case, &scanned), advice];
    lines.concat().iter().fold(missing, |text, line| text + "\n  " + line)
}

/// For a core that gave no estimate: what else the recording holds.
pub fn without_estimate(case: &Case, witness: &Witness) -> String {
    let scanned = Scanned::of(case, witness.excerpt());
    let advice = remedy(case, &scanned).unwrap_or_else(|| findings::other_cell(case, &scanned));
    let lines = [findings::signals(case, &scanned), advice];
    lines.concat().iter().map(|line| format!("  {line}\n")).collect()
}

/// What is wrong, and the command that mends it.
fn remedy(case: &Case, scanned: &Scanned) -> Option<Vec<String>> {
    let (attempt, target) = Search::run(case, scanned)?;
    let mut lines = reasons::of(case, &attempt, target);
    lines.push(format!("  {}", command::of(case, &attempt)));
    Some(lines)
}

fn starts_like_stream(recording: &Recording) -> bool {
    let mut start = Vec::new();
    let mut read = |file: File| file.take(TELLING_BYTES).read_to_end(&mut start);
    recording.is_file()
        && File::open(&recording.files[0]).and_then(&mut read).is_ok()
        && looks_like_stream(&start)
}
