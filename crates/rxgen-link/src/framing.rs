//! The choice of a framing, and what a receiver needs to know of any.

use std::ops::RangeInclusive;

use crate::ais::{self, AisReader};
use crate::ccsds::{self, CcsdsFormat, CcsdsReader};
use crate::g3ruh::{self, G3ruhReader};
use crate::hdlc;
use crate::packet::{LineCode, PacketFormat, PacketReader};
use crate::reader::Reader;
use crate::sync::{Preamble, SyncWord};
use crate::wmbus::{self, WmbusFormat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Sync(PacketFormat),
    Wmbus(WmbusFormat),
    G3ruh,
    Ais,
    Ccsds(CcsdsFormat),
}

/// A test frame, ready for a modulator.
pub struct Encoded {
    pub bits: Vec<bool>,
    /// How many of them come before the frame's opening bits.
    pub lead_bits: usize,
}

impl Framing {
    /// The bytes that a frame can have, with any check.
    pub fn octets(self) -> RangeInclusive<usize> {
        match self {
            Self::Sync(PacketFormat { length, check: None, .. }) if length.byte.is_none() => {
                1..=length.most
            }
            Self::Sync(format) => format.octets(),
            Self::Wmbus(format) => format.octets(),
            Self::G3ruh => hdlc::SHORTEST..=g3ruh::LONGEST,
            Self::Ais => hdlc::SHORTEST..=ais::LONGEST,
            Self::Ccsds(format) => format.length..=format.length,
        }
    }

    /// The word that opens a frame, where the sync search finds it.
    pub fn sync_word(self) -> Option<SyncWord> {
        match self {
            Self::Sync(format) => Some(format.sync),
            Self::Wmbus(format) => Some(format.sync),
            _ => None,
        }
    }

    /// Frames follow an alternating preamble.
    pub fn has_preamble(self) -> bool {
        self.sync_word().is_some_and(|sync| sync.preamble == Preamble::Alternating)
    }

    /// The most equal bits in a row among a frame's bytes, if its line code keeps that short.
    pub fn longest_run(self) -> Option<usize> {
        if let Self::Sync(format) = self { format.line_code.longest_run() } else { None }
    }

    /// The bits that carry each byte of a test frame, without any stuffing or hidden check.
    pub fn bits_in_byte(self) -> usize {
        let code = match self {
            Self::Sync(format) => format.line_code,
            Self::Wmbus(format) if format.sent_mode == wmbus::Mode::T => LineCode::ThreeOfSix,
            _ => LineCode::Nrz,
        };
        code.chips_in_byte()
    }

    /// The bits with which a frame begins: a sync word, a flag, training and a flag, or a marker.
    pub fn opening_bits(self) -> usize {
        match self {
            Self::Sync(format) => format.sync.bits,
            Self::Wmbus(format) => format.sync.bits,
            Self::G3ruh => hdlc::FLAG_BITS,
            Self::Ais => ais::TRAINING_BITS + hdlc::FLAG_BITS,
            Self::Ccsds(_) => ccsds::MARKER_BITS,
        }
    }

    /// `bytes` as a frame, after about `lead_bits` of preamble, flags or idle. AIS has no lead.
    pub fn encode(self, bytes: &[u8], lead_bits: usize) -> Encoded {
        let lead_bytes = lead_bits.div_ceil(8);
        let (bits, lead_bits) = match self {
            Self::Sync(format) => (format.encode(bytes, lead_bits), lead_bits),
            Self::Wmbus(format) => (format.encode(bytes, lead_bits), lead_bits),
            Self::G3ruh => (g3ruh::encode(bytes, lead_bytes), 8 * lead_bytes),
            Self::Ais => (ais::encode(bytes), 0),
            Self::Ccsds(format) => (format.encode(bytes, lead_bytes), 8 * lead_bytes),
        };
        Encoded { bits, lead_bits }
    }

    /// The model of this framing's deframer.
    pub fn reader<H: Send + 'static>(self) -> Box<dyn Reader<H>> {
        match self {
            Self::Sync(format) => Box::new(PacketReader::new(format)),
            Self::Wmbus(format) => Box::new(wmbus::reader(format)),
            Self::G3ruh => Box::new(G3ruhReader::default()),
            Self::Ais => Box::new(AisReader::default()),
            Self::Ccsds(format) => Box::new(CcsdsReader::new(format)),
        }
    }
}
