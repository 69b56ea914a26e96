use rxgen_dsp::{Delay, MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::{ENERGY, FREQUENCY, PHASE, WEIGHT, weighted_phasors};
use crate::method::Method;

/// Matched filter for one tone, in two halves, with one multiplier.
///
/// Phases come at least 8 clocks apart. Latency: 9 clocks.
#[derive(Module)]
pub struct ToneFilter {
    pub phases: StreamIn,
    pub weight: Input,
    pub frequency: Input,
    /// It holds until the next.
    pub energy: StreamOut,
    /// Positive if the signal lies above the filter. It changes 2 clocks before the energy.
    pub skew: OutputReg,
    oscillator: Reg,
    phasors: PhasorTable,
    half: MovingSum<Iq>,
    earlier: Delay<Iq>,
    /// Bit n: a phase came n + 1 clocks ago.
    stage: Reg,
    newer: Wire<Iq>,
    older: Reg<Iq>,
    left: Reg,
    right: Reg,
    part: Wire,
    product: Reg,
    previous: Reg,
    dropped_bits: Const,
}

impl ToneFilter {
    pub const LATENCY: usize = 9;

    pub fn new(method: Method) -> Self {
        let (phasors, half) = (weighted_phasors(), signed(9));
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            frequency: Input::new(FREQUENCY),
            energy: StreamOut { valid: OutputReg::default(), data: OutputReg::new(ENERGY) },
            skew: OutputReg::new(ENERGY),
            oscillator: Reg::new(unsigned(16)),
            half: MovingSum::new(phasors.phasor.format(), method.half_window()),
            phasors,
            earlier: Delay::new(half, method.half_window()),
            stage: Reg::new(unsigned(8)),
            newer: Wire::new(half),
            older: Reg::data(half),
            left: Reg::data(signed(10)),
            right: Reg::data(signed(10)),
            part: Wire::new(signed(10)),
            product: Reg::data(ENERGY),
            previous: Reg::data(ENERGY),
            dropped_bits: Const::count(method.samples_per_bit().ilog2() as usize - 3),
        }
    }
}

impl Logic for ToneFilter {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.phases.valid.val().to_bits();
        if self.phases.valid.val() {
            self.oscillator.next = self.oscillator.val() + self.frequency.val();
        }
        self.phasors.angle.next = (self.phases.data.val() - (self.oscillator.val() >> 8)) >> 3;
        self.phasors.size.next = self.weight.val();
        self.half.values.valid.next = self.stage.val().get_bit(0);
        self.half.values.data.next = self.phasors.phasor.val();
        self.newer.next = self.half.sum.data.val() >> self.dropped_bits.val();
        self.earlier.values.valid.next = self.half.sum.valid.val();
        self.earlier.values.data.next = self.newer.val();
        if self.half.sum.valid.val() {
            self.older.next = self.earlier.oldest.val();
        }

        // The two terms of the halves' cross product, then the two squares of their sum.
        self.part.next = self.newer.iq().re + self.older.iq().re;
        if self.stage.val().get_bit(5) {
            self.part.next = self.newer.iq().im + self.older.iq().im;
        }
        self.left.next = self.part.val();
        self.right.next = self.part.val();
        if self.stage.val().get_bit(2) {
            self.left.next = self.newer.iq().im;
            self.right.next = self.older.iq().re;
        } else if self.stage.val().get_bit(3) {
            self.left.next = self.newer.iq().re;
            self.right.next = self.older.iq().im;
        }
        self.product.next = self.left.val() * self.right.val();
        self.previous.next = self.product.val();
        if self.stage.val().get_bit(5) {
            self.skew.next = self.previous.val() - self.product.val();
        }
        self.energy.valid.next = self.stage.val().get_bit(7);
        if self.stage.val().get_bit(7) {
            self.energy.data.next = self.previous.val() + self.product.val();
        }
    }
}
