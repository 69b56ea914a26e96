//! AIS's constants, and its encoder.

use crate::{hdlc, nrzi};

/// Alternating bits before the flag.
pub const TRAINING_BITS: usize = 24;
/// Those of them that a receiver must see. The others give its loops time to settle.
pub const CHECKED_BITS: usize = 10;
/// The checked bits, if the last is a one. Transmitters also send the inverse.
pub const CHECKED_TRAINING: u32 = 0x155;
pub const CHECKED_MASK: u32 = (1 << CHECKED_BITS) - 1;
/// A time slot, and the part at its end that a burst leaves free.
pub const SLOT_BITS: usize = 256;
pub const GAP_BITS: usize = 24;
/// Bytes in a frame that fills one slot, FCS included.
pub const ONE_SLOT: usize = 23;
/// Bytes in the longest frame. Five slots hold 128, FCS included.
pub const LONGEST: usize = 136;

/// One burst, as tones. Which tone comes first is not fixed, so the first byte chooses.
pub fn encode(bytes: &[u8]) -> Vec<bool> {
    let training = (0..TRAINING_BITS).map(|bit| bit % 2 == 1);
    let bits = training.chain(hdlc::framed(bytes)).chain([true]);
    nrzi::encode(bytes[0] & 1 == 1, bits).collect()
}
