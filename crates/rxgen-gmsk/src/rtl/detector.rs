use rxgen_dsp::{LoopFilter, TangentSearch};
use rxgen_hdl::prelude::*;

use super::classifier::{PhaseClassifier, STATES};
use super::formats::{ANGLE, POINT};
use super::scout::PhaseScout;
use crate::method::Method;

/// The tangent search's angles: the whole range is one turn.
const ERROR: Format = signed(10);
/// The timing error saturates at half a bit.
const LIMITED: Format = signed(ERROR.bits() - 1);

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
    /// For bursts.
    scout: Option<PhaseScout>,
    /// The scout has just judged a phase.
    tried: Reg<bool>,
    /// What this pass takes out of the points, in 1/4096 of a turn.
    phase: Wire,
    /// Each is high for one clock: a pass begins; the search for an angle begins; a pass ends.
    sorting: Reg<bool>,
    measuring: Reg<bool>,
    closing: Reg<bool>,
    pass: Reg,
    /// The state whose integrator is being measured.
    state: Reg,
    /// The integrator's angle less its state's, in 1/1024 of a turn.
    error: Wire,
    /// The sum of all errors, which is their mean in 1/4096 of a turn.
    total: Reg,
    /// This pass's errors of the lower tone's states, less the upper's.
    difference: Reg,
    limited: Narrow,
    last_pass: Const,
    last_state: Const,
    /// An eighth of a turn, on the scale of `error`.
    error_eighth: Const,
    /// The base-2 logarithm of that, on the scale of `carrier`.
    carrier_eighth_bits: Const,
}

impl JointDetector {
    pub fn new(method: Method) -> Self {
        Self {
            points: StreamIn::new(POINT),
            boundary: Input::default(),
            origin: Input::new(ANGLE),
            scouting: Input::default(),
            valid: OutputReg::default(),
            carrier: OutputReg::data(signed(ANGLE.bits())),
            timing: OutputReg::data(LoopFilter::ERROR),
            projections: StreamOut::new(POINT),
            classifier: PhaseClassifier::new(method),
            angle: TangentSearch::new(PhaseClassifier::sum_format(method)),
            scout: method.is_bursty().then(|| PhaseScout::new(method)),
            tried: Reg::default(),
            phase: Wire::new(ANGLE),
            sorting: Reg::default(),
            measuring: Reg::default(),
            closing: Reg::default(),
            pass: Reg::data(Format::up_to(method.passes - 1)),
            state: Reg::new(Format::up_to(STATES - 1)),
            error: Wire::new(ERROR),
            total: Reg::data(signed(ANGLE.bits())),
            difference: Reg::data(signed(ANGLE.bits() + 1)),
            limited: Narrow::new(0, LIMITED),
            last_pass: Const::count(method.passes - 1),
            last_state: Const::count(STATES - 1),
            error_eighth: Const::count((1 << ERROR.bits()) / 8),
            carrier_eighth_bits: Const::count(ANGLE.bits() - 3),
        }
    }

    /// Clocks from a block's last U to `valid`. For bursts, with scouting.
    pub fn latency(method: Method) -> usize {
        // Each 1 is a register here: `sorting`, `tried`, `measuring` and `closing`.
        let sorting = 1 + PhaseClassifier::latency(method);
        let scouting = if method.is_bursty() { PhaseScout::PHASES * (sorting + 1) } else { 0 };
        let pass = sorting + STATES * (1 + TangentSearch::LATENCY) + 1;
        // `valid` takes the place of one more `sorting`.
        PhaseClassifier::READY_LATENCY + scouting + method.passes * pass + 1
    }
}

impl Logic for JointDetector {
    #[hdl_gen]
    fn update(&mut self) {
        let classifier = &mut self.classifier;
        let (state, is_last_pass) = (self.state.val(), self.pass.val() == self.last_pass.val());

        // Sorting. The classifier takes the top 8 bits of the phase.
        Stream::join(&mut self.points, &mut classifier.points);
        classifier.boundary.next = self.boundary.val();
        classifier.start.next = self.sorting.val();
        self.phase.next = self.origin.val() + self.carrier.val();
        classifier.angle.next = self.phase.val() >> 4;
        classifier.state.next = state;

        // Scouting: sorts that come before the first pass, and only choose its phase.
        let trying = if let Some(scout) = &self.scout { scout.busy.val() } else { false };
        if let Some(scout) = &mut self.scout {
            scout.start.next = classifier.block_ready.val() && self.scouting.val();
            Stream::join(&mut classifier.projections, &mut scout.projections);
            scout.sorted.next = classifier.done.val();
            if self.tried.val() {
                let offset = scout.offset.val() << self.carrier_eighth_bits.val();
                self.carrier.next = offset;
                self.total.next = offset;
            }
        }
        self.tried.next = classifier.done.val() && trying;
        self.projections.valid.next = classifier.projections.valid.val() && !trying && is_last_pass;
        self.projections.data.next = classifier.projections.data.val();

        // The four angles, one after another. State n lies at 2n + 1 eighths of a turn.
        self.angle.vectors.valid.next = self.measuring.val();
        self.angle.vectors.data.next = classifier.sum.val();
        let expected = ((state << 1) | 1) * self.error_eighth.val();
        self.error.next = self.angle.angles.data.val() - expected - (self.phase.val() >> 2);
        let (measured, is_last_state) =
            (self.angle.angles.valid.val(), state == self.last_state.val());
        self.measuring.next = classifier.done.val() && !trying || measured && !is_last_state;
        self.closing.next = measured && is_last_state;
        if measured {
            self.state.next = state + 1;
            if !classifier.empty.val() {
                self.total.next = self.total.val() + self.error.val();
                self.difference.next = if state.get_bit(0) {
                    self.difference.val() - self.error.val()
                } else {
                    self.difference.val() + self.error.val()
                };
            }
        }

        // One bit of timing error turns the two tones about a quarter turn apart. Each has two states,
        // so that is a difference of 512, and 8 times the difference is in 1/4096 of a bit.
        self.limited.next = self.difference.val();
        self.valid.next = self.closing.val() && is_last_pass;
        self.sorting.next = self.tried.val() || self.closing.val() && !is_last_pass;
        if self.closing.val() {
            self.pass.next = self.pass.val() + 1;
            self.carrier.next = self.total.val();
            self.timing.next = self.limited.val() << 3;
        }
        if self.sorting.val() {
            self.difference.next = 0;
        }
        if classifier.block_ready.val() {
            self.sorting.next = true;
            self.pass.next = 0;
            self.carrier.next = 0;
            self.total.next = 0;
        }
    }
}
