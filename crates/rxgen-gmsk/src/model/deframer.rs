//! The model's way from bits to CCSDS and AIS frames.

use crate::method::Framing;
use crate::standard::{LONGEST_AIS, MARKER, MARKER_ERRORS, randomiser};
use rxgen_link::bits::byte;
use rxgen_link::hdlc::{HdlcReader, Received};
use rxgen_receiver::Frame;

const ALTERNATE_BITS: u32 = 0x5555_5555;

pub struct Conditions {
    /// A signal has been found.
    pub armed: bool,
    pub fading: bool,
    /// An empty frame whose 32 opening bits end with this bit.
    pub header: Frame,
}

pub struct Deframer {
    framing: Framing,
    /// The last bits, newest lowest.
    recent: u32,
    last_tone: bool,
    /// The CCSDS frame in progress, and its bits so far.
    frame: Option<(Frame, Vec<bool>)>,
    /// The marker, as it was received, less the true one.
    inversion: u32,
    hdlc: HdlcReader<Frame>,
}

impl Deframer {
    pub fn new(framing: Framing) -> Self {
        Self {
            framing,
            recent: 0,
            last_tone: false,
            frame: None,
            inversion: 0,
            hdlc: HdlcReader::new(LONGEST_AIS),
        }
    }

    pub fn in_frame(&self) -> bool {
        self.frame.is_some() || self.hdlc.is_open()
    }

    pub fn push(&mut self, bit: bool, conditions: Conditions) -> Option<Frame> {
        let is_steady = std::mem::replace(&mut self.last_tone, bit) == bit;
        let bit = if self.framing == Framing::Ais { is_steady } else { bit };
        self.recent = self.recent << 1 | u32::from(bit);
        match self.framing {
            Framing::Ccsds { length, derandomise } => {
                self.ccsds(bit, conditions, length, derandomise)
            }
            _ => self.ais(bit, conditions),
        }
    }

    fn ccsds(
        &mut self,
        bit: bool,
        conditions: Conditions,
        length: usize,
        derandomise: bool,
    ) -> Option<Frame> {
        let Some((frame, bits)) = &mut self.frame else {
            let fits =
                |inversion: &u32| (self.recent ^ MARKER ^ inversion).count_ones() <= MARKER_ERRORS;
            let inversions = [0, !0, ALTERNATE_BITS, !ALTERNATE_BITS];
            self.inversion = inversions.into_iter().find(fits).filter(|_| conditions.armed)?;
            self.frame = Some((conditions.header, Vec::new()));
            return None;
        };
        bits.push(bit);
        frame.ok &= !conditions.fading && conditions.armed;
        if bits.len() % 8 != 0 || bits.len() < 8 * length && conditions.armed {
            return None;
        }
        let mask = |random: u8| self.inversion as u8 ^ if derandomise { random } else { 0 };
        frame.bytes = bits
            .chunks(8)
            .map(byte)
            .zip(randomiser())
            .map(|(byte, random)| byte ^ mask(random))
            .collect();
        self.frame.take().map(|(frame, _)| frame)
    }

    fn ais(&mut self, bit: bool, conditions: Conditions) -> Option<Frame> {
        let is_trained = matches!(self.recent >> 8 & 0x3ff, 0x155 | 0x2aa);
        let header = (is_trained && conditions.armed).then_some(conditions.header);
        let Received { header, bytes, ok } = self.hdlc.push(bit, header)?;
        Some(Frame { bytes, ok, ..header })
    }
}
