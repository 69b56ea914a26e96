use rxgen_hdl::prelude::*;

use crate::rtl::formats::{FILTERED, SCALED};

/// The sum has the taps (2, 3, 2), which are in eighths.
const SUM_FRACTION_BITS: usize = 3;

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
    /// The sum is 2 (newer pair + older pair) - middle sample. This much of it waits for the newer pair.
    pending: Reg<Iq>,
    sum: Reg<Iq>,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    rounded: Narrow<Iq>,
}

impl MidpointFilter {
    /// In clocks: the pair, the sum, and its rounding.
    pub const LATENCY: usize = 3;
}

impl Default for MidpointFilter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(SCALED),
            filtered: StreamOut::new(FILTERED),
            previous: Reg::new(SCALED),
            pair: Reg::data(SCALED.widened(1)),
            pending: Reg::new(SCALED.widened(SUM_FRACTION_BITS)),
            sum: Reg::data(SCALED.widened(SUM_FRACTION_BITS)),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            rounded: Narrow::new(SUM_FRACTION_BITS, FILTERED),
        }
    }
}

impl Logic for MidpointFilter {
    #[hdl_gen]
    fn update(&mut self) {
        let (paired, summed) = (self.stage.val().get_bit(0), self.stage.val().get_bit(1));
        self.stage.next = (self.stage.val() << 1) | self.samples.valid.val().to_bits();
        if self.samples.valid.val() {
            self.previous.next = self.samples.data.val();
            self.pair.next = self.samples.data.val() + self.previous.val();
        }
        if paired {
            let twice_pair = self.pair.val() << 1;
            self.sum.next = twice_pair + self.pending.val();
            self.pending.next = twice_pair - self.previous.val();
        }
        self.rounded.next = self.sum.val();
        self.filtered.valid.next = summed;
        self.filtered.data.next = self.rounded.val();
    }
}
