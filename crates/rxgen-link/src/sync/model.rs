//! The model of the search for a sync word.

use super::format::{PREAMBLE_CHANGES, Preamble, SURE_CHANGES, SyncWord};

pub struct SyncFinder {
    sync: SyncWord,
    /// The last bits, newest lowest.
    recent: u64,
    /// Bits in which the word may still end.
    patience: usize,
    /// Bits in a row that came with a signal.
    heard: usize,
    renewed: bool,
}

impl SyncFinder {
    pub fn new(sync: SyncWord) -> Self {
        Self { sync, recent: 0, patience: 0, heard: 0, renewed: false }
    }

    /// Takes the next bit, after any inversion, and says whether it ends the word. `open` says that
    /// it belongs to a packet.
    pub fn push(&mut self, bit: bool, found: bool, open: bool) -> bool {
        let (sync, is_anywhere) = (self.sync, self.sync.preamble == Preamble::Any);
        self.recent = self.recent << 1 | u64::from(bit);
        self.heard = if found || open { self.heard + 1 } else { 0 };
        self.renewed = false;
        let changes = (self.recent ^ self.recent >> 1).trailing_ones() as usize;
        let is_preamble = !is_anywhere && changes >= PREAMBLE_CHANGES;
        let is_expected =
            found && (self.patience > 0 || is_anywhere && self.heard + 1 >= sync.bits);
        let matched = !open && is_expected && sync.distance(self.recent) <= sync.errors;
        if matched {
            self.patience = 0;
        } else if open && (is_anywhere || is_preamble) {
            self.patience = sync.patience_after_packet();
        } else if found && is_preamble {
            self.renewed = changes == SURE_CHANGES;
            self.patience = sync.patience();
        } else {
            self.patience = self.patience.saturating_sub(1);
        }
        matched
    }

    /// A preamble has come, and its sync word is awaited unless a packet is open.
    pub fn is_hunting(&self) -> bool {
        self.sync.preamble == Preamble::Alternating && self.patience > 0
    }

    /// A preamble has just become sure, so any before it was false.
    pub fn is_renewed(&self) -> bool {
        self.renewed
    }
}
