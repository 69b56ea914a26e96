use rxgen_dsp::{Delay, MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::formats::{
    ENERGY, FINE_PHASE_BITS, FREQUENCY, PHASE, WEIGHT, scaling_bits, weighted_phasors,
};
use crate::method::Method;

/// The scaled sum over half of the filter, and over all of it.
const HALF: Format = signed(9);
const WHOLE: Format = signed(HALF.bits() + 1);
/// Clocks from a phase to both halves' sums: the table, the moving sum, and `older`.
const SUMS_LATENCY: usize = PhasorTable::LATENCY + MovingSum::<Iq>::LATENCY + 1;
/// Two for the skew, and two for the energy.
const PRODUCTS: usize = 4;

/// Matched filter for one tone, in two halves, with one multiplier.
///
/// Phases come at least 8 clocks apart. Latency: 9 clocks.
#[derive(Module)]
pub struct ToneFilter {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// The filter's. Signed, in 1/65536 of the sample rate.
    pub frequency: Input,
    /// |newer + older|^2, for the sums over the two halves. It holds until the next.
    pub energy: StreamOut,
    /// Im(newer conj(older)): positive if the signal lies above the filter. It changes 2 clocks
    /// before the energy.
    pub skew: OutputReg,
    /// The filter's own phase, in 1/65536 of a turn.
    oscillator: Reg,
    phasors: PhasorTable,
    half: MovingSum<Iq>,
    earlier: Delay<Iq>,
    /// Bit n: a phase came n + 1 clocks ago.
    stage: Reg,
    newer: Wire<Iq>,
    older: Reg<Iq>,
    /// The multiplier's operands.
    left: Reg,
    right: Reg,
    product: Reg,
    /// The product before.
    previous: Reg,
    dropped_bits: Const,
    fine_bits: Const,
    /// From the oscillator to a phase.
    oscillator_shift: Const,
}

impl ToneFilter {
    /// Clocks from a phase to its energy. The last operands take 2 more to become a product and a sum.
    pub const LATENCY: usize = SUMS_LATENCY + PRODUCTS + 2;

    pub fn new(method: Method) -> Self {
        let phasors = weighted_phasors();
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            frequency: Input::new(FREQUENCY),
            energy: StreamOut { valid: OutputReg::default(), data: OutputReg::new(ENERGY) },
            skew: OutputReg::new(ENERGY),
            oscillator: Reg::new(unsigned(FREQUENCY.bits())),
            half: MovingSum::new(phasors.phasor.format(), method.half_window()),
            phasors,
            earlier: Delay::new(HALF, method.half_window()),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            newer: Wire::new(HALF),
            older: Reg::data(HALF),
            left: Reg::data(WHOLE),
            right: Reg::data(WHOLE),
            product: Reg::data(ENERGY),
            previous: Reg::data(ENERGY),
            dropped_bits: Const::count(scaling_bits(method)),
            fine_bits: Const::count(FINE_PHASE_BITS),
            oscillator_shift: Const::count(FREQUENCY.bits() - PHASE.bits()),
        }
    }
}

impl Logic for ToneFilter {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = self.stage.val();
        self.stage.next = (stage << 1) | self.phases.valid.val().to_bits();

        // Mixing down is a subtraction of phases. Then the sums over the two halves.
        if self.phases.valid.val() {
            self.oscillator.next = self.oscillator.val() + self.frequency.val();
        }
        let mixed = self.phases.data.val() - (self.oscillator.val() >> self.oscillator_shift.val());
        self.phasors.angle.next = mixed >> self.fine_bits.val();
        self.phasors.size.next = self.weight.val();
        self.half.values.valid.next = stage.get_bit(0);
        self.half.values.data.next = self.phasors.phasor.val();
        self.newer.next = self.half.sum.data.val() >> self.dropped_bits.val();
        self.earlier.values.valid.next = self.half.sum.valid.val();
        self.earlier.values.data.next = self.newer.val();
        if self.half.sum.valid.val() {
            self.older.next = self.earlier.oldest.val();
        }

        // At stages 2 and 3 the terms of the halves' cross product, at 4 and 5 the squares of their sum.
        let (newer, older) = (self.newer.val(), self.older.val());
        let whole = newer + older;
        let part = if stage.get_bit(5) { whole.im } else { whole.re };
        if stage.get_bit(2) {
            self.left.next = newer.im;
            self.right.next = older.re;
        } else if stage.get_bit(3) {
            self.left.next = newer.re;
            self.right.next = older.im;
        } else {
            self.left.next = part;
            self.right.next = part;
        }
        self.product.next = self.left.val() * self.right.val();
        self.previous.next = self.product.val();
        if stage.get_bit(5) {
            self.skew.next = self.previous.val() - self.product.val();
        }
        self.energy.valid.next = stage.get_bit(7);
        if stage.get_bit(7) {
            self.energy.data.next = self.previous.val() + self.product.val();
        }
    }
}
