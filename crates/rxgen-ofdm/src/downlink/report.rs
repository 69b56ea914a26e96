//! What comes out in each packet of `lte-cfo`.

use crate::protocol::{Packet, WORD_BYTES};

/// Angles are in 1/65536 of a turn from one symbol to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    /// The estimator's own packet.
    pub search: Packet,
    /// What the references alone say. It wraps at 1 kHz.
    pub wrapped: i16,
    pub estimate: i16,
}

impl Report {
    pub fn bytes(&self) -> Vec<u8> {
        [self.search.bytes(), [self.wrapped, self.estimate].map(i16::to_le_bytes).concat()].concat()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (search, &[a, b, c, d]) = bytes.split_last_chunk::<WORD_BYTES>()?;
        let [wrapped, estimate] = [[a, b], [c, d]].map(i16::from_le_bytes);
        Some(Self { search: Packet::from_bytes(search)?, wrapped, estimate })
    }
}
