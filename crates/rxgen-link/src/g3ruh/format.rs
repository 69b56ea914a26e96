//! G3RUH's constants, and its encoder.

use super::scrambler::scrambled;
use crate::{hdlc, nrzi};

/// Bytes in the longest frame, FCS included.
pub const LONGEST: usize = 1023;
/// The sign of a transmission, since noise often gives a single flag.
pub const TWO_FLAGS: u16 = u16::from_be_bytes([hdlc::FLAG; 2]);

/// One frame between further flags, as tones. The first byte also seeds the scrambler.
pub fn encode(bytes: &[u8], lead_flags: usize) -> Vec<bool> {
    let bits = hdlc::flags(lead_flags).chain(hdlc::framed(bytes)).chain(hdlc::flags(1));
    scrambled(nrzi::encode(false, bits), bytes[0].into()).collect()
}
