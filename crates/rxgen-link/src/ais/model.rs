//! The model of the AIS deframer.

use super::format::{CHECKED_MASK, CHECKED_TRAINING, LONGEST};
use crate::hdlc::{FLAG_BITS, HdlcReader};
use crate::nrzi::NrziReader;
use crate::reader::{Reader, Received, Signal};

pub struct AisReader<H> {
    nrzi: NrziReader,
    /// The last decoded bits, newest lowest.
    recent: u32,
    hdlc: HdlcReader<H>,
}

impl<H> Default for AisReader<H> {
    fn default() -> Self {
        Self { nrzi: NrziReader::default(), recent: 0, hdlc: HdlcReader::new(LONGEST) }
    }
}

impl<H: Send> Reader<H> for AisReader<H> {
    fn push(&mut self, tone: bool, signal: Signal, header: H) -> Option<Received<H>> {
        let bit = self.nrzi.push(tone);
        self.recent = self.recent << 1 | u32::from(bit);
        let differences = (self.recent >> FLAG_BITS ^ CHECKED_TRAINING) & CHECKED_MASK;
        let is_trained = differences == 0 || differences == CHECKED_MASK;
        self.hdlc.push(bit, (is_trained && signal.found).then_some(header))
    }

    fn is_locked(&self) -> bool {
        self.hdlc.is_open()
    }
}
