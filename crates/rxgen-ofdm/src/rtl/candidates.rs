use rxgen_hdl::prelude::*;

use super::formats::{ANGLE, INDEX, PHASE, WITHIN_QUARTER};
use crate::method::Method;

/// Candidate generator: evenly spaced angles, or those that a phase between references allows.
///
/// The even ones cover a quarter turn, from an eighth under zero. The others are (phase + n turns)
/// times the symbol spacing over the reference spacing, for whole n on both sides of zero.
///
/// Latency: 17 clocks to scale a phase, and 1 from `rewind` or `advance` to the candidate.
#[derive(Module)]
pub struct Candidates {
    /// The phase between references, in 1/65536 of a turn.
    pub phases: StreamIn,
    /// The phase is not ready yet.
    pub scaling: Output<bool>,
    /// Chooses the angles that the phase allows.
    pub from_references: Input<bool>,
    /// Goes to the first candidate.
    pub rewind: Input<bool>,
    /// Goes to the next, unless `rewind` is high too.
    pub advance: Input<bool>,
    /// In 1/65536 of a turn.
    pub angle: OutputReg,
    /// The candidate's number, from 0.
    pub index: OutputReg,
    /// Low for an angle from the references that lies beyond the largest offset.
    pub in_reach: Output<bool>,
    /// It is the last of its kind.
    pub last: Output<bool>,
    /// Phase times step, bit by bit: the product grows into the top as the phase leaves at the bottom.
    scaled: Reg,
    /// Bits of the phase that are still to be multiplied.
    remaining: Reg,
    phase_bits: Const,
    even_first: Const,
    even_step: Const,
    even_last_index: Const,
    reference_first: Const,
    reference_step: Const,
    reference_last_index: Const,
    reach: Const,
}

impl Candidates {
    /// Clocks from `rewind` or `advance` to the candidate.
    pub const LATENCY: usize = 1;
    /// Clocks from a phase to the end of `scaling`: one to load it, and one for each bit.
    pub const SCALING_LATENCY: usize = 1 + PHASE.bits();

    pub fn new(method: Method) -> Self {
        let count = method.reference_candidates();
        Self {
            phases: StreamIn::new(PHASE),
            scaling: Output::default(),
            from_references: Input::default(),
            rewind: Input::default(),
            advance: Input::default(),
            angle: OutputReg::data(ANGLE),
            index: OutputReg::data(INDEX),
            in_reach: Output::default(),
            last: Output::default(),
            scaled: Reg::data(unsigned(2 * PHASE.bits())),
            remaining: Reg::new(Format::up_to(PHASE.bits())),
            phase_bits: Const::count(PHASE.bits()),
            even_first: Const::new(WITHIN_QUARTER.min()),
            even_step: Const::new(method.even_step()),
            even_last_index: Const::count(method.candidates - 1),
            reference_first: Const::new(-(count as i64) / 2 * method.reference_step()),
            reference_step: Const::new(method.reference_step()),
            reference_last_index: Const::count(count - 1),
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
            self.remaining.next = self.phase_bits.val();
        } else if self.scaling.val() {
            let halved = self.scaled.val() >> 1;
            let addend = self.reference_step.val() << (self.phase_bits.val() - 1);
            self.scaled.next = if self.scaled.val().get_bit(0) { halved + addend } else { halved };
            self.remaining.next = self.remaining.val() - 1;
        }

        let (angle, index) = (&mut self.angle, &mut self.index);
        if self.from_references.val() {
            self.in_reach.next =
                angle.val() <= self.reach.val() && angle.val() >= -self.reach.val();
            self.last.next = index.val() == self.reference_last_index.val();
        } else {
            self.in_reach.next = true;
            self.last.next = index.val() == self.even_last_index.val();
        }
        if self.rewind.val() {
            index.next = 0;
            angle.next = if self.from_references.val() {
                self.reference_first.val() + (self.scaled.val() >> self.phase_bits.val())
            } else {
                self.even_first.val()
            };
        } else if self.advance.val() {
            index.next = index.val() + 1;
            angle.next = if self.from_references.val() {
                angle.val() + self.reference_step.val()
            } else {
                angle.val() + self.even_step.val()
            };
        }
    }
}
