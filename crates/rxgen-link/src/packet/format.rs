//! The format of a packet, and its encoder.

use std::ops::RangeInclusive;

use super::check::Check;
use super::length::Length;
use super::line::{BitOrder, LineCode};
use super::whitening::Whitening;
use crate::sync::SyncWord;

/// Its fields are in the order in which a receiver applies them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PacketFormat {
    pub sync: SyncWord,
    pub line_code: LineCode,
    pub bit_order: BitOrder,
    pub whitening: Option<Whitening>,
    pub length: Length,
    pub check: Option<Check>,
}

impl PacketFormat {
    /// A fixed number of bytes, each with its top bit first, and no check.
    pub const fn plain(sync: SyncWord, length: usize) -> Self {
        Self {
            sync,
            line_code: LineCode::Nrz,
            bit_order: BitOrder::Msb,
            whitening: None,
            length: Length { most: length, byte: None },
            check: None,
        }
    }

    /// The bytes that a packet needs for its length byte, its check, and something to check.
    pub fn shortest(self) -> usize {
        let header = self.length.byte.map_or(1, |byte| byte.at + 1);
        self.check.map_or(header, |check| header.max(check.from + 1) + check.sum.octets())
    }

    /// The bytes that a whole packet can have. It is empty if the settings contradict each other.
    pub fn octets(self) -> RangeInclusive<usize> {
        self.length.octets(self.shortest())
    }

    /// Fills in the length byte and the check of a packet whose length is among `octets`.
    pub fn seal(self, bytes: &mut [u8]) {
        if let Some(byte) = self.length.byte {
            bytes[byte.at] = byte.value_for(bytes.len()) as u8;
        }
        if let Some(check) = self.check {
            check.seal(bytes);
        }
    }

    pub fn encode(self, bytes: &[u8], preamble_bits: usize) -> Vec<bool> {
        let mut masks = self.whitening.into_iter().flat_map(Whitening::masks);
        let sent = bytes.iter().map(|byte| self.bit_order.apply(byte ^ masks.next().unwrap_or(0)));
        let chips = self.line_code.encode(self.sync.word & 1 == 1, &sent.collect::<Vec<u8>>());
        self.sync.encode(preamble_bits, chips)
    }
}
