use std::f64::consts::TAU;

use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::{OFFSET, OFFSET_STEP_HZ};
use crate::method::Method;

/// Turns the angle of S into an offset, less the small errors that a clean preamble shows.
#[derive(Module)]
pub struct OffsetScale {
    /// Signed, in 1/1024 of a turn.
    pub angle: Input,
    /// Signed, in units of 488.28125 Hz. Unregistered.
    pub offset: Output,
    unbiased: Wire,
    scaled: Wire,
    bias: Const,
    /// From steps of the angle to units of the offset.
    scale_bits: Const,
    /// The angle overshoots by about one part in 2^TRIM_BITS, if by more than 1 %.
    trimming: Const<bool>,
    trim_bits: Const,
}

impl OffsetScale {
    pub fn new(method: Method) -> Self {
        let (steps, excess) = (TangentSearch::STEPS_PER_TURN, 1.0 - 1.0 / method.overshoot());
        Self {
            angle: Input::new(signed(10)),
            offset: Output::new(OFFSET),
            unbiased: Wire::new(signed(10)),
            scaled: Wire::new(OFFSET),
            // The search rounds down, by half a step on average.
            bias: Const::new((method.clean_peak(0.0).arg() / TAU * steps - 0.5).round() as i64),
            scale_bits: Const::new(
                (method.hz_per_turn() / steps / OFFSET_STEP_HZ).log2().round() as i64
            ),
            trimming: Const::new(excess > 0.01),
            trim_bits: Const::new(-excess.max(0.01).log2().round() as i64),
        }
    }
}

impl Logic for OffsetScale {
    #[hdl_gen]
    fn update(&mut self) {
        self.unbiased.next = self.angle.val() - self.bias.val();
        self.scaled.next = self.unbiased.val() << self.scale_bits.val();
        self.offset.next = self.scaled.val();
        if self.trimming.val() {
            self.offset.next = self.scaled.val() - (self.scaled.val() >> self.trim_bits.val());
        }
    }
}
