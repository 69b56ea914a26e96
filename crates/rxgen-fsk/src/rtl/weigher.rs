use rxgen_hdl::prelude::*;

use super::formats::{LEVEL, USUAL_WEIGHT, WEIGHT};
use crate::method::Method;

/// The base-2 logarithms of the bits within which the mean follows: between packets, and during one.
const FAST_BITS: usize = 1;
const SLOW_BITS: usize = 4;
/// Enough for the slow mean at 32 samples a bit.
const FRACTION_BITS: usize = SLOW_BITS + 5;
/// A step of the weight is half an octave, which is 2^2 steps of the level.
const STEP_BITS: usize = 2;

/// Weighs each sample against the mean level, in place of a gain control.
///
/// The mean follows within 2 bits, or 16 during a packet, whose end then stands out.
///
/// Levels come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct Weigher {
    /// In eighths of an octave; 0 is silence.
    pub levels: StreamIn,
    /// A packet is being received.
    pub tracking: Input<bool>,
    /// In steps of 3 dB, rounded and saturated. 5 is the mean level, and 0 is silence.
    pub weights: StreamOut,
    /// The mean, on the scale of the levels, rounded down.
    pub level: Output,
    /// With 9 fraction bits.
    mean: Reg,
    /// The last level less the mean.
    excess: Reg,
    weight: Narrow,
    fraction_bits: Const,
    /// The usual weight, in steps of the level.
    usual: Const,
    /// From an excess to its part in the mean.
    fast_shift: Const,
    slow_shift: Const,
}

impl Weigher {
    /// Clocks from a level to its weight.
    pub const LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        Self {
            levels: StreamIn::new(LEVEL),
            tracking: Input::default(),
            weights: StreamOut::new(WEIGHT),
            level: Output::new(LEVEL),
            mean: Reg::new(LEVEL.widened(FRACTION_BITS)),
            excess: Reg::data(signed(LEVEL.bits() + 1)),
            weight: Narrow::new(STEP_BITS, WEIGHT),
            fraction_bits: Const::count(FRACTION_BITS),
            usual: Const::new(USUAL_WEIGHT << STEP_BITS),
            fast_shift: Const::count(FRACTION_BITS - FAST_BITS - method.sample_bits()),
            slow_shift: Const::count(FRACTION_BITS - SLOW_BITS - method.sample_bits()),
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
        if self.weights.valid.val() {
            self.mean.next = if self.tracking.val() {
                mean + (self.excess.val() << self.slow_shift.val())
            } else {
                mean + (self.excess.val() << self.fast_shift.val())
            };
        }
    }
}
