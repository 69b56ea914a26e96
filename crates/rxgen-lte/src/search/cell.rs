//! What the search knows of a cell.

use crate::broadcast::Mib;
use crate::downlink::{Duplex, FRAME_SAMPLES, SLOT_SAMPLES};
use crate::numerology::Numerology;

/// Where a cell's symbols lie in a recording, in time and in frequency.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub numerology: Numerology,
    pub duplex: Duplex,
    /// The sample at which the first frame starts. It is at most a frame before the recording.
    pub start: f64,
    /// The recording's samples for each of the cell's.
    pub stretch: f64,
    pub hz: f64,
}

impl Timing {
    /// The sample at which a frame starts.
    pub fn frame_start(&self, frame: usize) -> f64 {
        self.start + self.stretch * (frame * FRAME_SAMPLES) as f64
    }

    /// The sample at which a symbol's body starts. `slot` counts on through the frames.
    pub(crate) fn body(&self, slot: usize, symbol: usize) -> f64 {
        self.start + self.stretch * (slot * SLOT_SAMPLES + self.numerology.body(symbol)) as f64
    }

    /// The frames that lie in this many samples, wholly or in part.
    pub fn frames(&self, samples: usize) -> usize {
        ((samples as f64 - self.start) / self.stretch / FRAME_SAMPLES as f64).ceil() as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub id: usize,
    pub timing: Timing,
    /// 1, 2 or 4.
    pub ports: usize,
    /// The first message whose CRC passed. It confirms the identity and the ports.
    pub message: Option<Mib>,
    /// Bit n: subframe n lacks some of the cell's references, as an uplink's does.
    pub skipped_subframes: u16,
    /// Of its references, on any scale.
    pub power: f64,
    /// How far one frame's references stand out, in standard deviations of chance. It is over 0.
    pub presence: f64,
}
