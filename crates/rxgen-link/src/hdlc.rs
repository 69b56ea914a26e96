//! HDLC for the test transmitters and the models: flags, bit stuffing and CRC-16/X-25.

use crc::{CRC_16_IBM_SDLC, Crc};

use crate::bits::{byte, top_bit_first};

pub const FCS: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
pub const FLAG: [bool; 8] = [false, true, true, true, true, true, true, false];

/// Replaces the last two bytes by the FCS of the others.
pub fn seal(bytes: &mut [u8]) {
    let (body, fcs) = bytes.split_at_mut(bytes.len() - 2);
    fcs.copy_from_slice(&FCS.checksum(body).to_le_bytes());
}

/// Flag, the stuffed bytes with their low bits first, and flag.
pub fn framed(bytes: &[u8]) -> Vec<bool> {
    let (mut bits, mut ones) = (FLAG.to_vec(), 0);
    for bit in top_bit_first(bytes.iter().map(|byte| byte.reverse_bits())) {
        bits.push(bit);
        ones = if bit { ones + 1 } else { 0 };
        if ones == 5 {
            bits.push(false);
            ones = 0;
        }
    }
    [&bits[..], &FLAG].concat()
}

/// A zero changes the tone.
pub fn nrzi(tone: bool, bits: impl IntoIterator<Item = bool>) -> impl Iterator<Item = bool> {
    bits.into_iter().scan(tone, |tone, bit| {
        *tone ^= !bit;
        Some(*tone)
    })
}

/// A frame that has ended.
pub struct Received<H> {
    /// What was given with its opening flag.
    pub header: H,
    /// With the FCS.
    pub bytes: Vec<u8>,
    pub ok: bool,
}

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
        let (is_flag, is_abort) = (self.recent == 0x7e, self.recent.trailing_ones() >= 7);
        if let Some((_, bits)) = &mut self.frame {
            bits.push(bit);
        }
        let ended =
            self.frame.take_if(|(_, bits)| is_flag || is_abort || bits.len() > 10 * self.longest);
        if is_flag {
            self.frame = header.map(|header| (header, Vec::new()));
        }
        let (header, bits) = ended?;
        let data = unstuffed(&bits[..bits.len().saturating_sub(8)]);
        let bytes: Vec<u8> = data.chunks_exact(8).map(|bits| byte(bits).reverse_bits()).collect();
        let (body, fcs) = bytes.split_last_chunk()?;
        let is_whole = is_flag && data.len().is_multiple_of(8) && body.len() > 1;
        Some(Received { ok: is_whole && FCS.checksum(body).to_le_bytes() == *fcs, bytes, header })
    }
}

fn unstuffed(bits: &[bool]) -> Vec<bool> {
    let is_data = |&index: &usize| !bits[..index].ends_with(&[true; 5]);
    (0..bits.len()).filter(is_data).map(|index| bits[index]).collect()
}
