//! The model's way from tones to packets.

use crate::method::{Framing, LONGEST_G3RUH, PREAMBLE_BITS, SYNC_SLACK_BITS};
use rxgen_link::bits::byte;
use rxgen_link::hdlc::{HdlcReader, Received};
use rxgen_receiver::Frame;

pub struct Deframer {
    framing: Framing,
    /// The last tones, newest lowest.
    tones: u64,
    /// Bits in which a sync word may still end.
    patience: usize,
    packet: Option<(Frame, Vec<bool>)>,
    /// For G3RUH: the last decoded bits, and whether two flags have come since the last abort.
    decoded: u16,
    flagged: bool,
    hdlc: HdlcReader<Frame>,
}

impl Deframer {
    pub fn new(framing: Framing) -> Self {
        let hdlc = HdlcReader::new(LONGEST_G3RUH);
        Self { framing, tones: 0, patience: 0, packet: None, decoded: 0, flagged: false, hdlc }
    }

    /// A preamble or a packet is being received.
    pub fn is_engaged(&self) -> bool {
        self.patience > 0 || self.is_tracking()
    }

    /// A preamble has just begun, so any before it was false.
    pub fn is_renewed(&self) -> bool {
        self.patience > 0 && self.changes() == PREAMBLE_BITS - 1
    }

    /// Changes of tone in a row.
    fn changes(&self) -> usize {
        (self.tones ^ self.tones >> 1).trailing_ones() as usize
    }

    pub fn is_tracking(&self) -> bool {
        self.packet.is_some() || self.flagged
    }

    /// `header` is the empty frame that this tone would open.
    pub fn push(&mut self, tone: bool, found: bool, faded: bool, header: Frame) -> Option<Frame> {
        self.tones = self.tones << 1 | u64::from(tone);
        let Framing::Sync { word, bits, length } = self.framing else {
            return self.g3ruh(found, faded, header);
        };
        if let Some((_, data)) = &mut self.packet {
            data.push(tone);
            let (frame, data) =
                self.packet.take_if(|(_, data)| faded || data.len() == 8 * length)?;
            let bytes: Vec<u8> = data.chunks_exact(8).map(byte).collect();
            return (!bytes.is_empty()).then_some(Frame {
                ok: bytes.len() == length,
                bytes,
                ..frame
            });
        }
        if self.patience > 0 && (self.tones ^ word) << (64 - bits) == 0 {
            (self.packet, self.patience) = (Some((header, Vec::new())), 0);
        } else if found && self.changes() >= PREAMBLE_BITS - 1 {
            self.patience = bits + SYNC_SLACK_BITS;
        } else {
            self.patience = self.patience.saturating_sub(1);
        }
        None
    }

    fn g3ruh(&mut self, found: bool, faded: bool, header: Frame) -> Option<Frame> {
        let descrambled = self.tones ^ self.tones >> 12 ^ self.tones >> 17;
        let bit = (descrambled ^ descrambled >> 1) & 1 == 0;
        self.decoded = self.decoded << 1 | u16::from(bit);
        let is_lost = faded || self.decoded.trailing_ones() >= 7;
        self.flagged = !is_lost && (self.flagged || found && self.decoded == 0x7e7e);
        let cfo_hz = header.cfo_hz;
        let Received { header, bytes, ok } =
            self.hdlc.push(bit, (found || self.flagged).then_some(header))?;
        Some(Frame { bytes, ok, cfo_hz, ..header })
    }
}
