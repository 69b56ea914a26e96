use rxgen_hdl::prelude::*;

use super::format::{PREAMBLE_CHANGES, SyncFormat};
use crate::frame::FrameOut;

/// A signal has at most 63 bits, so the longest sync word is compared in two halves.
const HALF_BITS: usize = 32;

/// Finds a sync word after an alternating preamble, and gives the bytes that follow it.
///
/// Each byte waits for the next, so that a packet that fades early can still end on a byte of its
/// own. Such a packet is marked as failed.
///
/// Bits come at least 4 clocks apart. Latency: 2 clocks from the first byte to the start, and 3 from
/// the packet's last bit to its last byte.
#[derive(Module)]
pub struct SyncDeframer {
    /// Top bit first.
    pub bits: StreamIn<bool>,
    /// There is a signal, so alternating bits count as a preamble.
    pub found: Input<bool>,
    /// The signal has gone, which ends a packet at its next bit.
    pub faded: Input<bool>,
    #[flatten]
    pub frame: FrameOut,
    /// High while a sync word is expected.
    pub hunting: Output<bool>,
    /// High for one clock: a preamble has just begun, so any before it was false.
    pub renewed: OutputReg<bool>,
    /// High from the sync word to the end of the packet.
    pub open: OutputReg<bool>,
    /// The last 32 bits, newest lowest.
    newer: Reg,
    /// The 32 before them.
    older: Reg,
    /// A bit came on the last clock.
    shifted: Reg<bool>,
    /// Bits in which a sync word may still end.
    patience: Reg,
    /// Bits of the packet so far.
    count: Reg,
    /// The byte that waits for the next, while `holding` is high.
    held: Reg,
    holding: Reg<bool>,
    newer_word: Const,
    older_word: Const,
    newer_mask: Const,
    older_mask: Const,
    oldest_place: Const,
    /// A one for each change of bit in a preamble.
    preamble_mask: Const,
    full_patience: Const,
    last_bit: Const,
}

impl SyncDeframer {
    /// Bits from the sync word to `start`: the first byte.
    pub const START_LAG_BITS: usize = 8;
    /// Clocks from the last of those to `start`.
    pub const START_LATENCY: usize = 2;
    /// Clocks from a packet's last bit to its last byte.
    pub const LATENCY: usize = Self::START_LATENCY + 1;
    /// The fewest clocks from one bit to the next.
    pub const SPACING: usize = Self::LATENCY + 1;

    pub fn new(format: SyncFormat) -> Self {
        let half = unsigned(HALF_BITS);
        let halves = |all: u64| [all, all >> HALF_BITS].map(|x| Const::hex(x as i64 & half.max()));
        let [newer_word, older_word] = halves(format.word);
        let [newer_mask, older_mask] = halves(format.mask());
        let last_bit = 8 * format.length - 1;
        Self {
            bits: StreamIn::default(),
            found: Input::default(),
            faded: Input::default(),
            frame: FrameOut::default(),
            hunting: Output::default(),
            renewed: OutputReg::default(),
            open: OutputReg::default(),
            newer: Reg::new(half),
            older: Reg::new(half),
            shifted: Reg::default(),
            patience: Reg::new(Format::up_to(format.patience())),
            count: Reg::data(Format::up_to(last_bit)),
            held: Reg::data(unsigned(8)),
            holding: Reg::default(),
            newer_word,
            older_word,
            newer_mask,
            older_mask,
            oldest_place: Const::count(HALF_BITS - 1),
            preamble_mask: Const::hex(unsigned(PREAMBLE_CHANGES).max()),
            full_patience: Const::count(format.patience()),
            last_bit: Const::count(last_bit),
        }
    }
}

impl Logic for SyncDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        let frame = &mut self.frame;
        self.shifted.next = self.bits.valid.val();
        if self.bits.valid.val() {
            self.newer.next = (self.newer.val() << 1) | self.bits.data.val().to_bits();
            self.older.next =
                (self.older.val() << 1) | (self.newer.val() >> self.oldest_place.val());
        }
        let changes = self.newer.val() ^ (self.newer.val() >> 1);
        let is_preamble = (changes & self.preamble_mask.val()) == self.preamble_mask.val();
        let is_word = (self.newer.val() & self.newer_mask.val()) == self.newer_word.val()
            && (self.older.val() & self.older_mask.val()) == self.older_word.val();
        self.hunting.next = self.patience.val() != 0;
        self.renewed.next = false;

        // The byte that is held when the packet closes is its last.
        frame.start.next = false;
        frame.bytes.data.next = self.held.val();
        frame.bytes.valid.next = self.holding.val() && !self.open.val();
        frame.last.next = !self.open.val();
        self.holding.next = self.holding.val() && self.open.val();

        if self.shifted.val() && self.open.val() {
            let is_complete = self.count.val() == self.last_bit.val();
            self.count.next = self.count.val() + 1;
            frame.failed.next = !is_complete;
            self.open.next = !is_complete && !self.faded.val();
            if (self.count.val() & 7) == 7 {
                self.held.next = self.newer.val();
                self.holding.next = true;
                frame.start.next = !self.holding.val();
                frame.bytes.valid.next = self.holding.val();
            }
        } else if self.shifted.val() {
            if self.hunting.val() && is_word {
                self.open.next = true;
                self.patience.next = 0;
                self.count.next = 0;
            } else if self.found.val() && is_preamble {
                self.patience.next = self.full_patience.val();
                self.renewed.next = self.patience.val() != self.full_patience.val();
            } else if self.hunting.val() {
                self.patience.next = self.patience.val() - 1;
            }
        }
    }
}
