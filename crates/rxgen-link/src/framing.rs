//! The choice of a framing, and what a receiver needs to know of any.

use std::ops::RangeInclusive;

use crate::ais::{self, AisReader};
use crate::ax100::Ax100Mode;
use crate::ccsds::{self, CcsdsFormat, CcsdsReader};
use crate::coded::CodedFormat;
use crate::g3ruh::{self, G3ruhReader};
use crate::hdlc;
use crate::packet::{LineCode, PacketFormat, PacketReader};
use crate::reader::Reader;
use crate::reed_solomon::ReedSolomon;
use crate::sync::{Preamble, SyncWord};
use crate::wmbus::{self, WmbusFormat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Sync(PacketFormat),
    Wmbus(WmbusFormat),
    G3ruh,
    Ais,
    Ccsds(CcsdsFormat),
    Ax100(Ax100Mode),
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
            Self::Ax100(mode) => 1..=mode.most_data(),
        }
    }

    /// CCSDS or AX100: frames after a 32-bit marker, which may follow each other without a gap.
    pub fn is_telemetry(self) -> bool {
        matches!(self, Self::Ccsds(_) | Self::Ax100(_))
    }

    /// None without an error-correcting code.
    pub fn coded(self) -> Option<CodedFormat> {
        match self {
            Self::Ccsds(format) if format.is_coded() => Some(CodedFormat::Ccsds(format)),
            Self::Ax100(mode) => Some(CodedFormat::Ax100(mode)),
            _ => None,
        }
    }

    pub fn reed_solomon(self) -> Option<ReedSolomon> {
        match self {
            Self::Ccsds(format) => format.reed_solomon,
            Self::Ax100(_) => Some(Ax100Mode::CODE),
            _ => None,
        }
    }

    /// A frame's bytes come only once all of it is decoded, with a count of those that were corrected.
    pub fn corrects(self) -> bool {
        self.reed_solomon().is_some()
    }

    /// On the air, for each bit of a frame: 2 with a convolutional code.
    pub fn symbols_per_bit(self) -> usize {
        if let Self::Ccsds(CcsdsFormat { convolutional: Some(_), .. }) = self { 2 } else { 1 }
    }

    /// With a code: the bits in which a frame that has just opened is sure to come out. Else 0.
    pub fn decoding_bits(self) -> usize {
        self.coded().map_or(0, CodedFormat::flush_symbols)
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
            Self::Ccsds(_) | Self::Ax100(_) => self.symbols_per_bit() * ccsds::MARKER_BITS,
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
            Self::Ccsds(_) | Self::Ax100(_) => {
                let (bits, starts) = self.encode_burst(&[bytes], lead_bits).unwrap_or_default();
                (bits, starts[0])
            }
        };
        Encoded { bits, lead_bits }
    }

    /// For telemetry: `frames` back to back, and the bit at which each starts.
    pub fn encode_burst(
        self,
        frames: &[impl AsRef<[u8]>],
        lead_bits: usize,
    ) -> Option<(Vec<bool>, Vec<usize>)> {
        let bits_in_byte = 8 * self.symbols_per_bit();
        let (lead_bytes, mut starts) = (lead_bits.div_ceil(bits_in_byte), Vec::new());
        let mut joined = |frame: &dyn Fn(&[u8]) -> Vec<u8>| {
            frames.iter().fold(Vec::new(), |mut bytes, data| {
                starts.push(bits_in_byte * (lead_bytes + bytes.len()));
                bytes.extend(frame(data.as_ref()));
                bytes
            })
        };
        let bits = match self {
            Self::Ccsds(format) => format.symbols(&joined(&|data| format.frame(data)), lead_bytes),
            Self::Ax100(mode) => mode.symbols(&joined(&|data| mode.frame(data)), lead_bytes),
            _ => return None,
        };
        Some((bits, starts))
    }

    /// The model of this framing's deframer.
    pub fn reader<H: Send + 'static>(self) -> Box<dyn Reader<H>> {
        match self {
            Self::Sync(format) => Box::new(PacketReader::new(format)),
            Self::Wmbus(format) => Box::new(wmbus::reader(format)),
            Self::G3ruh => Box::new(G3ruhReader::default()),
            Self::Ais => Box::new(AisReader::default()),
            Self::Ccsds(format) if format.is_coded() => CodedFormat::Ccsds(format).reader(),
            Self::Ccsds(format) => Box::new(CcsdsReader::new(format)),
            Self::Ax100(mode) => CodedFormat::Ax100(mode).reader(),
        }
    }
}
