//! The choice of a framing, and what a receiver needs to know of any.

use std::ops::RangeInclusive;

use crate::ais::{self, AisReader};
use crate::ccsds::{self, CcsdsFormat, CcsdsReader};
use crate::g3ruh::{self, G3ruhReader};
use crate::hdlc;
use crate::reader::Reader;
use crate::sync::{SyncFormat, SyncReader};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Sync(SyncFormat),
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
            Self::Sync(format) => 1..=format.length,
            Self::G3ruh => hdlc::SHORTEST..=g3ruh::LONGEST,
            Self::Ais => hdlc::SHORTEST..=ais::LONGEST,
            Self::Ccsds(format) => format.length..=format.length,
        }
    }

    /// The bits with which a frame begins: a sync word, a flag, training and a flag, or a marker.
    pub fn opening_bits(self) -> usize {
        match self {
            Self::Sync(format) => format.bits,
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
            Self::G3ruh => (g3ruh::encode(bytes, lead_bytes), 8 * lead_bytes),
            Self::Ais => (ais::encode(bytes), 0),
            Self::Ccsds(format) => (format.encode(bytes, lead_bytes), 8 * lead_bytes),
        };
        Encoded { bits, lead_bits }
    }

    /// The model of this framing's deframer.
    pub fn reader<H: Send + 'static>(self) -> Box<dyn Reader<H>> {
        match self {
            Self::Sync(format) => Box::new(SyncReader::new(format)),
            Self::G3ruh => Box::new(G3ruhReader::default()),
            Self::Ais => Box::new(AisReader::default()),
            Self::Ccsds(format) => Box::new(CcsdsReader::new(format)),
        }
    }
}
