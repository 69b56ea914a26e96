use rxgen_hdl::prelude::*;

use super::FILTERED;

/// The filter matched to a half-sine chip, at 2 samples a chip.
///
/// The taps are (2, 5, 5, 2) / 16, which is within 0.001 dB of the true pulse and needs no
/// multiplier. Samples come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct ChipFilter {
    /// Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 5 bits, rounded and saturated to +-15.
    pub filtered: StreamOut<Iq>,
    /// Partial sums that wait for the next one, two and three samples.
    pending: Vec<Reg<Iq>>,
    twice: Wire<Iq>,
    five_times: Wire<Iq>,
    sum: Reg<Iq>,
    summed: Reg<bool>,
    rounded: Narrow<Iq>,
}

impl ChipFilter {
    pub const LATENCY: usize = 2;
    /// Filtered over unfiltered power, for an O-QPSK signal.
    pub const SIGNAL_GAIN: f64 = 138.0 / 256.0;
}

impl Default for ChipFilter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(signed(8)),
            filtered: StreamOut::new(FILTERED),
            pending: [12, 11, 9].map(|bits| Reg::new(signed(bits))).into(),
            twice: Wire::new(signed(9)),
            five_times: Wire::new(signed(11)),
            sum: Reg::data(signed(12)),
            summed: Reg::default(),
            rounded: Narrow::new(4, FILTERED),
        }
    }
}

impl Logic for ChipFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.twice.next = self.samples.data.val() << 1;
        self.five_times.next = (self.samples.data.val() << 2) + self.samples.data.val();
        if self.samples.valid.val() {
            self.pending[2].next = self.twice.val();
            self.pending[1].next = self.pending[2].val() + self.five_times.val();
            self.pending[0].next = self.pending[1].val() + self.five_times.val();
        }
        self.sum.next = self.pending[0].val() + self.twice.val();
        self.summed.next = self.samples.valid.val();
        self.rounded.next = self.sum.val();
        self.filtered.valid.next = self.summed.val();
        self.filtered.data.next = self.rounded.val();
    }
}
