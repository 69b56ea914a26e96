use rxgen_dsp::{Cordic, StridedFir};
use rxgen_hdl::prelude::*;

use super::formats::{FILTER_GAIN, PHASE, POLAR, SAMPLE};
use super::leveller::Leveller;
use crate::method::{FILTER_TAPS, matched_taps};

const TAP_FRACTION_BITS: usize = 8;
/// A bit for the filter's gain, and one for its overshoot, so that it never clips.
const FILTERED: Format = signed(SAMPLE.bits() + 2);
/// They bring the angle within one step of a phase.
const CORDIC_STEPS: usize = PHASE.bits() - 1;

/// One antenna's matched filter, with its output in polar form.
///
/// Nothing after it depends on the level, so there is no gain control for a strong burst to upset.
/// Samples come at least 25 clocks apart, one for each tap. Latency: 40 clocks.
#[derive(Module)]
pub struct FrontEnd {
    /// The antenna's I and Q.
    pub samples: StreamIn<Iq>,
    /// High byte: log2 of the magnitude, in eighths. Low byte: the phase, in 1/256 of a turn.
    pub polar: StreamThrough,
    filter: StridedFir,
    cordic: Cordic,
    leveller: Leveller,
    phase_bits: Const,
    phase_mask: Const,
}

impl FrontEnd {
    /// Clocks from a sample to its polar form.
    pub const LATENCY: usize = StridedFir::latency_for(FILTER_TAPS)
        + Cordic::latency_for(CORDIC_STEPS)
        + Leveller::LATENCY;
}

impl Default for FrontEnd {
    fn default() -> Self {
        let scale = f64::from(1 << TAP_FRACTION_BITS) * FILTER_GAIN;
        let taps: Vec<i64> =
            matched_taps().iter().map(|tap| (scale * tap).round() as i64).collect();
        let cordic = Cordic::new(FILTERED, PHASE.bits(), CORDIC_STEPS);
        Self {
            samples: StreamIn::new(SAMPLE),
            polar: StreamThrough::new(POLAR),
            filter: StridedFir::new(SAMPLE, &taps, 1, TAP_FRACTION_BITS, FILTERED),
            leveller: Leveller::new(cordic.magnitude.format().bits()),
            cordic,
            phase_bits: Const::count(PHASE.bits()),
            phase_mask: Const::hex(PHASE.max()),
        }
    }
}

impl Logic for FrontEnd {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.cordic.values);
        self.leveller.values.valid.next = self.cordic.done.val();
        self.leveller.values.data.next = self.cordic.magnitude.val();
        let level = &self.leveller.levels;
        let phase = self.cordic.angle.val() & self.phase_mask.val();
        self.polar.valid.next = level.valid.val();
        self.polar.data.next = (level.data.val() << self.phase_bits.val()) | phase;
    }
}
