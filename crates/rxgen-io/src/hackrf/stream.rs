//! The bytes that a design sends to the host. The RTL and the reader both build on these.
//!
//! A byte's high four bits say what it is. A record takes four bits of each of its bytes, high bits
//! first, so nothing in a frame can look like a mark. Filler may come between any two bytes.

use crc::{CRC_16_IBM_3740, Crc};

/// The ADC's rate, for which every design is built.
pub const ADC_RATE: f64 = 32e6;

/// Marks, in a byte's high four bits: a record's first digit, the rest of its frame, and its trailer.
pub const FIRST: u8 = 0xa0;
pub const FRAME: u8 = 0xb0;
pub const TRAILER: u8 = 0xc0;

/// Filler is this plus the flags below, and its pace from bit [`PACE_BIT`] on.
pub const FILLER: u8 = 0x40;
pub const SHIFTING: u8 = 1 << 0;
pub const UPWARD: u8 = 1 << 1;
/// The ADC's sample of this moment is in the outer eighth of its range.
pub const LOUD: u8 = 1 << 2;
/// It changes with each frame that the core has had to drop.
pub const DROPPED: u8 = 1 << 3;
pub const PACE_BIT: usize = 4;
/// The ADC's samples for each byte, by pace.
pub const BYTE_PERIODS: [usize; 3] = [4, 8, 16];

/// Of the trailer, before its check.
pub const FIELD_BYTES: usize = 12;
/// Over the frame and the fields.
pub const CHECK: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_3740);
pub const CHECK_BYTES: usize = 2;
/// A core without frames sends this many soft bits in each record.
pub const SOFT_BITS: usize = 64;

/// A frame, and the values on the core's ports at its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub bytes: Vec<u8>,
    /// Tells the core and its settings from others.
    pub signature: u16,
    pub failed: bool,
    pub cfo: i16,
    pub rssi: u8,
    pub lqi: u8,
    pub timestamp: u32,
    pub corrected: u8,
}

impl Record {
    /// From a frame and its whole trailer. None if the check fails.
    pub(super) fn checked(all: &[u8]) -> Option<Self> {
        let (rest, check) = all.split_last_chunk::<CHECK_BYTES>()?;
        let (bytes, fields) = rest.split_last_chunk::<FIELD_BYTES>()?;
        let [s1, s0, failed, c1, c0, rssi, lqi, t3, t2, t1, t0, corrected] = *fields;
        (CHECK.checksum(rest) == u16::from_be_bytes(*check)).then(|| Self {
            bytes: bytes.to_vec(),
            signature: u16::from_be_bytes([s1, s0]),
            failed: failed & 1 == 1,
            cfo: i16::from_be_bytes([c1, c0]),
            rssi,
            lqi,
            timestamp: u32::from_be_bytes([t3, t2, t1, t0]),
            corrected,
        })
    }
}

/// For filler: the ADC's samples for each byte.
pub(super) fn filler_period(byte: u8) -> Option<usize> {
    BYTE_PERIODS.get(usize::from(byte.checked_sub(FILLER)?) >> PACE_BIT).copied()
}

pub(super) fn mark(byte: u8) -> u8 {
    byte & 0xf0
}
