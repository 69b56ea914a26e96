use rxgen_hdl::prelude::*;

use super::WEIGHT;
use crate::method::Method;

/// Weighs each sample against the mean level, in place of a gain control.
///
/// The mean follows within 2 bits, or 16 during a packet, whose end then stands out. Latency: 1
/// clock.
#[derive(Module)]
pub struct Weigher {
    /// In eighths of an octave; 0 is silence.
    pub levels: StreamIn,
    pub tracking: Input<bool>,
    pub weights: StreamOut,
    /// On the scale of the levels, rounded down.
    pub level: Output,
    /// With 9 fraction bits.
    mean: Reg,
    excess: Reg,
    weight: Narrow,
    slow_shift: Const,
}

impl Weigher {
    pub fn new(method: Method) -> Self {
        Self {
            levels: StreamIn::new(unsigned(8)),
            tracking: Input::default(),
            weights: StreamOut::new(WEIGHT),
            level: Output::new(unsigned(8)),
            mean: Reg::new(unsigned(17)),
            excess: Reg::data(signed(9)),
            weight: Narrow::new(2, WEIGHT),
            slow_shift: Const::count(5 - method.samples_per_bit().ilog2() as usize),
        }
    }
}

impl Logic for Weigher {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = self.mean.val() >> 9;
        self.excess.next = self.levels.data.val() - self.level.val();
        self.weight.next = self.levels.data.val() - self.level.val() + 20;
        self.weights.valid.next = self.levels.valid.val();
        self.weights.data.next = self.weight.val();
        if self.levels.data.val() == 0 {
            self.weights.data.next = 0;
        }
        if self.weights.valid.val() {
            self.mean.next = self.mean.val() + (self.excess.val() << (self.slow_shift.val() + 3));
            if self.tracking.val() {
                self.mean.next = self.mean.val() + (self.excess.val() << self.slow_shift.val());
            }
        }
    }
}
