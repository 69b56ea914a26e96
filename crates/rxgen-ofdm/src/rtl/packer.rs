use rxgen_hdl::prelude::*;

use super::formats::{BYTE_PLACE, ESTIMATE, SCORE};
use crate::protocol::WORD_BYTES;

/// Cuts a packet's words into bytes, low byte first: any scores, then the winner and the estimate.
///
/// Latency: 1 clock for a score's bytes, and none for the result's.
#[derive(Module)]
pub struct Packer {
    /// High for the four clocks of each score.
    pub listing: Input<bool>,
    /// High for the four clocks of the result.
    pub reporting: Input<bool>,
    /// Counts those clocks from 0, and is 0 after them.
    pub tick: Input,
    /// It comes from a RAM, and so is a clock later than `listing`.
    pub score: Input,
    /// While reporting: the search's winner.
    pub winner: Input,
    /// While reporting: the estimate.
    pub estimate: Input,
    /// The packet, each number low byte first.
    pub bytes: StreamThrough,
    /// With a byte: it ends the packet.
    pub last: Output<bool>,
    was_listing: Reg<bool>,
    word: Wire,
    byte_place: Wire,
    estimate_bits: Const,
    last_tick: Const,
}

impl Packer {
    /// Clocks from `listing` to a score's first byte.
    pub const SCORE_LATENCY: usize = 1;
}

impl Default for Packer {
    fn default() -> Self {
        Self {
            listing: Input::default(),
            reporting: Input::default(),
            tick: Input::new(BYTE_PLACE),
            score: Input::new(SCORE),
            winner: Input::new(ESTIMATE),
            estimate: Input::new(ESTIMATE),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            was_listing: Reg::default(),
            word: Wire::new(unsigned(8 * WORD_BYTES)),
            byte_place: Wire::new(BYTE_PLACE),
            estimate_bits: Const::count(ESTIMATE.bits()),
            last_tick: Const::count(WORD_BYTES - 1),
        }
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        self.was_listing.next = self.listing.val();
        if self.was_listing.val() {
            self.word.next = self.score.val();
            self.byte_place.next = self.tick.val() - 1;
        } else {
            let low_half = self.winner.val() & ((1 << self.estimate_bits.val()) - 1);
            self.word.next = (self.estimate.val() << self.estimate_bits.val()) | low_half;
            self.byte_place.next = self.tick.val();
        }
        self.bytes.valid.next = self.was_listing.val() || self.reporting.val();
        self.bytes.data.next = self.word.val() >> (self.byte_place.val() << 3);
        self.last.next = self.reporting.val() && self.tick.val() == self.last_tick.val();
    }
}
