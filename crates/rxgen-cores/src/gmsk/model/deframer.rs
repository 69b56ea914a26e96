//! The model's way from bits to CCSDS and AIS frames.

use crate::core::Frame;
use crate::gmsk::method::Framing;
use crate::gmsk::standard::{FCS, LONGEST_AIS, MARKER, MARKER_ERRORS, randomiser};

const FLAG: u32 = 0x7e;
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
    /// The frame in progress, and its bits so far.
    frame: Option<(Frame, Vec<bool>)>,
    /// The marker, as it was received, less the true one.
    inversion: u32,
}

impl Deframer {
    pub fn new(framing: Framing) -> Self {
        Self { framing, recent: 0, last_tone: false, frame: None, inversion: 0 }
    }

    pub fn in_frame(&self) -> bool {
        self.frame.is_some()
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
            .map(top_bit_first)
            .zip(randomiser())
            .map(|(byte, random)| byte ^ mask(random))
            .collect();
        self.frame.take().map(|(frame, _)| frame)
    }

    fn ais(&mut self, bit: bool, conditions: Conditions) -> Option<Frame> {
        let (is_flag, is_abort) = (self.recent & 0xff == FLAG, self.recent & 0x7f == 0x7f);
        let mut finished = None;
        if let Some((_, bits)) = &mut self.frame {
            bits.push(bit);
            if is_flag || is_abort || bits.len() > 10 * LONGEST_AIS {
                let data = unstuffed(&bits[..bits.len().saturating_sub(8)]);
                let bytes: Vec<u8> =
                    data.chunks_exact(8).map(|bits| top_bit_first(bits).reverse_bits()).collect();
                let checks = |(body, fcs): (&[u8], &[u8; 2])| {
                    body.len() > 1 && FCS.checksum(body).to_le_bytes() == *fcs
                };
                let ok = is_flag
                    && data.len().is_multiple_of(8)
                    && bytes.split_last_chunk().is_some_and(checks);
                finished = self.frame.take().filter(|_| bytes.len() > 1).map(|(frame, _)| Frame {
                    bytes,
                    ok,
                    ..frame
                });
            }
        }
        let is_trained = matches!(self.recent >> 8 & 0x3ff, 0x155 | 0x2aa);
        if is_flag && is_trained && conditions.armed {
            self.frame = Some((conditions.header, Vec::new()));
        }
        finished
    }
}

fn top_bit_first(bits: &[bool]) -> u8 {
    bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit))
}

fn unstuffed(bits: &[bool]) -> Vec<bool> {
    let is_data = |&index: &usize| !bits[..index].ends_with(&[true; 5]);
    (0..bits.len()).filter(is_data).map(|index| bits[index]).collect()
}
