use std::f64::consts::TAU;

use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::formats::{ANGLE, OFFSET, OFFSET_STEP_HZ};
use crate::method::Method;

/// A smaller error of scale is not worth an adder.
const TOLERATED_EXCESS: f64 = 0.01;

/// Turns the angle of the correlation S into a carrier offset.
///
/// Each chip overlaps its neighbours, which adds a constant to the angle and stretches it a little.
/// Both errors are those of a clean preamble, and are taken out. Latency: none.
#[derive(Module)]
pub struct OffsetScale {
    /// Signed, in 1/1024 of a turn.
    pub angle: Input,
    /// Signed, in units of 488.28125 Hz. Unregistered.
    pub offset: Output,
    /// It wraps at half a turn.
    unbiased: Wire,
    /// The angle at no offset.
    bias: Const,
    /// From steps of the angle to units of the offset.
    scale_bits: Const,
    /// The angle overshoots by about one part in 2^TRIM_BITS.
    trim_bits: Option<Const>,
}

impl OffsetScale {
    /// In clocks.
    pub const LATENCY: usize = 0;

    pub fn new(method: Method) -> Self {
        let (steps, excess) = (TangentSearch::STEPS_PER_TURN, 1.0 - 1.0 / method.overshoot());
        let nearest_bits = |factor: f64| Const::new(factor.log2().round() as i64);
        Self {
            angle: Input::new(ANGLE),
            offset: Output::new(OFFSET),
            unbiased: Wire::new(ANGLE),
            // The search rounds down, by half a step on average.
            bias: Const::new((method.clean_peak(0.0).arg() / TAU * steps - 0.5).round() as i64),
            scale_bits: nearest_bits(method.hz_per_turn() / steps / OFFSET_STEP_HZ),
            trim_bits: (excess > TOLERATED_EXCESS).then(|| nearest_bits(1.0 / excess)),
        }
    }
}

impl Logic for OffsetScale {
    #[hdl_gen]
    fn update(&mut self) {
        self.unbiased.next = self.angle.val() - self.bias.val();
        let scaled = self.unbiased.val() << self.scale_bits.val();
        self.offset.next = if let Some(trim_bits) = &self.trim_bits {
            scaled - (scaled >> trim_bits.val())
        } else {
            scaled
        };
    }
}
