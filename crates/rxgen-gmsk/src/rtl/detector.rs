use rxgen_dsp::{LoopFilter, TangentSearch};
use rxgen_hdl::prelude::*;

use super::scout::PhaseScout;
use super::{POINT, PhaseClassifier};
use crate::method::Method;

/// Joint carrier and timing detector, with iteration.
///
/// For each block, the angle of each of the classifier's four integrators is compared with its
/// state's. The mean of the four errors is the carrier's phase; the upper tone's less the lower's
/// gives the timing. An empty integrator has no error. Each further pass sorts the same block again
/// with the phase found so far taken out, and adds what is left.
///
/// All passes must end before the next block does. Latency from a block's last U: for each pass,
/// 2 clocks a bit and 150; and 2 more. Scouting adds 8 clocks a bit and 40.
#[derive(Module)]
pub struct JointDetector {
    /// In tilted phase, V and U in turn. Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// With a point: it is a U.
    pub boundary: Input<bool>,
    /// The phase from which the measurement starts, in 1/4096 of a turn. Held during the passes.
    pub origin: Input,
    /// For bursts, as a block ends: first look for a better phase to start from.
    pub scouting: Input<bool>,
    /// High for one clock with the results of each block.
    pub valid: OutputReg<bool>,
    /// The signal's phase less the origin, modulo half a turn. Signed, in 1/4096 of a turn.
    pub carrier: OutputReg,
    /// How much later to sample. Signed, in about 1/4096 of a bit; saturated at half a bit.
    pub timing: OutputReg,
    /// The real projections of the block's U, from the last pass.
    pub projections: StreamOut,
    classifier: PhaseClassifier,
    angle: TangentSearch,
    /// One for bursts, otherwise none.
    scout: Vec<PhaseScout>,
    trying: Wire<bool>,
    tried: Reg<bool>,
    phase: Wire,
    sorting: Reg<bool>,
    measuring: Reg<bool>,
    closing: Reg<bool>,
    pass: Reg,
    state: Reg,
    /// In 1/1024 of a turn.
    error: Wire,
    total: Reg,
    difference: Reg,
    limited: Narrow,
    last_pass: Const,
}

impl JointDetector {
    pub fn new(method: Method) -> Self {
        Self {
            points: StreamIn::new(POINT),
            boundary: Input::default(),
            origin: Input::new(unsigned(12)),
            scouting: Input::default(),
            valid: OutputReg::default(),
            carrier: OutputReg::data(signed(12)),
            timing: OutputReg::data(LoopFilter::ERROR),
            projections: StreamOut::new(POINT),
            classifier: PhaseClassifier::new(method),
            angle: TangentSearch::new(PhaseClassifier::sum_format(method)),
            scout: several(method.is_bursty().into(), || PhaseScout::new(method)),
            trying: Wire::default(),
            tried: Reg::default(),
            phase: Wire::new(unsigned(12)),
            sorting: Reg::default(),
            measuring: Reg::default(),
            closing: Reg::default(),
            pass: Reg::data(Format::up_to(method.passes - 1)),
            state: Reg::new(unsigned(2)),
            error: Wire::new(signed(10)),
            total: Reg::data(signed(12)),
            difference: Reg::data(signed(13)),
            limited: Narrow::new(0, signed(9)),
            last_pass: Const::count(method.passes - 1),
        }
    }

    pub fn latency(method: Method) -> usize {
        let scouting = PhaseScout::PHASES * (PhaseClassifier::latency(method) + 2);
        usize::from(method.is_bursty()) * scouting
            + method.passes
                * (PhaseClassifier::latency(method) + 4 * (TangentSearch::LATENCY + 1) + 2)
            + 2
    }
}

impl Logic for JointDetector {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.points, &mut self.classifier.points);
        self.classifier.boundary.next = self.boundary.val();
        self.classifier.start.next = self.sorting.val();
        self.phase.next = self.origin.val() + self.carrier.val();
        self.classifier.angle.next = self.phase.val() >> 4;
        self.trying.next = false;
        for n in 0..self.scout.len() {
            self.scout[n].start.next = self.classifier.block_ready.val() && self.scouting.val();
            Stream::join(&mut self.classifier.projections, &mut self.scout[n].projections);
            self.scout[n].sorted.next = self.classifier.done.val();
            self.trying.next = self.scout[n].busy.val();
            if self.tried.val() {
                self.carrier.next = self.scout[n].offset.val() << 9;
                self.total.next = self.scout[n].offset.val() << 9;
            }
        }
        self.tried.next = self.classifier.done.val() && self.trying.val();
        self.classifier.state.next = self.state.val();
        self.projections.valid.next = self.classifier.projections.valid.val()
            && !self.trying.val()
            && self.pass.val() == self.last_pass.val();
        self.projections.data.next = self.classifier.projections.data.val();

        self.angle.vectors.valid.next = self.measuring.val();
        self.angle.vectors.data.next = self.classifier.sum.val();
        self.error.next = self.angle.angles.data.val()
            - ((self.state.val() << 8) | 128)
            - (self.phase.val() >> 2);
        self.measuring.next = self.classifier.done.val() && !self.trying.val()
            || self.angle.angles.valid.val() && self.state.val() != 3;
        self.closing.next = self.angle.angles.valid.val() && self.state.val() == 3;
        if self.angle.angles.valid.val() {
            self.state.next = self.state.val() + 1;
            if !self.classifier.empty.val() {
                self.total.next = self.total.val() + self.error.val();
                self.difference.next = self.difference.val() + self.error.val();
                if self.state.val().get_bit(0) {
                    self.difference.next = self.difference.val() - self.error.val();
                }
            }
        }

        // One bit of timing error turns the two tones about a quarter turn apart.
        self.limited.next = self.difference.val();
        self.valid.next = self.closing.val() && self.pass.val() == self.last_pass.val();
        self.sorting.next =
            self.tried.val() || self.closing.val() && self.pass.val() != self.last_pass.val();
        if self.closing.val() {
            self.pass.next = self.pass.val() + 1;
            self.carrier.next = self.total.val();
            self.timing.next = self.limited.val() << 3;
        }
        if self.sorting.val() {
            self.difference.next = 0;
        }
        if self.classifier.block_ready.val() {
            self.sorting.next = true;
            self.pass.next = 0;
            self.carrier.next = 0;
            self.total.next = 0;
        }
    }
}
