//! `decode` for the stream of a HackRF Pro, which holds frames and no samples.

use anyhow::{Context, Result};
use rxgen_board::hackrf::Layout;
use rxgen_io::hackrf::{TELLING_BYTES, Tally};
use rxgen_io::{Recording, interrupt};
use rxgen_lab::decode::stream;
use rxgen_receiver::Design;

use super::arguments::{Arguments, name};
use super::session::Session;
use super::sink::{Outcome, Reading, Sink};
use crate::console::usage;

/// Noise alone is that loud when the ADC's range holds only three of its deviations.
const NOTABLE_LOUDNESS: f64 = 0.01;
const NO_SHIFT: &str = "the firmware has not told the design to which side it tunes, so the channel is probably 8 MHz \
    away. It does so only when the side changes: run `hackrf_transfer` briefly with -f 2410000000, and again with -f 2450000000";

pub fn decode(
    session: &mut Session,
    design: &Design,
    recordings: Vec<Recording>,
    sink: &mut impl Sink,
) -> Result<()> {
    let arguments = session.arguments;
    for (mut recording, path) in recordings.into_iter().zip(&arguments.files) {
        let reading = Reading { is_from_board: true, ..session.begin(path, &recording) };
        let mut has_warned = false;
        let read = stream::read(&mut recording, design, |events, tally| {
            // A pipe may never end, so this cannot wait for the summary.
            if !has_warned && tally.unshifted > TELLING_BYTES.max(tally.fillers / 2) {
                arguments.tell(&format!("{}: {NO_SHIFT}", name(path)));
                has_warned = true;
            }
            session.deliver(sink, events, &reading)
        });
        let (survey, tally) = read.with_context(|| name(path))?;
        let outcome = match session.end(sink, &survey, &reading)? {
            Outcome::Found(text) => text,
            Outcome::Missing { what, .. } => format!(
                "{what} in {:.3} s, and {} that failed\n  try: check -f, and the gains -l and -g; -s must be 1, 2 or 4 MS/s",
                survey.seconds(),
                survey.counts.failed_frames
            ),
        };
        arguments.tell(&format!("{}: {outcome}{}", name(path), troubles(&tally)));
        if interrupt::is_requested() {
            break;
        }
    }
    Ok(())
}

pub fn check(arguments: &Arguments, design: &Design, recordings: &[Recording]) -> Result<()> {
    if !recordings.iter().all(|recording| recording.is_stream) {
        return Err(usage(
            "decode a HackRF Pro's streams and recordings of samples in separate runs",
        ));
    }
    let for_samples = [
        ("--rate", arguments.rate.is_some()),
        ("--offset", arguments.offset != 0.0),
        ("--swap-iq", arguments.swap_iq),
        ("--gain", arguments.gain.is_some()),
        ("--input", !arguments.inputs.is_empty()),
        ("--engine", arguments.engine.is_some()),
        ("--annotate", arguments.annotate.is_some()),
        ("--vcd", arguments.vcd.is_some()),
        ("--plot", arguments.plot.is_some()),
    ];
    // Wireshark's dialogue keeps its options from one capture to the next.
    match for_samples.into_iter().find(|(_, is_given)| *is_given && !arguments.is_for_wireshark) {
        Some((option, _)) => Err(usage(format!(
            "{option} is for samples, and a HackRF Pro's stream holds frames that are already received"
        ))),
        None => Layout::of(design).map(drop).map_err(usage),
    }
}

/// A line for each.
fn troubles(tally: &Tally) -> String {
    let loud_share = tally.loud as f64 / tally.fillers as f64;
    let lines = [
        (tally.damaged > 0, format!("records damaged on the way to the host: {}", tally.damaged)),
        (tally.stray > 0, format!("bytes that the design cannot have sent: {}", tally.stray)),
        (
            tally.dropped > 0,
            format!("times that the core had no room for its output: {}", tally.dropped),
        ),
        (
            loud_share > NOTABLE_LOUDNESS,
            format!(
                "{:.0} % of the ADC's samples are near its limit; try less gain",
                100.0 * loud_share
            ),
        ),
    ];
    lines
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, line)| format!("\n  {line}"))
        .collect()
}
