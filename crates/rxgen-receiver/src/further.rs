//! The ports that a core has beyond those of every receiver.
//!
//! This one description makes the ports, their scales in the manifest, and every engine's way to drive them.

use anyhow::{Context, Result, anyhow, ensure};
use rxgen_hdl::Named;
use rxgen_hdl::prelude::{Format, Input, Output};
use rxgen_io::Unit;

use crate::scale::Scale;
use crate::words::{is_same_name, nearest, quoted};

#[derive(Clone, Debug, Default)]
pub struct FurtherPorts {
    /// Outputs.
    pub readings: Vec<Quantity>,
    /// Inputs. Each overrides a setting, unless it is zero.
    pub controls: Vec<Quantity>,
    /// Measures of a busy channel, by name and comment. Each is an output, and raises `status_busy`.
    pub assessments: Vec<(&'static str, &'static str)>,
    /// For a core with the ports `monitor_*`.
    pub monitor: Option<MonitorView>,
    /// It has the port `meta_corrected`, and gives a frame's bytes only once that has been decoded.
    pub corrects: bool,
}

/// An unsigned port with a physical meaning.
#[derive(Clone, Copy, Debug)]
pub struct Quantity {
    pub name: &'static str,
    pub comment: &'static str,
    /// The port is as wide as this value needs.
    pub largest: u32,
    pub scale: Scale,
}

impl Quantity {
    pub fn format(&self) -> Format {
        Format::up_to(self.largest as usize)
    }

    /// What its values from 1 up stand for, in words.
    pub fn range(&self) -> String {
        let [lowest, highest] = [1, self.largest].map(|value| self.scale.shown(value.into()));
        format!("{lowest} to {highest} {}", self.scale.unit)
    }
}

/// A value for one of a core's further inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drive {
    /// The input's place in [`FurtherPorts::controls`].
    pub control: usize,
    pub value: u32,
}

impl FurtherPorts {
    pub fn scales(&self) -> Vec<(&'static str, Scale)> {
        let corrected = self.corrects.then_some(("meta_corrected", Scale::direct("bytes")));
        let others = self.readings.iter().chain(&self.controls).map(|port| (port.name, port.scale));
        corrected.into_iter().chain(others).collect()
    }

    pub(crate) fn named_readings(&self) -> Named<Output> {
        self.readings
            .iter()
            .map(|port| (port.name, port.comment, Output::new(port.format())))
            .collect()
    }

    pub(crate) fn named_controls(&self) -> Named<Input> {
        let input =
            |port: &Quantity| (port.name, port.comment, Input::new(port.format()).optional());
        self.controls.iter().map(input).collect()
    }

    pub(crate) fn named_assessments<P: Default>(&self) -> Named<P> {
        self.assessments.iter().map(|&(name, comment)| (name, comment, P::default())).collect()
    }

    /// From `PORT=VALUE`, with the value in the port's unit. `0x` marks hex.
    pub fn drive(&self, assignment: &str) -> Result<Drive> {
        let (name, text) = assignment
            .split_once('=')
            .with_context(|| format!("{} is not of the form PORT=VALUE", quoted(assignment)))?;
        let names = || self.controls.iter().map(|port| port.name);
        let control = names().position(|known| is_same_name(name, known)).ok_or_else(|| {
            let advice = match nearest(name, names(), &[]) {
                Some(nearest) => format!("the nearest is `{nearest}`"),
                None if self.controls.is_empty() => "this core has no further inputs".to_owned(),
                None => format!("this core has {}", names().collect::<Vec<&str>>().join(", ")),
            };
            anyhow!("unknown input {}; {advice}", quoted(name.trim()))
        })?;
        let port @ Quantity { name, .. } = self.controls[control];
        let unit = match port.scale.unit {
            _ if text.trim().to_lowercase().starts_with("0x") => Unit::None,
            "Hz" => Unit::Hertz,
            "dB" => Unit::Decibels,
            "dBFS" => Unit::Level,
            _ => Unit::None,
        };
        let given = unit
            .parse(text)
            .with_context(|| format!("`{name}` must be {}, not {}", port.range(), quoted(text)))?;
        let value = port.scale.count(given);
        let is_in_range = (1.0..=port.largest.into()).contains(&value);
        ensure!(is_in_range, "`{name}` must be {}, not {}", port.range(), quoted(text));
        Ok(Drive { control, value: value as u32 })
    }
}

/// How to read the tracks that a core's monitor ports give.
#[derive(Clone, Copy, Debug)]
pub struct MonitorView {
    /// What the two parts of a point are.
    pub axes: [&'static str; 2],
    /// False if tracks come only after a frame, one for each of its symbols.
    pub tracks_every_bit: bool,
}

impl Default for MonitorView {
    fn default() -> Self {
        Self { axes: ["I", "Q"], tracks_every_bit: true }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ports() -> FurtherPorts {
        let scale = Scale { unit: "dBFS", scale: 0.5, offset: -80.0 };
        let port = |name| Quantity { name, comment: "", largest: 150, scale };
        FurtherPorts { controls: vec![port("squelch"), port("threshold")], ..Default::default() }
    }

    #[test]
    fn a_value_in_the_ports_unit_becomes_the_nearest_count() {
        let drive = |text| ports().drive(text).unwrap();
        assert_eq!(drive("threshold = -46.2"), Drive { control: 1, value: 68 });
        assert_eq!(drive("squelch=-79.5"), Drive { control: 0, value: 1 });
        assert_eq!(drive("squelch=-5"), Drive { control: 0, value: 150 });
    }

    #[test]
    fn a_word_of_32_bits_may_be_given_in_hex() {
        let (largest, scale) = (u32::MAX, Scale::direct("pattern"));
        let controls = vec![Quantity { name: "word", comment: "", largest, scale }];
        let ports = FurtherPorts { controls, ..Default::default() };
        assert_eq!(ports.drive("word=0x8E89bed6").unwrap().value, 0x8e89_bed6);
        let refusal = ports.drive("word=0x100000000").unwrap_err().to_string();
        assert!(refusal.contains("must be 1 to 4294967295 pattern"), "{refusal}");
    }

    #[test]
    fn refusals_give_the_nearest_port_or_the_range() {
        let refusal = |text| ports().drive(text).unwrap_err().to_string();
        assert!(refusal("treshold=-40").contains("nearest is `threshold`"));
        assert!(refusal("squelch").contains("PORT=VALUE"));
        for outside in ["squelch=-80", "squelch=-4", "squelch=loud", "squelch=NaN", "squelch="] {
            assert!(refusal(outside).contains("must be -79.5 to -5 dBFS"), "{outside}");
        }
        let none = FurtherPorts::default().drive("squelch=1").unwrap_err();
        assert!(none.to_string().contains("no further inputs"));
    }
}
