use rxgen_hdl::prelude::*;

use crate::rtl::FILTERED;

/// The chip filter half a sample later: taps (4, 6, 4) / 16.
///
/// With the chip filter it gives 4 samples a chip, so the timing is never more than a sixteenth of a
/// pulse off. Samples come at least 3 clocks apart. Latency: 3 clocks.
#[derive(Module)]
pub struct MidpointFilter {
    /// Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 5 bits, rounded and saturated to +-15.
    pub filtered: StreamOut<Iq>,
    previous: Reg<Iq>,
    /// Each sample plus the one before it.
    pair: Reg<Iq>,
    /// 2 (newer pair + older pair) - middle sample is half the sum.
    pending: Reg<Iq>,
    half_sum: Reg<Iq>,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    rounded: Narrow<Iq>,
}

impl MidpointFilter {
    pub const LATENCY: usize = 3;
}

impl Default for MidpointFilter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(signed(8)),
            filtered: StreamOut::new(FILTERED),
            previous: Reg::new(signed(8)),
            pair: Reg::data(signed(9)),
            pending: Reg::new(signed(11)),
            half_sum: Reg::data(signed(11)),
            stage: Reg::new(unsigned(2)),
            rounded: Narrow::new(3, FILTERED),
        }
    }
}

impl Logic for MidpointFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.samples.valid.val().to_bits();
        if self.samples.valid.val() {
            self.previous.next = self.samples.data.val();
            self.pair.next = self.samples.data.val() + self.previous.val();
        }
        if self.stage.val().get_bit(0) {
            self.half_sum.next = (self.pair.val() << 1) + self.pending.val();
            self.pending.next = (self.pair.val() << 1) - self.previous.val();
        }
        self.rounded.next = self.half_sum.val();
        self.filtered.valid.next = self.stage.val().get_bit(1);
        self.filtered.data.next = self.rounded.val();
    }
}
