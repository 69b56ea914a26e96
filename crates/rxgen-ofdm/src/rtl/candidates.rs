use rxgen_hdl::prelude::*;

use super::{ANGLE, INDEX};
use crate::method::Method;
use crate::protocol::TURN;

/// Candidate generator: evenly spaced angles, or those that a phase between references allows.
#[derive(Module)]
pub struct Candidates {
    /// The phase between references, in 1/65536 of a turn. It takes 16 clocks to scale.
    pub phases: StreamIn,
    pub scaling: Output<bool>,
    pub from_references: Input<bool>,
    /// Goes to the first candidate, or the next.
    pub rewind: Input<bool>,
    pub advance: Input<bool>,
    pub angle: OutputReg,
    pub index: OutputReg,
    pub in_reach: Output<bool>,
    pub last: Output<bool>,
    /// The product grows into the top as the phase leaves at the bottom.
    scaled: Reg,
    remaining: Reg,
    even_first: Const,
    even_step: Const,
    even_last: Const,
    reference_first: Const,
    reference_step: Const,
    reference_last: Const,
    reach: Const,
}

impl Candidates {
    pub fn new(method: Method) -> Self {
        let count = method.reference_candidates();
        Self {
            phases: StreamIn::new(unsigned(16)),
            scaling: Output::default(),
            from_references: Input::default(),
            rewind: Input::default(),
            advance: Input::default(),
            angle: OutputReg::data(ANGLE),
            index: OutputReg::data(INDEX),
            in_reach: Output::default(),
            last: Output::default(),
            scaled: Reg::data(unsigned(32)),
            remaining: Reg::new(unsigned(5)),
            even_first: Const::new(-TURN as i64 / 8),
            even_step: Const::new(method.even_step()),
            even_last: Const::count(method.candidates - 1),
            reference_first: Const::new(-(count as i64) / 2 * method.reference_step()),
            reference_step: Const::new(method.reference_step()),
            reference_last: Const::count(count - 1),
            reach: Const::new(method.reach()),
        }
    }
}

impl Logic for Candidates {
    #[hdl_gen]
    fn update(&mut self) {
        self.scaling.next = self.remaining.val() != 0;
        if self.phases.valid.val() {
            self.scaled.next = self.phases.data.val();
            self.remaining.next = 16;
        } else if self.scaling.val() {
            self.remaining.next = self.remaining.val() - 1;
            self.scaled.next = self.scaled.val() >> 1;
            if self.scaled.val().get_bit(0) {
                self.scaled.next = (self.scaled.val() >> 1) + (self.reference_step.val() << 15);
            }
        }

        self.in_reach.next = self.angle.val() <= self.reach.val()
            && self.angle.val() >= -self.reach.val()
            || !self.from_references.val();
        self.last.next = self.index.val() == self.even_last.val();
        if self.from_references.val() {
            self.last.next = self.index.val() == self.reference_last.val();
        }
        if self.rewind.val() {
            self.index.next = 0;
            self.angle.next = self.even_first.val();
            if self.from_references.val() {
                self.angle.next = self.reference_first.val() + (self.scaled.val() >> 16);
            }
        } else if self.advance.val() {
            self.index.next = self.index.val() + 1;
            self.angle.next = self.angle.val() + self.even_step.val();
            if self.from_references.val() {
                self.angle.next = self.angle.val() + self.reference_step.val();
            }
        }
    }
}
