use std::f64::consts::TAU;
use std::ops::Range;

use rxgen_hdl::prelude::*;

/// Some steps of a CORDIC rotation, one a clock on one set of adders.
///
/// Step i turns the value by atan(2^-i), the way that brings the angle nearer to zero. Values come at
/// least as many clocks apart as there are steps, which is also the latency.
#[derive(Module)]
pub struct CordicStage {
    /// The values to turn.
    pub values: StreamIn<Iq>,
    /// With a value: by how much it has yet to turn. Signed.
    pub angle: Input,
    /// Each value after this stage's steps, which also lengthen it.
    pub turned: StreamOut<Iq>,
    /// With a turned value: by how much later stages must turn it.
    pub angle_left: OutputReg,
    /// Steps done on this value.
    done: Reg,
    /// For each step: what it adds to a positive angle, then to a negative one.
    arctangents: Table,
    first_shift: Const,
    last: Const,
}

impl CordicStage {
    /// Angles are in 1/2^turn_bits of a turn, and within an eighth of one. Steps count from 1.
    pub fn new(format: Format, turn_bits: usize, steps: Range<usize>) -> Self {
        let arctangent = |step: usize| {
            (0.5_f64.powi(step as i32).atan() / TAU * (turn_bits as f64).exp2()).round() as i64
        };
        // The steps before have left no more than the last of them turned.
        let angle = signed(turn_bits - 2 - steps.start.saturating_sub(2));
        Self {
            values: StreamIn::new(format),
            angle: Input::new(angle),
            turned: StreamOut::new(format),
            angle_left: OutputReg::data(angle),
            done: Reg::new(Format::up_to(steps.len() - 1)),
            arctangents: Table::new(steps.clone().map(arctangent).flat_map(|by| [-by, by])),
            first_shift: Const::count(steps.start - 1),
            last: Const::count(steps.len() - 1),
        }
    }
}

impl Logic for CordicStage {
    #[hdl_gen]
    fn update(&mut self) {
        let done = if self.last.val() == 0 { 0 } else { self.done.val() };
        let value = if done == 0 { self.values.data.val() } else { self.turned.data.val() };
        let angle = if done == 0 { self.angle.val() } else { self.angle_left.val() };
        let (is_active, is_last) = (self.values.valid.val() || done != 0, done == self.last.val());
        // Twice what the step adds. Its lowest bit rounds, and so makes an inversion a negation.
        let twice = (value >> self.first_shift.val()) >> done;
        let is_clockwise = angle < 0;
        let to_re = if is_clockwise { twice.im } else { !twice.im };
        let to_im = if is_clockwise { !twice.re } else { twice.re };
        if is_active {
            self.turned.data.next =
                ((((value.re << 1) | 1) + to_re) >> 1) + J * ((((value.im << 1) | 1) + to_im) >> 1);
            self.angle_left.next =
                angle + self.arctangents.at((done << 1) | is_clockwise.to_bits());
            self.done.next = if is_last { 0 } else { done + 1 };
        }
        self.turned.valid.next = is_active && is_last;
    }
}
