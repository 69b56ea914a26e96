use rxgen_hdl::prelude::*;

use super::formats::ANGLE;
use crate::downlink::Downlink;
use crate::protocol::WORD_BYTES;

/// Chooses the final estimate, and adds it to the estimator's packet.
///
/// The references' offset counts within its reach of 2 kHz, as a neighbour's broadcast channel can pass
/// for the cell's own. The search's counts beyond that, or if only the search is sure. The four bytes
/// that are added are the references' wrapped offset and the final estimate, each low byte first.
///
/// Latency: 1 clock for the estimator's bytes. The added ones follow on the next 4.
#[derive(Module)]
pub struct Reporter {
    /// The estimator's packet.
    pub bytes: StreamIn,
    /// With a byte: it is the packet's last.
    pub last: Input<bool>,
    /// With the last byte: the estimator flags its estimate.
    pub is_hopeless: Input<bool>,
    /// With the last byte: that estimate, in 1/65536 of a turn from one symbol to the next.
    pub searched: Input,
    /// With the last byte: the references' offset within 1 kHz, on the same scale.
    pub wrapped: Input,
    /// With the last byte: their offset within 2 kHz.
    pub unwrapped: Input,
    /// With the last byte: the references are there.
    pub is_sure: Input<bool>,
    /// The longer packet.
    pub report: StreamOut,
    /// With one of its bytes: it is the last.
    pub ends: OutputReg<bool>,
    /// The final estimate, from the first added byte until the next packet's.
    pub estimate: OutputReg,
    /// For as long: the references were not there. The search alone proves nothing, as any cell's broadcast
    /// channel can give it a winner.
    pub flagged: OutputReg<bool>,
    /// The bytes that are still to be added, and their number.
    word: Reg,
    remaining: Reg,
    /// The references overrule a search whose estimate is nearer to zero than this.
    reach: Const,
    angle_bits: Const,
    word_bytes: Const,
}

impl Reporter {
    /// Clocks from the estimator's last byte to the last that is added.
    pub const TO_LAST: usize = 1 + WORD_BYTES;

    pub fn new(downlink: Downlink) -> Self {
        Self {
            bytes: StreamIn::new(unsigned(8)),
            last: Input::default(),
            is_hopeless: Input::default(),
            searched: Input::new(ANGLE),
            wrapped: Input::new(ANGLE),
            unwrapped: Input::new(ANGLE),
            is_sure: Input::default(),
            report: StreamOut::new(unsigned(8)),
            ends: OutputReg::default(),
            estimate: OutputReg::new(ANGLE),
            flagged: OutputReg::default(),
            word: Reg::data(unsigned(8 * WORD_BYTES)),
            remaining: Reg::new(Format::up_to(WORD_BYTES)),
            reach: Const::new(downlink.reference_reach()),
            angle_bits: Const::count(ANGLE.bits()),
            word_bytes: Const::count(WORD_BYTES),
        }
    }
}

impl Logic for Reporter {
    #[hdl_gen]
    fn update(&mut self) {
        let is_adding = self.remaining.val() != 0;
        self.report.valid.next = self.bytes.valid.val() || is_adding;
        self.report.data.next = if is_adding { self.word.val() } else { self.bytes.data.val() };
        self.ends.next = self.remaining.val() == 1;
        if is_adding {
            self.word.next = self.word.val() >> 8;
            self.remaining.next = self.remaining.val() - 1;
        }
        if self.bytes.valid.val() && self.last.val() {
            let searched = self.searched.val();
            let is_in_reach = searched < self.reach.val() && searched > -self.reach.val();
            let is_overruled = self.is_hopeless.val() || self.is_sure.val() && is_in_reach;
            let estimate = if is_overruled { self.unwrapped.val() } else { searched };
            let low_half = (1 << self.angle_bits.val()) - 1;
            self.estimate.next = estimate;
            self.flagged.next = !self.is_sure.val();
            self.word.next = (estimate << self.angle_bits.val()) | (self.wrapped.val() & low_half);
            self.remaining.next = self.word_bytes.val();
        }
    }
}
