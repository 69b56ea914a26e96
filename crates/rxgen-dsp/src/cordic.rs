use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

/// Fraction bits that keep the rounding of each step out of the results.
const GUARD_BITS: usize = 3;

/// Arctangent and magnitude of a complex value, by CORDIC, one step a clock.
///
/// The angle is within atan(2^(1 - steps)) of the truth. Values come at least steps + 1 clocks
/// apart, which is also the latency. The results hold until the next value.
#[derive(Module)]
pub struct Cordic {
    /// The values to measure.
    pub values: StreamIn<Iq>,
    /// High for one clock when the results are ready.
    pub done: OutputReg<bool>,
    /// Signed; the whole range is one turn.
    pub angle: Output,
    /// The value's size times 1.647.
    pub magnitude: Output,
    /// The value as it is turned onto the real axis: its real part.
    across: Reg,
    /// Its imaginary part. Doubled at each step, in place of halving `across`.
    upward: Reg,
    /// The angle so far.
    turned: Reg,
    /// All ones while `upward` is negative.
    sign: Wire,
    step: Reg,
    running: Reg<bool>,
    /// For each step n: atan(2^-n), and then its negative.
    arctangents: Table,
    last_step: Const,
    half_turn: Const,
    guard: Const,
}

impl Cordic {
    /// By which the steps lengthen a value.
    pub const GAIN: f64 = 1.6468;

    pub fn new(format: Format, angle_bits: usize, steps: usize) -> Self {
        let (inner, turned) = (format.bits() + GUARD_BITS, signed(angle_bits + GUARD_BITS));
        let turn = f64::from(1 << turned.bits());
        let arctangent =
            |step: usize| (0.5_f64.powi(step as i32).atan() / TAU * turn).round() as i64;
        Self {
            values: StreamIn::new(format),
            done: OutputReg::default(),
            angle: Output::new(signed(angle_bits)),
            magnitude: Output::new(unsigned(format.bits() + 1)),
            across: Reg::new(unsigned(inner + 1)),
            upward: Reg::data(signed(inner + 3)),
            turned: Reg::new(turned),
            sign: Wire::new(signed(1)),
            step: Reg::data(Format::up_to(steps - 1)),
            running: Reg::default(),
            arctangents: Table::new((0..steps).map(arctangent).flat_map(|angle| [angle, -angle])),
            last_step: Const::count(steps - 1),
            half_turn: Const::new(turned.min()),
            guard: Const::count(GUARD_BITS),
        }
    }

    /// Clocks from a value to `done`.
    pub fn latency(&self) -> usize {
        Self::latency_for(self.last_step.index() + 1)
    }

    /// The latency of one with this many steps: a clock to load, and one for each step.
    #[doc(hidden)]
    pub const fn latency_for(steps: usize) -> usize {
        1 + steps
    }
}

impl Logic for Cordic {
    #[hdl_gen]
    fn update(&mut self) {
        let is_below = self.upward.val() < 0;
        self.sign.next = is_below.to_bits();
        self.done.next = self.running.val() && self.step.val() == self.last_step.val();
        if self.running.val() {
            // Inverting stands in for negating, to within one guard bit.
            self.across.next = self.across.val()
                + ((self.upward.val() >> (self.step.val() << 1)) ^ self.sign.val());
            self.upward.next = (self.upward.val() + (self.across.val() ^ !self.sign.val())) << 1;
            let turn = self.arctangents.at((self.step.val() << 1) | is_below.to_bits());
            self.turned.next = self.turned.val() + turn;
            self.step.next = self.step.val() + 1;
            self.running.next = self.step.val() != self.last_step.val();
        }
        if self.values.valid.val() {
            let value = self.values.data.val() << self.guard.val();
            // Half an output step, so that dropping the guard bits rounds.
            let rounding = 1 << (self.guard.val() - 1);
            // The steps reach only the right half plane, so a value in the left starts half a turn on.
            if self.values.data.val().re < 0 {
                self.across.next = !value.re;
                self.upward.next = !value.im;
                self.turned.next = self.half_turn.val() + rounding;
            } else {
                self.across.next = value.re;
                self.upward.next = value.im;
                self.turned.next = rounding;
            }
            self.step.next = 0;
            self.running.next = true;
        }
        self.angle.next = self.turned.val() >> self.guard.val();
        self.magnitude.next = self.across.val() >> self.guard.val();
    }
}
