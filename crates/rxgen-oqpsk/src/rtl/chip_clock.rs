use rxgen_hdl::prelude::*;

use super::{ENERGY, OFFSET};
use crate::method::Method;

/// Marks the end of each symbol, and corrects for the transmitter's chip clock.
///
/// One crystal drives carrier and chips, so the carrier offset predicts the drift: a positive
/// offset means faster chips. When the drift passes half a sample, one symbol lasts 63 or 65
/// samples. With chip tracking, the despreader's late minus early energy also steers the drift,
/// over about ten symbols; that removes what the offset cannot predict, such as a tuning error.
///
/// Latency from a sample: 1 clock.
#[derive(Module)]
pub struct ChipClock {
    /// High for one clock with each sample.
    pub sample: Input<bool>,
    /// Ends a symbol on the third sample after this clock, and forgets the drift.
    pub align: Input<bool>,
    /// The carrier offset. Signed, in units of 488.28125 Hz.
    pub offset: Input,
    /// Late minus early energy: at most one a symbol, within 61 samples of its end.
    pub lateness: StreamIn,
    /// High for one clock after the last sample of each symbol.
    pub symbol_end: OutputReg<bool>,
    /// Samples since the last symbol ended.
    age: Reg,
    /// How late the symbols are, in 1/65536 of a sample.
    drift: Reg,
    /// The drift of one symbol is 64 x 488.28125 Hz / 2.4425 GHz, about 27/32 of a unit.
    predicted: Reg,
    limited: Narrow,
    /// The drift once this symbol's slip, a whole sample or none, is taken out.
    remainder: Wire,
    ending: Wire<bool>,
    tracking: Const<bool>,
}

impl ChipClock {
    /// Samples from `align` to the end of the symbol.
    pub const WAIT: usize = 3;

    pub fn new(method: Method) -> Self {
        Self {
            sample: Input::default(),
            align: Input::default(),
            offset: Input::new(OFFSET),
            lateness: StreamIn::new(signed(ENERGY.bits() + 1)),
            symbol_end: OutputReg::default(),
            age: Reg::new(unsigned(7)),
            drift: Reg::new(signed(17)),
            predicted: Reg::data(OFFSET),
            limited: Narrow::new(0, signed(10)),
            remainder: Wire::new(signed(16)),
            ending: Wire::default(),
            tracking: Const::new(method.chip_tracking),
        }
    }
}

impl Logic for ChipClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.predicted.next =
            self.offset.val() - (self.offset.val() >> 3) - (self.offset.val() >> 5);
        self.limited.next = self.lateness.data.val();
        self.remainder.next = self.drift.val();
        self.ending.next = self.sample.val()
            && (self.age.val() == 62 && (self.drift.val() >> 15) == -2
                || self.age.val() == 63 && (self.drift.val() >> 15) != 1
                || self.age.val() == 64);

        self.symbol_end.next = self.ending.val() && !self.align.val();
        if self.sample.val() {
            self.age.next = self.age.val() + 1;
        }
        if self.align.val() {
            self.age.next = 61;
            self.drift.next = 0;
        } else if self.ending.val() {
            self.age.next = 0;
            self.drift.next = self.remainder.val() - self.predicted.val();
        } else if self.tracking.val() && self.lateness.valid.val() && self.age.val() < 61 {
            self.drift.next = self.drift.val() + (self.limited.val() << 4)
                - (self.drift.val() >> 4)
                - (self.drift.val() >> 5);
        }
    }
}
