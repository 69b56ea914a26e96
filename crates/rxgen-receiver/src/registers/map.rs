//! The one description of a design's registers.

use rxgen_bus::{Layout, Location, MailboxShape, Protocol, SpiSlave, WORD_BYTES, Window};
use rxgen_hdl::prelude::*;
use serde::Serialize;

use super::common;
use super::knob::{Adjustments, Knob};
use crate::core::{Core, Product};
use crate::scale::Scale;

/// Byte addresses of the groups. Those of the first three hold for every core.
const STATUS: usize = 0x00;
const TRAFFIC: usize = 0x20;
const LABEL: usize = 0x40;
const TUNES: usize = 0x80;
const KNOBS: usize = 0xc0;
const READINGS: usize = 0x180;
/// Or the size of a mailbox's slot, if that is more.
const FRAME_DATA: usize = 0x800;

/// A tuning without a front end counts in 1/2^this of the sample rate.
const BARE_TUNING_BITS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Access {
    #[serde(rename = "rw")]
    ReadWrite,
    #[serde(rename = "ro")]
    ReadOnly,
    /// A command, which reads as 0.
    #[serde(rename = "wo")]
    WriteOnly,
}

/// As the manifest has it.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Register {
    pub name: &'static str,
    /// In bytes.
    pub address: usize,
    pub bits: usize,
    /// In two's complement. Bits above `bits` still read as 0.
    pub signed: bool,
    pub access: Access,
    /// The word that a read gives after reset.
    pub reset: u32,
    #[serde(flatten)]
    pub scale: Option<Scale>,
    /// The values that act, if those are fewer than its bits hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[i64; 2]>,
    /// For the first of several words in a row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub words: Option<usize>,
    pub description: &'static str,
}

impl Register {
    /// It has no address yet.
    pub(super) fn new(access: Access, knob: Knob) -> Self {
        let Knob { name, comment, format, reset, least, most, scale } = knob;
        Self {
            name,
            address: 0,
            bits: format.bits(),
            signed: format.is_signed(),
            access,
            reset: unsigned(format.bits()).wrap(reset) as u32,
            scale,
            range: ([least, most] != [format.min(), format.max()]).then_some([least, most]),
            words: None,
            description: comment,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Map {
    pub protocol: Protocol,
    /// In the order of their addresses.
    pub registers: Vec<Register>,
    pub(super) adjustments: Adjustments,
    /// One for each channel.
    pub(super) tunes: Vec<Knob>,
    /// None for soft bits.
    pub(super) mailbox: Option<MailboxShape>,
}

impl Map {
    /// `signature` tells this design from others. None for a core that has no registers.
    pub(crate) fn new(core: &dyn Core, protocol: Protocol, signature: u32) -> Option<Self> {
        let (adjustments, tunes) = (core.adjustments()?, tunes(core));
        let mailbox = match core.product() {
            Product::Frames(link) => Some(MailboxShape {
                longest_frame: adjustments.longest_frame(*link.frames.octets.end()),
            }),
            _ => None,
        };
        let writable = |knob: &Knob| Register::new(Access::ReadWrite, *knob);
        let idle = common::idle_receiver(core);
        let mut groups = vec![
            (STATUS, common::status(core, &idle, signature)),
            (TRAFFIC, common::traffic(mailbox)),
            (TUNES, tunes.iter().map(writable).collect()),
            (KNOBS, adjustments.all().map(writable).collect()),
            (READINGS, common::readings(core, &idle)),
        ];
        if let Some(shape) = mailbox {
            groups.push((LABEL, common::label(core, shape)));
            groups.push((frame_data(shape), vec![common::frame_data(shape)]));
        }
        groups.sort_by_key(|(first, _)| *first);
        let placed = groups.into_iter().flat_map(|(first, group)| {
            let addresses = (first..).step_by(WORD_BYTES);
            addresses.zip(group).map(|(address, register)| Register { address, ..register })
        });
        Some(Self { protocol, registers: placed.collect(), adjustments, tunes, mailbox })
    }

    /// Of a byte address on the bus.
    pub fn address_bits(&self) -> usize {
        match self.protocol {
            Protocol::Spi => SpiSlave::ADDRESS_BITS,
            _ => self.mailbox.map_or(FRAME_DATA, frame_data).ilog2() as usize + 1,
        }
    }

    /// For the register file, where the frame's registers are windows into the mailbox.
    pub(super) fn layout(&self) -> Layout {
        let windows = self.mailbox.into_iter().flat_map(|shape| {
            [
                Window { address: frame_data(shape), length: shape.slot_bytes(), place: 0 },
                Window {
                    address: LABEL,
                    length: MailboxShape::LABEL_BYTES,
                    place: shape.label_place(),
                },
            ]
        });
        let windows: Vec<Window> = windows.collect();
        let is_in_window = |address: usize| {
            windows
                .iter()
                .any(|window| (window.address..window.address + window.length).contains(&address))
        };
        let with =
            |access: Access| -> Vec<Location> {
                let own = self
                    .registers
                    .iter()
                    .filter(|each| each.access == access && !is_in_window(each.address));
                let location =
                    |&Register { name, description, address, bits, reset, .. }: &Register| {
                        Location { name, comment: description, address, bits, reset }
                    };
                own.map(location).collect()
            };
        Layout {
            address_bits: self.address_bits(),
            stored: with(Access::ReadWrite),
            shown: with(Access::ReadOnly),
            commands: with(Access::WriteOnly),
            windows: windows.clone(),
        }
    }
}

fn frame_data(shape: MailboxShape) -> usize {
    FRAME_DATA.max(shape.slot_bytes())
}

fn tunes(core: &dyn Core) -> Vec<Knob> {
    let plan = core.front_end();
    let format = signed(plan.map_or(BARE_TUNING_BITS, |plan| plan.tuning_bits()));
    let scale = Scale {
        unit: "Hz",
        scale: core.sample_rate() / (format.bits() as f64).exp2(),
        offset: 0.0,
    };
    let tune = |channel: usize| {
        let comment =
            "The channel's distance from the centre of the samples; positive is above it.";
        let reset = plan.map_or(0, |plan| plan.tuning(channel));
        Knob { scale: Some(scale), ..Knob::new("tune", comment, format, reset) }.of_channel(channel)
    };
    (0..core.tunes_hz().len()).map(tune).collect()
}
