//! The inputs through which a cell search tells the core of a cell.

use rxgen_lte::downlink::{RATE, SUBFRAMES};
use rxgen_lte::sequences::CELL_IDS;
use rxgen_receiver::{Drive, Quantity, Scale};

/// The estimator pools this many without saturating.
pub const MOST_FRAMES: usize = 64;
/// The whole range of the coarse offset is the sample rate.
pub const OFFSET_BITS: usize = 24;
pub const OFFSET_STEP_HZ: f64 = RATE / (1 << OFFSET_BITS) as f64;

/// In the order of the core's further inputs.
#[derive(Clone, Copy, Debug)]
pub enum CellInput {
    Id,
    Ports,
    CoarseOffset,
    SkippedSubframes,
    FrameCount,
    ListScores,
}

impl CellInput {
    pub fn drive(self, value: usize) -> Drive {
        Drive { control: self as usize, value: value as u32 }
    }
}

pub const QUANTITIES: [Quantity; 6] = [
    Quantity {
        name: "cell_id",
        comment: "The cell's identity, 0 to 503.",
        largest: CELL_IDS as u32 - 1,
        scale: Scale::direct("identity"),
    },
    Quantity {
        name: "cell_ports",
        comment: "Its transmit ports: 1, 2 or 4. 0 counts as 1.",
        largest: 4,
        scale: Scale::direct("ports"),
    },
    Quantity {
        name: "coarse_offset",
        comment: "Its offset, to within 1.5 kHz, in 1/2^24 of the sample rate. One below zero is in two's complement.",
        largest: (1 << OFFSET_BITS) - 1,
        scale: Scale { unit: "Hz", scale: OFFSET_STEP_HZ, offset: 0.0 },
    },
    Quantity {
        name: "skipped_subframes",
        comment: "Bit n leaves out subframe n, from 1 to 9. 0 suits FDD, and 0x3de any TDD cell.",
        largest: (1 << SUBFRAMES) - 1,
        scale: Scale::direct("mask"),
    },
    Quantity {
        name: "frame_count",
        comment: "The radio frames behind each estimate, 1 to 64. 0 counts as 1.",
        largest: MOST_FRAMES as u32,
        scale: Scale::direct("frames"),
    },
    Quantity {
        name: "list_scores",
        comment: "Starts each packet with every candidate's score, four bytes each.",
        largest: 1,
        scale: Scale::direct("flag"),
    },
];

/// The value of `coarse_offset` for an offset in Hz.
pub fn coarse_offset(hz: f64) -> usize {
    ((hz / OFFSET_STEP_HZ).round() as i64).rem_euclid(1 << OFFSET_BITS) as usize
}
