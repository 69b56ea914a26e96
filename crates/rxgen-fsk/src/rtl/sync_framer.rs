use rxgen_hdl::prelude::*;

use crate::method::{PREAMBLE_BITS, SYNC_SLACK_BITS};

/// Finds a sync word after an alternating preamble, and gives the bytes that follow it.
///
/// Each byte waits for the next, so that a packet that fades early can still end on a byte of its own.
/// Tones come at least 4 clocks apart.
#[derive(Module)]
pub struct SyncFramer {
    pub tones: StreamIn<bool>,
    /// The acquisition has seen a preamble.
    pub found: Input<bool>,
    /// The signal has gone.
    pub faded: Input<bool>,
    /// High for one clock when the first byte is complete.
    pub start: OutputReg<bool>,
    pub bytes: StreamOut,
    /// With a byte: it ends the packet.
    pub last: OutputReg<bool>,
    /// With the last byte: the packet was cut short.
    pub failed: OutputReg<bool>,
    /// High while a sync word is expected.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: OutputReg<bool>,
    /// High from the sync word to the end of the packet.
    pub open: OutputReg<bool>,
    /// The last 64 tones, newest lowest.
    newer: Reg,
    older: Reg,
    shifted: Reg<bool>,
    /// Bits in which a sync word may still end.
    patience: Reg,
    count: Reg,
    held: Reg,
    holding: Reg<bool>,
    /// The word and its mask: the low halves, then the high ones.
    words: Vec<Const>,
    masks: Vec<Const>,
    preamble_mask: Const,
    most_patience: Const,
    last_bit: Const,
}

impl SyncFramer {
    pub fn new(word: u64, bits: usize, length: usize) -> Self {
        let halves =
            |all: u64| [all as u32, (all >> 32) as u32].map(|x| Const::new(x.into())).into();
        Self {
            tones: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            start: OutputReg::default(),
            bytes: StreamOut::new(unsigned(8)),
            last: OutputReg::default().without_reset(),
            failed: OutputReg::default().without_reset(),
            hunting: Output::default(),
            renewed: OutputReg::default(),
            open: OutputReg::default(),
            newer: Reg::new(unsigned(32)),
            older: Reg::new(unsigned(32)),
            shifted: Reg::default(),
            patience: Reg::new(Format::up_to(bits + SYNC_SLACK_BITS)),
            count: Reg::data(Format::up_to(8 * length - 1)),
            held: Reg::data(unsigned(8)),
            holding: Reg::default(),
            words: halves(word),
            masks: halves(u64::MAX >> (64 - bits)),
            preamble_mask: Const::new((1 << (PREAMBLE_BITS - 1)) - 1),
            most_patience: Const::count(bits + SYNC_SLACK_BITS),
            last_bit: Const::count(8 * length - 1),
        }
    }
}

impl Logic for SyncFramer {
    #[hdl_gen]
    fn update(&mut self) {
        self.shifted.next = self.tones.valid.val();
        if self.tones.valid.val() {
            self.newer.next = (self.newer.val() << 1) | self.tones.data.val().to_bits();
            self.older.next = (self.older.val() << 1) | (self.newer.val() >> 31);
        }
        self.hunting.next = self.patience.val() != 0;
        self.start.next = false;
        self.renewed.next = false;
        self.bytes.data.next = self.held.val();
        self.last.next = !self.open.val();
        self.bytes.valid.next = self.holding.val() && !self.open.val();
        self.holding.next = self.holding.val() && self.open.val();

        if self.shifted.val() && self.open.val() {
            self.count.next = self.count.val() + 1;
            self.failed.next = self.count.val() != self.last_bit.val();
            self.open.next = self.count.val() != self.last_bit.val() && !self.faded.val();
            if (self.count.val() & 7) == 7 {
                self.held.next = self.newer.val();
                self.holding.next = true;
                self.start.next = !self.holding.val();
                self.bytes.valid.next = self.holding.val();
            }
        } else if self.shifted.val() {
            if self.hunting.val()
                && (self.newer.val() & self.masks[0].val()) == self.words[0].val()
                && (self.older.val() & self.masks[1].val()) == self.words[1].val()
            {
                self.open.next = true;
                self.patience.next = 0;
                self.count.next = 0;
            } else if self.found.val()
                && ((self.newer.val() ^ (self.newer.val() >> 1)) & self.preamble_mask.val())
                    == self.preamble_mask.val()
            {
                self.patience.next = self.most_patience.val();
                self.renewed.next = self.patience.val() != self.most_patience.val();
            } else if self.hunting.val() {
                self.patience.next = self.patience.val() - 1;
            }
        }
    }
}
