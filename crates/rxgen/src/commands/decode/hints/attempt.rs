//! Changes to the user's command, and the run that they come to.

use anyhow::Result;
use rxgen_io::hertz;
use rxgen_lab::decode::Tuning;
use rxgen_receiver::Design;

use super::Case;
use super::target::Target;
use crate::commands::scan::roundest;

/// A signal's place is rounded by up to this share of its width, and of what the core bears.
const ROUNDING_OF_WIDTH: f64 = 0.03;
const ROUNDING_OF_TOLERANCE: f64 = 0.2;

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// With none of the user's settings.
    Core(&'static str),
    Rate(f64),
    /// Adds --swap-iq, or leaves it out.
    Swap,
    /// Moves the channel onto the signal, and then by so many Hz.
    Tune(f64),
    Set(&'static str, String),
    Gain(f64),
    NoInputs,
}

pub struct Attempt {
    pub changes: Vec<Change>,
    pub design: Design,
    /// What is added to the user's settings, or for another core replaces them.
    pub assignments: Vec<(&'static str, String)>,
    pub rate: f64,
    pub tuning: Tuning,
    /// How far the channel has moved.
    pub shift_hz: f64,
}

impl Attempt {
    /// Fails if the settings do not work together.
    pub fn new(case: &Case, changes: &[Change], target: &Target) -> Result<Self> {
        let Case { arguments, core, recording, .. } = case;
        let (mut entry, mut settings) = arguments.settings.chosen(&arguments.core)?;
        let (mut rate, mut swap_iq, mut gain_db) =
            (recording.rate, arguments.swap_iq, arguments.gain);
        let (mut assignments, mut nudge_hz) = (Vec::new(), None);
        let mut has_front_end = core.front_end().is_some();
        for change in changes {
            match change {
                Change::Core(name) => {
                    entry = rxgen_cores::find(name)?;
                    (settings, has_front_end) = (entry.defaults(), false);
                }
                Change::Rate(other) => rate = *other,
                Change::Swap => swap_iq = !swap_iq,
                Change::Tune(hz) => nudge_hz = Some(hz),
                Change::Set(key, value) => assignments.push((*key, value.clone())),
                Change::Gain(db) => gain_db = Some(*db),
                Change::NoInputs => {}
            }
        }
        let (mut offset_hz, mut shift_hz) = (arguments.offset, 0.0);
        if let Some((signal, nudge_hz)) = target.signal.as_ref().zip(nudge_hz) {
            let stretch = rate / recording.rate;
            let mirror = if swap_iq == arguments.swap_iq { 1.0 } else { -1.0 };
            let mut slack_hz = ROUNDING_OF_WIDTH * stretch * signal.bandwidth_hz;
            if entry.name == case.design.entry.name {
                slack_hz = slack_hz.min(ROUNDING_OF_TOLERANCE * case.tolerance_hz());
            }
            let place_hz = roundest(mirror * stretch * signal.offset_hz + nudge_hz, slack_hz);
            shift_hz = case.miss_hz(place_hz);
            if has_front_end {
                let tunes: Vec<String> =
                    core.tunes_hz().iter().map(|hz| listed(hz + shift_hz)).collect();
                assignments.push(("tune_hz", tunes.join(",")));
            } else {
                offset_hz = place_hz;
            }
        }
        if has_front_end && rate != recording.rate {
            assignments.push(("input_rate", hertz(rate)));
        }
        for (key, value) in &assignments {
            settings.assign(&format!("{key}={value}"))?;
        }
        Ok(Self {
            changes: changes.to_vec(),
            design: Design::new(entry, settings)?,
            assignments,
            rate,
            tuning: Tuning { offset_hz, swap_iq, gain_db },
            shift_hz,
        })
    }

    pub fn has_other_core(&self) -> bool {
        self.changes.iter().any(|change| matches!(change, Change::Core(_)))
    }

    pub fn keeps_inputs(&self) -> bool {
        !self.has_other_core() && !self.changes.contains(&Change::NoInputs)
    }

    /// The same for attempts that come to the same run.
    pub fn identity(&self) -> String {
        let settings: Vec<String> = self.design.settings.assignments().collect();
        format!("{settings:?} {} {:?} {}", self.rate, self.tuning, self.keeps_inputs())
    }
}

/// With a unit if it has no prefix, so that the comma after it cannot be taken for a decimal point.
fn listed(hz: f64) -> String {
    hertz(hz) + if hz != 0.0 && hz.abs() < 1e3 { "Hz" } else { "" }
}
