use rxgen_hdl::prelude::*;

use super::formats::{LEVEL, USUAL_WEIGHT, WEIGHT};
use crate::method::Method;

/// The base-2 logarithms of the bits within which the mean follows: between packets, and during one.
const FAST_BITS: usize = 1;
const SLOW_BITS: usize = 4;
/// A step of the weight is half an octave, which is 2^2 steps of the level.
const STEP_BITS: usize = 2;

/// Weighs each sample against the mean level, in place of a gain control.
///
/// The mean follows within 2 bits, or 16 during a packet, whose end then stands out. Until the
/// receiver is engaged it is at least the mean of the samples to come, so the noise before a signal
/// weighs little, and the signal's first bits are not overrated.
///
/// Levels come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct Weigher {
    /// In eighths of an octave; 0 is silence.
    pub levels: StreamIn,
    /// With a level: that of a sample which the detector has yet to see.
    pub coming: Input,
    /// A signal has been recognised.
    pub engaged: Input<bool>,
    /// A packet is being received.
    pub tracking: Input<bool>,
    /// In steps of 3 dB, rounded and saturated. 5 is the mean level, and 0 is silence.
    pub weights: StreamOut,
    /// The mean, on the scale of the levels, rounded down.
    pub level: Output,
    /// With a weight: its level less the mean.
    pub excess: OutputReg,
    /// With enough fraction bits for the slow mean.
    mean: Reg,
    /// The same two for the coming levels.
    coming_excess: Reg,
    coming_mean: Reg,
    /// The mean is under theirs.
    is_lower: Reg<bool>,
    weight: Narrow,
    fraction_bits: Const,
    /// The usual weight, in steps of the level.
    usual: Const,
    /// From an excess to its part in a fast mean.
    fast_shift: Const,
}

impl Weigher {
    /// Clocks from a level to its weight.
    pub const LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let fraction_bits = SLOW_BITS + method.sample_bits();
        let (mean, excess) = (LEVEL.widened(fraction_bits), signed(LEVEL.bits() + 1));
        Self {
            levels: StreamIn::new(LEVEL),
            coming: Input::new(LEVEL),
            engaged: Input::default(),
            tracking: Input::default(),
            weights: StreamOut::new(WEIGHT),
            level: Output::new(LEVEL),
            excess: OutputReg::data(excess),
            mean: Reg::new(mean),
            coming_excess: Reg::data(excess),
            coming_mean: Reg::new(mean),
            is_lower: Reg::default().without_reset(),
            weight: Narrow::new(STEP_BITS, WEIGHT),
            fraction_bits: Const::count(fraction_bits),
            usual: Const::new(USUAL_WEIGHT << STEP_BITS),
            fast_shift: Const::count(SLOW_BITS - FAST_BITS),
        }
    }
}

impl Logic for Weigher {
    #[hdl_gen]
    fn update(&mut self) {
        let (mean, level) = (self.mean.val(), self.levels.data.val());
        self.level.next = mean >> self.fraction_bits.val();
        let excess = level - self.level.val();
        self.excess.next = excess;
        self.weight.next = excess + self.usual.val();
        self.weights.valid.next = self.levels.valid.val();
        self.weights.data.next = if level == 0 { 0 } else { self.weight.val() };
        let coming_mean = self.coming_mean.val();
        let coming_level = coming_mean >> self.fraction_bits.val();
        self.coming_excess.next = self.coming.val() - coming_level;
        self.is_lower.next = self.level.val() < coming_level;
        if self.weights.valid.val() {
            self.coming_mean.next =
                coming_mean + (self.coming_excess.val() << self.fast_shift.val());
            let last = self.excess.val();
            let step = if self.tracking.val() { last } else { last << self.fast_shift.val() };
            self.mean.next =
                if self.is_lower.val() && !self.engaged.val() { coming_mean } else { mean + step };
        }
    }
}
