use rxgen_dsp::{StridedFir, TableRotator};
use rxgen_hdl::prelude::*;

use super::{FILTERED, FILTERED_FRACTION_BITS, SAMPLE, TUNING};
use crate::sequence::plan::{FILTER_DELAY, channel_taps};

/// Of the cosines, and the fraction bits of the filter's weights. Both keep errors 90 dB down.
const WEIGHT_BITS: usize = 16;

/// Moves a channel to 0 Hz, and rejects its neighbours by about 90 dB. The gain is 2.
///
/// Samples come at least 40 clocks apart. Latency: 20 samples, and 52 clocks.
#[derive(Module)]
pub struct Tuner {
    /// The receiver's input. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The frequency to remove. Signed, in 1/256 of the sample rate.
    pub tuning: Input,
    /// The channel at 0 Hz. Signed, 17 bits. It holds until the next.
    pub filtered: StreamThrough<Iq>,
    phase: Reg,
    mixer: TableRotator,
    filter: StridedFir,
}

impl Tuner {
    /// Clocks from a sample to the filtered one.
    pub const LATENCY: usize = TableRotator::LATENCY + StridedFir::latency_for(2 * FILTER_DELAY);
}

impl Default for Tuner {
    fn default() -> Self {
        let whole = |tap: f64| (tap * f64::from(1 << WEIGHT_BITS)).round() as i64;
        let taps: Vec<i64> = channel_taps().into_iter().map(whole).collect();
        Self {
            samples: StreamIn::new(SAMPLE),
            tuning: Input::new(TUNING),
            filtered: StreamThrough::new(FILTERED),
            phase: Reg::new(unsigned(TUNING.bits())),
            mixer: TableRotator::new(SAMPLE, TUNING.bits(), WEIGHT_BITS, WEIGHT_BITS - 1, SAMPLE),
            filter: StridedFir::new(
                SAMPLE,
                &taps,
                1,
                WEIGHT_BITS - FILTERED_FRACTION_BITS,
                FILTERED,
            ),
        }
    }
}

impl Logic for Tuner {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.mixer.samples);
        self.mixer.angle.next = self.phase.val();
        if self.samples.valid.val() {
            self.phase.next = self.phase.val() + self.tuning.val();
        }
        Stream::join(&mut self.mixer.rotated, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.filtered);
    }
}
