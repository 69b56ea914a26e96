//! The boards, and what the tools need to know of each.

use std::str::FromStr;

use anyhow::{Context, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Ice40,
    Ecp5,
}

#[derive(Clone, Copy, Debug)]
pub struct Board {
    pub name: &'static str,
    pub part: &'static str,
    pub(crate) family: Family,
    /// The arguments that tell nextpnr the part.
    pub(crate) part_arguments: &'static str,
    pub(crate) oscillator_hz: f64,
    /// Of the button and the LEDs.
    pub(crate) active_low: bool,
    pub(crate) pins: &'static str,
}

const BOARDS: [Board; 2] = [
    Board {
        name: "icebreaker",
        part: "iCE40UP5K",
        family: Family::Ice40,
        part_arguments: "--up5k --package sg48",
        oscillator_hz: 12e6,
        active_low: true,
        pins: include_str!("../constraints/icebreaker.pcf"),
    },
    Board {
        name: "ulx3s",
        part: "LFE5U-25F",
        family: Family::Ecp5,
        part_arguments: "--25k --package CABGA381 --speed 6",
        oscillator_hz: 25e6,
        active_low: false,
        pins: include_str!("../constraints/ulx3s.lpf"),
    },
];

impl FromStr for Board {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let named = BOARDS.into_iter().find(|board| board.name.eq_ignore_ascii_case(name));
        named.with_context(|| format!("expected {}", BOARDS.map(|board| board.name).join(" or ")))
    }
}
