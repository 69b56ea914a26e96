use rxgen_hdl::prelude::*;

use super::formats::{FILTERED, SCALED};
use crate::waveform::PULSE_SAMPLES;

/// In sixteenths.
const TAPS: [i64; PULSE_SAMPLES] = [2, 5, 5, 2];
const TAP_FRACTION_BITS: usize = 4;

/// The filter matched to a half-sine chip, at 2 samples a chip.
///
/// The taps are (2, 5, 5, 2) / 16, which is within 0.001 dB of the true pulse and needs no
/// multiplier. Samples come at least 2 clocks apart. Latency: 2 clocks.
#[derive(Module)]
pub struct ChipFilter {
    /// From the level control. Signed, 8 bits.
    pub samples: StreamIn<Iq>,
    /// One output for each sample. Signed, 5 bits, rounded and saturated to +-15.
    pub filtered: StreamOut<Iq>,
    /// Partial sums that wait for the next one, two and three samples.
    pending: Vec<Reg<Iq>>,
    sum: Reg<Iq>,
    summed: Reg<bool>,
    rounded: Narrow<Iq>,
}

impl ChipFilter {
    /// In clocks: one to sum, and one to round.
    pub const LATENCY: usize = 2;
    /// Samples from the start of a chip's pulse to its peak at the output: half of the pulse, and
    /// the filter's group delay.
    pub const PULSE_TO_PEAK: f64 = (PULSE_SAMPLES + TAPS.len() - 1) as f64 / 2.0;
    /// Filtered over unfiltered power for an O-QPSK signal, as a mean over the sampling instant.
    pub const SIGNAL_GAIN: f64 = 138.0 / 256.0;
}

impl Default for ChipFilter {
    fn default() -> Self {
        let sum_from = |first_tap: usize| {
            let weight: i64 = TAPS[first_tap..].iter().sum();
            Format::holding(weight * SCALED.min(), weight * SCALED.max())
        };
        Self {
            samples: StreamIn::new(SCALED),
            filtered: StreamOut::new(FILTERED),
            pending: (1..TAPS.len()).map(|tap| Reg::new(sum_from(tap))).collect(),
            sum: Reg::data(sum_from(0)),
            summed: Reg::default(),
            rounded: Narrow::new(TAP_FRACTION_BITS, FILTERED),
        }
    }
}

impl Logic for ChipFilter {
    #[hdl_gen]
    fn update(&mut self) {
        let sample = self.samples.data.val();
        let (twice, five_times) = (sample << 1, (sample << 2) + sample);
        if self.samples.valid.val() {
            self.pending[2].next = twice;
            self.pending[1].next = self.pending[2].val() + five_times;
            self.pending[0].next = self.pending[1].val() + five_times;
        }
        self.sum.next = self.pending[0].val() + twice;
        self.summed.next = self.samples.valid.val();
        self.rounded.next = self.sum.val();
        self.filtered.valid.next = self.summed.val();
        self.filtered.data.next = self.rounded.val();
    }
}
