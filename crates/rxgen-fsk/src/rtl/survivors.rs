use rxgen_hdl::prelude::*;

use super::branches::Branches;
use super::formats::PHASE;
use crate::method::Method;
use crate::trellis::INDEX_BITS;

/// Metrics wrap; only their differences count.
const METRIC: Format = signed(12);
/// A reference's phase: the whole range is one turn.
const ANGLE: Format = unsigned(PHASE.bits() + 2);
/// The index's trim has this many bits below an angle's, and reaches an eighth of a turn.
const TRIM_FRACTION_BITS: usize = INDEX_BITS[0] - (ANGLE.bits() - PHASE.bits());
const TRIM: Format = signed(ANGLE.bits() - 2 + TRIM_FRACTION_BITS);
const TURN: Format = signed(PHASE.bits());

/// One path through the trellis, up to its last bit.
#[derive(Bundle)]
struct Path {
    metric: Reg,
    /// The size of its reference, already faded.
    size: Reg,
    /// The reference's phase at the start of the next bit.
    angle: Reg,
    /// How far the last bit turned the reference.
    turn: Reg,
}

impl Default for Path {
    fn default() -> Self {
        Self {
            metric: Reg::data(METRIC),
            size: Reg::data(Branches::MAGNITUDE),
            angle: Reg::data(ANGLE),
            turn: Reg::data(TURN),
        }
    }
}

impl Path {
    #[hdl_gen]
    fn join(from: &Self, to: &mut Self) {
        to.metric.next = from.metric.val();
        to.size.next = from.size.val();
        to.angle.next = from.angle.val();
        to.turn.next = from.turn.val();
    }
}

/// Adds, compares and selects: keeps the better path into each tone, and learns the index.
///
/// Branches come in the order of [`Branches`], at least 2 clocks apart. Latency: 3 clocks from the
/// last to `renewed`.
#[derive(Module)]
pub struct Survivors {
    /// High for one clock, with a branch's next two.
    pub done: Input<bool>,
    /// The size of the branch's sum, with the CORDIC's gain.
    pub magnitude: Input,
    /// Its angle from the reference, on the scale of a phase.
    pub turn: Input,
    /// The reference keeps 3/4 of itself from bit to bit, in place of half.
    pub long_memory: Input<bool>,
    /// It keeps only 1/8. This overrides `long_memory`.
    pub short_memory: Input<bool>,
    /// The index may be learnt. Otherwise it is the nominal one.
    pub adapting: Input<bool>,
    /// For the path into each tone: its reference's phase, for [`Branches`].
    pub angles: Vec<Output>,
    /// Likewise that reference's size.
    pub sizes: Vec<OutputReg>,
    /// What the upper tone gains by mid-bit, beyond the nominal index, on the scale of a phase.
    pub lead: Output,
    /// High for one clock. All that follow then hold until the next bit's second branch.
    pub renewed: OutputReg<bool>,
    /// For the path into each tone: the bit before.
    pub choices: Vec<OutputReg<bool>>,
    /// By how much that path's metric led the other choice's.
    pub margins: Vec<OutputReg>,
    /// How much that path's metric exceeds the best one of the bit before.
    pub growths: Vec<Output>,
    /// The better path ends in the upper tone.
    pub best: OutputReg<bool>,
    /// How far its last bit turned its reference, on the scale of a phase.
    pub best_turn: Output,
    /// The next branch, and the one in `candidate`.
    branch: Reg,
    /// Bit n: a branch came n + 1 clocks ago.
    stage: Reg,
    candidate: Path,
    /// The new paths into the lower tone and the upper.
    winners: Vec<Path>,
    /// Of the old paths: the metric less the reference's size, and less the best metric.
    debts: Vec<Reg>,
    old_angles: Vec<Reg>,
    difference: Wire,
    trim: Reg,
    trimmed: Narrow,
    /// What the upper tone turns the phase by in a bit.
    advance: Reg,
    nominal_advance: Const,
    /// From a phase to an angle, and from the trim to an angle.
    angle_shift: Const,
    trim_shift: Const,
    /// What a shorter memory adds to the trim's gain, as a shift.
    fast_shift: Const,
}

impl Survivors {
    /// Clocks from the last branch to `renewed`.
    pub const LATENCY: usize = Branches::RENEWAL;
    pub const METRIC: Format = METRIC;

    pub fn new(method: Method) -> Self {
        let advance = method.index() / 2.0 * f64::from(1 << ANGLE.bits());
        Self {
            done: Input::default(),
            magnitude: Input::new(Branches::MAGNITUDE),
            turn: Input::new(TURN),
            long_memory: Input::default(),
            short_memory: Input::default(),
            adapting: Input::default(),
            angles: several(2, || Output::new(PHASE)),
            sizes: several(2, || OutputReg::new(Branches::MAGNITUDE)),
            lead: Output::new(TURN),
            renewed: OutputReg::default(),
            choices: several(2, OutputReg::default),
            margins: several(2, || OutputReg::data(unsigned(METRIC.bits() - 1))),
            growths: several(2, || Output::new(METRIC)),
            best: OutputReg::default(),
            best_turn: Output::new(TURN),
            branch: Reg::new(unsigned(2)),
            stage: Reg::new(unsigned(2)),
            candidate: Path::default(),
            winners: several(2, Path::default),
            debts: several(2, || Reg::new(METRIC)),
            old_angles: several(2, || Reg::new(ANGLE)),
            difference: Wire::new(METRIC),
            trim: Reg::new(TRIM),
            trimmed: Narrow::new(0, TRIM),
            advance: Reg::data(ANGLE),
            nominal_advance: Const::new(advance.round() as i64),
            angle_shift: Const::count(ANGLE.bits() - PHASE.bits()),
            trim_shift: Const::count(TRIM_FRACTION_BITS),
            fast_shift: Const::count(INDEX_BITS[0] - INDEX_BITS[1]),
        }
    }
}

impl Logic for Survivors {
    #[hdl_gen]
    fn update(&mut self) {
        let (branch, stage) = (self.branch.val(), self.stage.val());
        let (before, is_upper) = (branch.get_bit(0), branch.get_bit(1));
        self.stage.next = (stage << 1) | self.done.val().to_bits();
        let trim = self.trim.val() >> self.trim_shift.val();
        self.advance.next = self.nominal_advance.val() + trim;
        self.lead.next = trim >> (self.angle_shift.val() + 1);

        // Add.
        let magnitude = self.magnitude.val();
        let debt = if before { self.debts[1].val() } else { self.debts[0].val() };
        let angle = if before { self.old_angles[1].val() } else { self.old_angles[0].val() };
        let advance = if is_upper { self.advance.val() } else { -self.advance.val() };
        self.candidate.metric.next = debt + magnitude;
        self.candidate.angle.next = angle + advance + (self.turn.val() << self.angle_shift.val());
        self.candidate.turn.next = self.turn.val();
        if self.short_memory.val() {
            self.candidate.size.next = magnitude >> 3;
        } else {
            let more = if self.long_memory.val() { magnitude >> 2 } else { 0 };
            self.candidate.size.next = (magnitude >> 1) + more;
        }

        // Compare and select. Inverting the bits of a negative difference negates it to within one.
        let rival =
            if is_upper { self.winners[1].metric.val() } else { self.winners[0].metric.val() };
        self.difference.next = rival - self.candidate.metric.val();
        let difference = self.difference.val();
        for n in 0..2 {
            if stage.get_bit(0) && is_upper.to_bits() == n as i64 {
                self.margins[n].next = if difference < 0 { !difference } else { difference };
                if !before || difference < 0 {
                    Path::join(&self.candidate, &mut self.winners[n]);
                    self.choices[n].next = before;
                }
            }
        }
        if stage.get_bit(0) {
            self.branch.next = branch + 1;
        }

        // After the last branch, the winners become the old paths.
        let is_complete = stage.get_bit(1) && branch == 0;
        let (lower, upper) = (self.winners[0].metric.val(), self.winners[1].metric.val());
        let best = self.best.val();
        self.renewed.next = is_complete;
        if is_complete {
            self.best.next = upper > lower;
        }
        for n in 0..2 {
            let winner = &self.winners[n];
            self.growths[n].next = winner.metric.val();
            self.angles[n].next = self.old_angles[n].val() >> self.angle_shift.val();
            if is_complete {
                self.sizes[n].next = winner.size.val();
                self.old_angles[n].next = winner.angle.val();
            }
            if self.renewed.val() {
                self.debts[n].next =
                    winner.metric.val() - winner.size.val() - if best { upper } else { lower };
            }
        }

        // The index. At a change of tone, an error of the timing looks like one of the index.
        self.best_turn.next =
            if best { self.winners[1].turn.val() } else { self.winners[0].turn.val() };
        let is_repeated = if best { self.choices[1].val() } else { !self.choices[0].val() };
        let excess = if best { self.best_turn.val() } else { -self.best_turn.val() };
        let step = if self.long_memory.val() { excess } else { excess << self.fast_shift.val() };
        self.trimmed.next = self.trim.val() + step;
        if !self.adapting.val() {
            self.trim.next = 0;
        } else if self.renewed.val() && is_repeated {
            self.trim.next = self.trimmed.val();
        }
    }
}
