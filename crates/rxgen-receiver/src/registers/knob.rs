//! What a core lets a processor change.

use rxgen_hdl::prelude::*;
use rxgen_link::{Framing, Parameter};

use crate::further::Quantity;
use crate::scale::Scale;

/// A value that a core takes at run time, between frames.
#[derive(Clone, Copy, Debug)]
pub struct Knob {
    pub name: &'static str,
    pub comment: &'static str,
    pub format: Format,
    /// With it, the core behaves as it does without a bus.
    pub reset: i64,
    /// A value outside these acts as the nearer one.
    pub least: i64,
    pub most: i64,
    pub scale: Option<Scale>,
}

impl Knob {
    pub fn new(name: &'static str, comment: &'static str, format: Format, reset: i64) -> Self {
        Self { name, comment, format, reset, least: format.min(), most: format.max(), scale: None }
    }

    /// A detector's `threshold`, where a count of `full` stands for 1 of `unit`.
    pub fn threshold(
        comment: &'static str,
        port: Format,
        reset: i64,
        (full, unit): (f64, &'static str),
    ) -> Self {
        let scale = Scale { unit, scale: full.recip(), offset: 0.0 };
        Self { scale: Some(scale), ..Self::new("threshold", comment, port, reset) }
    }

    /// What a further input stands for while it is zero. `setting` is in the input's unit.
    pub fn behind(input: &Quantity, comment: &'static str, setting: f64) -> Self {
        let knob =
            Self::new(input.name, comment, input.format(), input.scale.count(setting) as i64);
        Self {
            least: knob.reset.min(1),
            most: input.largest.into(),
            scale: Some(input.scale),
            ..knob
        }
    }

    /// The same for another channel, with its place in `tune_hz` after the name.
    pub fn of_channel(self, place: usize) -> Self {
        if place == 0 {
            return self;
        }
        // Ports have static names, and a process builds few designs.
        let name = format!("{}_{place}", self.name).leak();
        Self { name, comment: "The same for a further channel.", ..self }
    }

    pub fn input(&self) -> Input {
        Input::new(self.format).described(format!("The register {}.", self.name))
    }
}

impl From<Parameter> for Knob {
    fn from(Parameter { name, comment, format, value, least, most }: Parameter) -> Self {
        Self { name, comment, format, reset: value, least, most, scale: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Adjustments {
    /// One for each of the core's first further inputs. The chain gets it there while that port is zero.
    pub behind_controls: Vec<Knob>,
    /// The chain gets these as `knobs`.
    pub knobs: Vec<Knob>,
    /// Of those, the last so many have a register for each channel.
    pub own_knobs: usize,
    /// Those registers of the second and further channels. A front end adds them.
    pub further_channels: Vec<Knob>,
    /// Samples from the start of a transmission by which the chain has shown it in its status.
    pub notice_samples: usize,
}

impl Adjustments {
    /// The framing's parameters follow the knobs so far.
    pub fn with_framing(mut self, framing: Option<Framing>) -> Self {
        self.knobs.extend(framing.into_iter().flat_map(Framing::parameters).map(Knob::from));
        self
    }

    pub fn all(&self) -> impl Iterator<Item = &Knob> {
        self.behind_controls.iter().chain(&self.knobs).chain(&self.further_channels)
    }

    /// In bytes, where the settings alone allow `built`.
    pub fn longest_frame(&self, built: usize) -> usize {
        let length = self.knobs.iter().find(|knob| knob.name == "length");
        length.map_or(built, |knob| built.max(knob.most as usize))
    }
}
