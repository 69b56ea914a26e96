//! The model of the sync-word deframer.

use super::format::{PREAMBLE_CHANGES, SyncFormat};
use crate::bits::byte;
use crate::reader::{Reader, Received, Signal};

pub struct SyncReader<H> {
    format: SyncFormat,
    /// The last bits, newest lowest.
    recent: u64,
    /// Bits in which a sync word may still end.
    patience: usize,
    /// The packet in progress, and its bits so far.
    packet: Option<(H, Vec<bool>)>,
}

impl<H> SyncReader<H> {
    pub fn new(format: SyncFormat) -> Self {
        Self { format, recent: 0, patience: 0, packet: None }
    }

    /// Changes of bit in a row.
    fn changes(&self) -> usize {
        (self.recent ^ self.recent >> 1).trailing_ones() as usize
    }
}

impl<H: Send> Reader<H> for SyncReader<H> {
    fn push(&mut self, bit: bool, signal: Signal, header: H) -> Option<Received<H>> {
        let SyncFormat { word, length, .. } = self.format;
        self.recent = self.recent << 1 | u64::from(bit);
        if let Some((_, bits)) = &mut self.packet {
            bits.push(bit);
            let (header, bits) =
                self.packet.take_if(|(_, bits)| signal.faded || bits.len() == 8 * length)?;
            let bytes: Vec<u8> = bits.chunks_exact(8).map(byte).collect();
            let ok = bytes.len() == length;
            return (!bytes.is_empty()).then_some(Received { header, bytes, ok });
        }
        if self.patience > 0 && self.recent & self.format.mask() == word {
            (self.packet, self.patience) = (Some((header, Vec::new())), 0);
        } else if signal.found && self.changes() >= PREAMBLE_CHANGES {
            self.patience = self.format.patience();
        } else {
            self.patience = self.patience.saturating_sub(1);
        }
        None
    }

    fn is_locked(&self) -> bool {
        self.packet.is_some()
    }

    fn is_hunting(&self) -> bool {
        self.patience > 0
    }

    fn is_renewed(&self) -> bool {
        self.patience > 0 && self.changes() == PREAMBLE_CHANGES
    }
}
