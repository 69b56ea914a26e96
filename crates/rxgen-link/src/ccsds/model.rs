//! The model of the CCSDS deframer.

use super::format::{CcsdsFormat, MARKER, MARKER_ERRORS};
use super::randomiser::masks;
use crate::bits::byte;
use crate::reader::{Reader, Received, Signal};

/// What a demodulator may have inverted: no bit, all, or every other one.
const INVERSIONS: [u32; 4] = [0, !0, 0x5555_5555, !0x5555_5555];

pub struct CcsdsReader<H> {
    format: CcsdsFormat,
    /// The last bits, newest lowest.
    recent: u32,
    /// The frame in progress, and its bits so far.
    frame: Option<(H, Vec<bool>)>,
    /// The one of `INVERSIONS` that its marker showed.
    inversion: u32,
    /// Its signal has been good throughout.
    ok: bool,
}

impl<H> CcsdsReader<H> {
    pub fn new(format: CcsdsFormat) -> Self {
        Self { format, recent: 0, frame: None, inversion: 0, ok: true }
    }
}

impl<H: Send> Reader<H> for CcsdsReader<H> {
    fn push(&mut self, bit: bool, signal: Signal, header: H) -> Option<Received<H>> {
        self.recent = self.recent << 1 | u32::from(bit);
        let Some((_, bits)) = &mut self.frame else {
            let fits =
                |inversion: &u32| (self.recent ^ MARKER ^ inversion).count_ones() <= MARKER_ERRORS;
            self.inversion = INVERSIONS.into_iter().find(fits).filter(|_| signal.found)?;
            (self.frame, self.ok) = (Some((header, Vec::new())), true);
            return None;
        };
        bits.push(bit);
        self.ok &= signal.found && !signal.faded;
        if bits.len() % 8 != 0 || bits.len() < 8 * self.format.length && signal.found {
            return None;
        }
        let (header, bits) = self.frame.take()?;
        let plain = |(bits, mask)| byte(bits) ^ mask ^ self.inversion as u8;
        let bytes = bits.chunks(8).zip(masks(self.format.randomiser)).map(plain).collect();
        Some(Received { header, bytes, ok: self.ok, corrected: None })
    }

    fn is_locked(&self) -> bool {
        self.frame.is_some()
    }
}
