use rxgen_hdl::prelude::*;

use super::formats::{FILTERED, SCALED};

/// The sum with the taps (2, 3, 2) / 8 keeps one fraction bit.
const MIDPOINT: Format = signed(FILTERED.bits() + 1);

/// The filter matched to a half-sine chip, with two outputs for each sample.
///
/// The first has the taps (4, 6, 4) / 16. The second lies half a sample later, and is the mean of the
/// first and the next: so it has the taps (2, 5, 5, 2) / 16 of the chip filter, for one more adder.
/// With 4 values a chip, the timing is never more than a sixteenth of a pulse off.
///
/// Samples come at least 2 clocks apart. Latency: 1 clock to the first output, and 2 to the second.
#[derive(Module)]
pub struct HalfSampleFilter {
    /// From the level control. Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 5 bits, rounded and saturated. The second of a sample holds until the next sample.
    pub filtered: StreamOut<Iq>,
    /// High with the second.
    pub is_second: OutputReg<bool>,
    previous: Reg<Iq>,
    /// Each sample plus the one before it. It and the sum each take a one, for the rounding.
    pair: Reg<Iq>,
    /// Half of the sum is the next sample plus this.
    pending: Reg<Iq>,
    newer: Reg<Iq>,
    /// A clock behind `newer`.
    older: Reg<Iq>,
    summed: Reg<bool>,
    /// Where a midpoint saturates.
    greatest: Const,
    sign_bit: Const,
}

impl HalfSampleFilter {
    /// Clocks from a sample to its second output. The first comes a clock before.
    pub const LATENCY: usize = 2;
}

impl Default for HalfSampleFilter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(SCALED),
            filtered: StreamOut::new(FILTERED),
            is_second: OutputReg::default(),
            previous: Reg::new(SCALED),
            pair: Reg::new(SCALED.widened(1)),
            pending: Reg::new(SCALED.widened(2)),
            newer: Reg::new(MIDPOINT),
            older: Reg::new(MIDPOINT),
            summed: Reg::default(),
            greatest: Const::new(MIDPOINT.max()),
            sign_bit: Const::count(MIDPOINT.bits() - 1),
        }
    }
}

impl Logic for HalfSampleFilter {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, arriving) = (self.samples.data.val(), self.samples.valid.val());
        let sum = (self.pending.val() + sample + (1 + J)) >> 1;
        let top = sum >> self.sign_bit.val();
        let (greatest, least) = (self.greatest.val(), !self.greatest.val());
        let re = if top.re == 0 || top.re == -1 {
            sum.re
        } else if top.re < 0 {
            least
        } else {
            greatest
        };
        let im = if top.im == 0 || top.im == -1 {
            sum.im
        } else if top.im < 0 {
            least
        } else {
            greatest
        };
        if arriving {
            self.previous.next = sample;
            self.pair.next = sample + self.previous.val() + (1 + J);
            self.newer.next = re + J * im;
        }
        self.pending.next = self.pair.val() + (self.previous.val() >> 1);
        self.older.next = self.newer.val();

        // As a sample arrives, both are still the last midpoint.
        let giving = arriving || self.summed.val();
        if giving {
            self.filtered.data.next = (self.newer.val() + self.older.val()) >> 2;
        }
        self.summed.next = arriving;
        self.filtered.valid.next = giving;
        self.is_second.next = self.summed.val();
    }
}
