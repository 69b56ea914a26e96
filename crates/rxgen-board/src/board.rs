//! The boards and parts, and what the tools need to know of each.

use std::str::FromStr;

use anyhow::{Context, Error, ensure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Ice40,
    Ecp5,
}

const ICE40_DEVICES: [&str; 9] =
    ["lp1k", "lp4k", "lp8k", "hx1k", "hx4k", "hx8k", "up3k", "up5k", "u4k"];
const ECP5_DEVICES: [&str; 10] =
    ["12k", "25k", "45k", "85k", "um-25k", "um-45k", "um-85k", "um5g-25k", "um5g-45k", "um5g-85k"];

/// An FPGA, by nextpnr's names.
#[derive(Clone, Debug)]
pub struct Part {
    pub family: Family,
    pub device: &'static str,
    pub package: String,
    speed: &'static str,
}

impl FromStr for Part {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        const FORM: &str = "expected DEVICE:PACKAGE, as in up5k:sg48, or for an ECP5 DEVICE:PACKAGE:SPEED, as in 85k:CABGA381:6";
        let (device, package, speed) = match text.split(':').collect::<Vec<&str>>()[..] {
            [device, package] => (device, package, None),
            [device, package, speed] => (device, package, Some(speed)),
            _ => anyhow::bail!(FORM),
        };
        let known = ICE40_DEVICES
            .into_iter()
            .chain(ECP5_DEVICES)
            .find(|known| known.eq_ignore_ascii_case(device));
        let device = known.with_context(|| {
            format!(
                "the device must be an iCE40 ({}) or an ECP5 ({})",
                ICE40_DEVICES.join(", "),
                ECP5_DEVICES.join(", ")
            )
        })?;
        let (family, package) = match ICE40_DEVICES.contains(&device) {
            true => (Family::Ice40, package.to_ascii_lowercase()),
            false => (Family::Ecp5, package.to_ascii_uppercase()),
        };
        let is_word =
            !package.is_empty() && package.bytes().all(|byte| byte.is_ascii_alphanumeric());
        ensure!(is_word && (speed.is_none() || family == Family::Ecp5), FORM);
        let speed = ["6", "7", "8"].into_iter().find(|&grade| grade == speed.unwrap_or("6"));
        Ok(Self { family, device, package, speed: speed.context("the speed must be 6, 7 or 8")? })
    }
}

impl Part {
    pub fn name(&self) -> String {
        let device = self.device.to_ascii_uppercase();
        match (self.family, device.split_once('-')) {
            (Family::Ice40, _) => format!("iCE40{device}"),
            (Family::Ecp5, None) => format!("LFE5U-{}", device.replace('K', "F")),
            (Family::Ecp5, Some(_)) => format!("LFE5{}", device.replace('K', "F")),
        }
    }

    /// The arguments that tell nextpnr the part.
    pub(crate) fn arguments(&self) -> String {
        let speed = if self.family == Family::Ecp5 {
            format!(" --speed {}", self.speed)
        } else {
            String::new()
        };
        format!("--{} --package {}{speed}", self.device, self.package)
    }

    pub(crate) fn has_multipliers(&self) -> bool {
        self.family == Family::Ecp5 || self.device.starts_with('u')
    }
}

#[derive(Clone, Debug)]
pub struct Board {
    /// It ends the names of the files that are built for it.
    pub name: &'static str,
    pub part: Part,
    pub oscillator_hz: f64,
    /// Of the button and the LEDs.
    pub active_low: bool,
    /// The text of a PCF or LPF file.
    pub pins: String,
    /// What an AT86RF215 adds to that.
    pub radio_pins: &'static str,
}

impl FromStr for Board {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "icebreaker" => Self {
                name: "icebreaker",
                part: "up5k:sg48".parse()?,
                oscillator_hz: 12e6,
                active_low: true,
                pins: include_str!("../constraints/icebreaker.pcf").to_owned(),
                radio_pins: "",
            },
            "ulx3s" => Self {
                name: "ulx3s",
                part: "25k:CABGA381:6".parse()?,
                oscillator_hz: 25e6,
                active_low: false,
                pins: include_str!("../constraints/ulx3s.lpf").to_owned(),
                radio_pins: include_str!("../constraints/ulx3s-at86rf215.lpf"),
            },
            _ => anyhow::bail!("expected icebreaker or ulx3s"),
        })
    }
}

impl Board {
    /// The words of the line that places a port, if the pin file has one.
    pub(crate) fn pin_line(&self, port: &str) -> Option<Vec<&str>> {
        let words =
            |line: &'_ str| -> bool { line.starts_with("set_io") || line.starts_with("LOCATE") };
        let statements = self
            .pins
            .lines()
            .flat_map(|line| line.split('#').next().unwrap_or_default().split(';'));
        let split = statements.map(str::trim).filter(|line| words(line)).map(|line| {
            line.split(|c: char| c.is_whitespace() || c == '"')
                .filter(|word| !word.is_empty())
                .collect::<Vec<&str>>()
        });
        split.into_iter().find(|words| words.contains(&port))
    }
}
