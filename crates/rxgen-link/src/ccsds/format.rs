//! The constants of CCSDS telemetry, and its encoder.

use super::randomiser::{Randomiser, masks, randomiser};
use crate::bits::top_bit_first;
use crate::reed_solomon::ReedSolomon;
use crate::viterbi::stream::Convention;

/// The attached sync marker, top bit first.
pub const MARKER: u32 = 0x1acf_fc1d;
pub const MARKER_BITS: usize = 32;
/// Bits of a marker that may be wrong. Random data matches once in 200,000 bits.
pub const MARKER_ERRORS: u32 = 3;
/// Idle bytes after a test frame.
const TAIL_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CcsdsFormat {
    /// Bytes of data after each marker.
    pub length: usize,
    /// Its parity follows them.
    pub reed_solomon: Option<ReedSolomon>,
    /// Its sequence is added to both.
    pub randomiser: Option<Randomiser>,
    /// Over all of that, the markers and the idle bytes.
    pub convolutional: Option<Convention>,
}

impl CcsdsFormat {
    pub const fn uncoded(length: usize, randomiser: Option<Randomiser>) -> Self {
        Self { length, reed_solomon: None, randomiser, convolutional: None }
    }

    pub fn is_coded(self) -> bool {
        self.reed_solomon.is_some() || self.convolutional.is_some()
    }

    /// After each marker: data and parity.
    pub fn block_bytes(self) -> usize {
        self.length + self.reed_solomon.map_or(0, ReedSolomon::parity_bytes)
    }

    /// The marker and what follows it, before any convolutional code.
    pub fn frame(self, data: &[u8]) -> Vec<u8> {
        let block = self.reed_solomon.map_or(data.to_vec(), |code| code.encode(data));
        let sent = block.into_iter().zip(masks(self.randomiser)).map(|(byte, mask)| byte ^ mask);
        MARKER.to_be_bytes().into_iter().chain(sent).collect()
    }

    /// The symbols for `frames`, as from [`Self::frame`], between idle bytes.
    pub fn symbols(self, frames: &[u8], lead_bytes: usize) -> Vec<bool> {
        let idle = |count: usize| randomiser().skip(1).take(count);
        let bytes = idle(lead_bytes).chain(frames.iter().copied()).chain(idle(TAIL_BYTES));
        match self.convolutional {
            Some(convention) => convention.encode(top_bit_first(bytes)).collect(),
            None => top_bit_first(bytes).collect(),
        }
    }
}
