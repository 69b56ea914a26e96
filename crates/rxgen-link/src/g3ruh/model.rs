//! The model of the G3RUH deframer.

use super::format::{LONGEST, TWO_FLAGS};
use super::scrambler::mask;
use crate::hdlc::{ABORT_ONES, HdlcReader};
use crate::nrzi::NrziReader;
use crate::reader::{Reader, Received, Signal};

pub struct G3ruhReader<H> {
    /// The last tones, newest lowest.
    tones: u32,
    nrzi: NrziReader,
    /// The last decoded bits, newest lowest.
    recent: u16,
    /// Two flags have come since the last abort or fade.
    flagged: bool,
    hdlc: HdlcReader<H>,
}

impl<H> Default for G3ruhReader<H> {
    fn default() -> Self {
        let (nrzi, hdlc) = (NrziReader::default(), HdlcReader::new(LONGEST));
        Self { tones: 0, nrzi, recent: 0, flagged: false, hdlc }
    }
}

impl<H: Send> Reader<H> for G3ruhReader<H> {
    fn push(&mut self, tone: bool, signal: Signal, header: H) -> Option<Received<H>> {
        let bit = self.nrzi.push(tone ^ mask(self.tones));
        self.tones = self.tones << 1 | u32::from(tone);
        self.recent = self.recent << 1 | u16::from(bit);
        let is_lost = signal.faded || self.recent.trailing_ones() as usize >= ABORT_ONES;
        self.flagged = !is_lost && (self.flagged || signal.found && self.recent == TWO_FLAGS);
        self.hdlc.push(bit, (signal.found || self.flagged).then_some(header))
    }

    fn is_locked(&self) -> bool {
        self.flagged
    }
}
