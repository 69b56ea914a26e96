use rxgen_hdl::prelude::*;

use super::knob::{Adjustments, Knob};

/// The ports by which a register file steers a receiver. They are never those of a top module.
#[derive(Bundle)]
pub struct Steering {
    /// As last written, in the order of [`Adjustments::all`].
    pub knobs: Vec<Input>,
    /// High for one clock: one of them, or a tuning, is being written.
    pub changed: Input<bool>,
    /// Changes must wait.
    pub hold: Input<bool>,
    /// For each front end's channel: its tuning.
    pub tunes: Vec<Input>,
    /// For each of those: its tuning has just changed by much.
    pub leaps: Vec<Input<bool>>,
    /// For each channel: a change waits.
    pub pending: Vec<Output<bool>>,
    /// For each channel, high for one clock: it takes the changes now.
    pub applying: Vec<Output<bool>>,
    /// For each channel: its own overflow.
    pub overflows: Vec<Output<bool>>,
}

impl Steering {
    /// For one channel without a front end.
    pub fn new(adjustments: &Adjustments) -> Self {
        Self {
            knobs: adjustments.all().map(Knob::input).collect(),
            changed: Input::default(),
            hold: Input::default(),
            tunes: Vec::new(),
            leaps: Vec::new(),
            pending: vec![Output::default()],
            applying: vec![Output::default()],
            overflows: vec![Output::default()],
        }
    }

    pub fn of_bank(adjustments: &Adjustments, channels: usize, tune: Format) -> Self {
        Self {
            tunes: several(channels, || Input::new(tune)),
            leaps: several(channels, Input::default),
            pending: several(channels, Output::default),
            applying: several(channels, Output::default),
            overflows: several(channels, Output::default),
            ..Self::new(adjustments)
        }
    }
}
