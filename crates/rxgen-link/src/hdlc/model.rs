//! The model of the HDLC deframer.

use super::format::{ABORT_ONES, FCS, FLAG, FLAG_BITS, SHORTEST, STUFFED_ONES};
use crate::bits::byte;
use crate::reader::Received;

/// No byte takes more bits than this, with its stuffed zeros.
const MOST_BITS_PER_BYTE: usize = 10;

pub struct HdlcReader<H> {
    /// In bytes.
    longest: usize,
    /// The last bits, newest lowest.
    recent: u8,
    /// The frame in progress, and its bits so far.
    frame: Option<(H, Vec<bool>)>,
}

impl<H> HdlcReader<H> {
    pub fn new(longest: usize) -> Self {
        Self { longest, recent: 0, frame: None }
    }

    pub fn is_open(&self) -> bool {
        self.frame.is_some()
    }

    /// If this bit ends a flag, that opens a frame, given a `header` for it.
    pub fn push(&mut self, bit: bool, header: Option<H>) -> Option<Received<H>> {
        self.recent = self.recent << 1 | u8::from(bit);
        let is_flag = self.recent == FLAG;
        let is_abort = self.recent.trailing_ones() as usize >= ABORT_ONES;
        if let Some((_, bits)) = &mut self.frame {
            bits.push(bit);
        }
        let most_bits = MOST_BITS_PER_BYTE * self.longest;
        let ended = self.frame.take_if(|(_, bits)| is_flag || is_abort || bits.len() > most_bits);
        if is_flag {
            self.frame = header.map(|header| (header, Vec::new()));
        }
        let (header, bits) = ended?;
        let data = unstuffed(&bits[..bits.len().saturating_sub(FLAG_BITS)]);
        let bytes: Vec<u8> = data.chunks_exact(8).map(|bits| byte(bits).reverse_bits()).collect();
        let (body, fcs) = bytes.split_last_chunk()?;
        let is_whole = is_flag && data.len().is_multiple_of(8) && bytes.len() >= SHORTEST;
        Some(Received {
            ok: is_whole && FCS.checksum(body).to_le_bytes() == *fcs,
            bytes,
            header,
            corrected: None,
        })
    }
}

fn unstuffed(bits: &[bool]) -> Vec<bool> {
    let is_data = |&index: &usize| !bits[..index].ends_with(&[true; STUFFED_ONES]);
    (0..bits.len()).filter(is_data).map(|index| bits[index]).collect()
}
