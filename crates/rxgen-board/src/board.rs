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

/// The ULX3S's names, and their devices. The first is the released name, which says no size.
const ULX3S_SIZES: [(&str, &str); 5] = [
    ("ulx3s", "25k"),
    ("ulx3s-12f", "12k"),
    ("ulx3s-25f", "25k"),
    ("ulx3s-45f", "45k"),
    ("ulx3s-85f", "85k"),
];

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
        let (grades, rule) = match device.starts_with("um5g") {
            true => (&["8"][..], "the speed of an um5g part must be 8"),
            false => (&["6", "7", "8"][..], "the speed must be 6, 7 or 8"),
        };
        let speed = grades.iter().find(|&&grade| speed.is_none_or(|given| given == grade));
        Ok(Self { family, device, package, speed: speed.context(rule)? })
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
    pub radio_pins: RadioPins,
}

/// Further lines of a pin file.
#[derive(Clone, Copy, Debug, Default)]
pub struct RadioPins {
    pub stream: &'static str,
    /// Reset and SPI, for a design that sets the radio up.
    pub control: &'static str,
}

impl FromStr for Board {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Ok(match name.to_ascii_lowercase().as_str() {
            crate::hackrf::NAME => crate::hackrf::board()?,
            "icebreaker" => Self {
                name: "icebreaker",
                part: "up5k:sg48".parse()?,
                oscillator_hz: 12e6,
                active_low: true,
                pins: include_str!("../constraints/icebreaker.pcf").to_owned(),
                radio_pins: RadioPins {
                    stream: include_str!("../constraints/icebreaker-at86rf215.pcf"),
                    control: include_str!("../constraints/icebreaker-at86rf215-spi.pcf"),
                },
            },
            other => {
                let size = ULX3S_SIZES.into_iter().find(|(known, _)| *known == other);
                let (name, device) = size.context(
                    "expected hackrf-pro, icebreaker, ulx3s-12f, ulx3s-25f (or ulx3s), ulx3s-45f or ulx3s-85f",
                )?;
                Self {
                    name,
                    part: format!("{device}:CABGA381:6").parse()?,
                    oscillator_hz: 25e6,
                    active_low: false,
                    pins: include_str!("../constraints/ulx3s.lpf").to_owned(),
                    radio_pins: RadioPins {
                        stream: include_str!("../constraints/ulx3s-at86rf215.lpf"),
                        control: include_str!("../constraints/ulx3s-at86rf215-spi.lpf"),
                    },
                }
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_gets_a_speed_grade_that_it_is_made_in() {
        let arguments = |text: &str| text.parse::<Part>().map(|part| part.arguments());
        for size in ["25k", "45k", "85k"] {
            assert!(arguments(&format!("um5g-{size}:CABGA381")).unwrap().ends_with("--speed 8"));
            assert!(arguments(&format!("um-{size}:CABGA381")).unwrap().ends_with("--speed 6"));
        }
        assert!(arguments("85k:CABGA381:7").unwrap().ends_with("--speed 7"));
        assert!(arguments("um5g-85k:CABGA381:6").unwrap_err().to_string().contains("must be 8"));
    }

    #[test]
    fn each_size_of_the_ulx3s_has_a_name() {
        let part = |name: &str| name.parse::<Board>().unwrap().part.name();
        for size in ["12F", "25F", "45F", "85F"] {
            assert_eq!(part(&format!("ULX3S-{size}")), format!("LFE5U-{size}"));
        }
        assert_eq!(part("ulx3s"), "LFE5U-25F");
    }
}
