//! The constants of CCSDS telemetry, and its encoder.

use crate::bits::top_bit_first;

/// The attached sync marker, top bit first.
pub const MARKER: u32 = 0x1acf_fc1d;
pub const MARKER_BITS: usize = 32;
/// Bits of a marker that may be wrong. Random data matches once in 200,000 bits.
pub const MARKER_ERRORS: u32 = 3;
/// The randomiser's state at the start of each frame.
pub const RANDOMISER_SEED: u8 = 0xff;
/// Idle bytes after a test frame.
const TAIL_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CcsdsFormat {
    /// Bytes after each marker.
    pub length: usize,
    /// The randomiser's sequence is added to them.
    pub randomised: bool,
}

impl CcsdsFormat {
    /// The marker and `bytes`, between idle bytes.
    pub fn encode(self, bytes: &[u8], lead_bytes: usize) -> Vec<bool> {
        let idle = |count: usize| randomiser().skip(1).take(count);
        let data = bytes.iter().zip(self.masks()).map(|(byte, mask)| byte ^ mask);
        let frame = MARKER.to_be_bytes().into_iter().chain(data);
        top_bit_first(idle(lead_bytes).chain(frame).chain(idle(TAIL_BYTES))).collect()
    }

    /// What is added to each byte of a frame.
    pub(super) fn masks(self) -> impl Iterator<Item = u8> {
        randomiser().map(move |mask| if self.randomised { mask } else { 0 })
    }
}

/// The CCSDS pseudo-random sequence, x^8 + x^7 + x^5 + x^3 + 1, as bytes.
pub fn randomiser() -> impl Iterator<Item = u8> {
    let step = |state: u8| state << 1 | (state & 0b1001_0101).count_ones() as u8 & 1;
    std::iter::successors(Some(RANDOMISER_SEED), move |&state| Some(step(state))).step_by(8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_randomiser_starts_as_published() {
        assert_eq!(randomiser().take(5).collect::<Vec<u8>>(), [0xff, 0x48, 0x0e, 0xc0, 0x9a]);
    }
}
