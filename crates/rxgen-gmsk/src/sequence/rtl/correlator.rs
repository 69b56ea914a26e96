use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::*;

use crate::sequence::plan::{FLAG_SAMPLES, SAMPLES_PER_BIT, TEMPLATE_SAMPLES, TONE_SAMPLES};

const LANES: usize = 2;
const PLACE: Format = Format::up_to(TEMPLATE_SAMPLES);

/// One step of the work on a sample: a running total from RAM, added to the sum.
struct Term {
    /// The total is that of the turns in a sample, not in a bit.
    is_drift: bool,
    /// In samples.
    age: usize,
    weight: i64,
}

/// The steps that end with a new total of each kind, and with the drift. The last ends the match.
const DRIFT_TOTAL_STEP: usize = 0;
const DRIFT_STEP: usize = 2;
const MATCH_TOTAL_STEP: usize = 3;
const STEPS: usize = MATCH_TOTAL_STEP + 2 + (TEMPLATE_SAMPLES - FLAG_SAMPLES) / TONE_SAMPLES;

/// The template is constant between its edges, so its sum needs only the totals at those.
fn terms() -> Vec<Term> {
    let term = |is_drift, age, weight| Term { is_drift, age, weight };
    let edges =
        (FLAG_SAMPLES..TEMPLATE_SAMPLES).step_by(TONE_SAMPLES).zip([-2, 2].into_iter().cycle());
    [
        term(true, 1, 1),
        term(true, FLAG_SAMPLES, 1),
        term(true, TEMPLATE_SAMPLES, -1),
        term(false, 1, 1),
    ]
    .into_iter()
    .chain(edges.map(|(age, weight)| term(false, age, weight)))
    .chain([term(false, TEMPLATE_SAMPLES, 1)])
    .collect()
}

/// Compares the phase of two signals, the lanes, with the AIS training sequence.
///
/// Each turn of the phase becomes a phasor of size 7. The drift is the sum of the turns in a sample,
/// over the training. The match is the sum of the turns in a bit, each with the sign of its tone in
/// the template. An offset turns both, and changes the size of neither.
///
/// Angles come at least 20 clocks apart. Latency: 6 clocks to the drift, and 19 to the match.
#[derive(Module)]
pub struct TrainingCorrelator {
    /// Of each lane in turn, from the first. Signed; the whole range is one turn.
    pub angles: StreamIn,
    /// High for one clock when `sum` is the drift. Not until the template has filled.
    pub drifted: OutputReg<bool>,
    /// Likewise when `sum` is the match.
    pub matched: OutputReg<bool>,
    /// The drift or the match. Signed, 11 bits.
    pub sum: OutputReg<Iq>,
    /// The lane of the latest angle.
    pub lane: Output<bool>,
    /// The angles of the last bit, newest first.
    recent: Vec<Reg>,
    phasors: PhasorTable,
    /// Angles since reset, less one: the place of the totals in RAM, and below it the lane.
    count: Reg,
    primed: Reg<bool>,
    /// Bit n: step n is being read. Its total is scaled a clock later, and added after another.
    steps: Reg,
    step: Reg,
    doubling: Reg<bool>,
    negating: Reg<bool>,
    term: Reg<Iq>,
    place: Wire,
    /// Running totals of the phasors. They wrap, which their differences do not see.
    totals: Ram<Iq>,
    drift_terms: Table<bool>,
    ages: Table,
    doubled_terms: Table<bool>,
    negated_terms: Table<bool>,
    drift_total_step: Const,
    drift_step: Const,
    match_total_step: Const,
    last_step: Const,
    last_count: Const,
    count_bits: Const,
}

impl TrainingCorrelator {
    pub const ANGLE: Format = signed(6);
    pub const SUM: Format = signed(11);
    pub const PHASOR_SIZE: f64 = 7.0;
    /// Clocks from an angle to its drift and its match: one to take it, the steps, and two to add.
    pub const DRIFT_LATENCY: usize = 1 + DRIFT_STEP + 1 + 2;
    pub const LATENCY: usize = 1 + STEPS + 2;
}

impl Default for TrainingCorrelator {
    fn default() -> Self {
        let (terms, count) = (terms(), PLACE.widened(1));
        Self {
            angles: StreamIn::new(Self::ANGLE),
            drifted: OutputReg::default(),
            matched: OutputReg::default(),
            sum: OutputReg::data(Self::SUM),
            lane: Output::default(),
            recent: several(LANES * SAMPLES_PER_BIT + 1, || Reg::new(Self::ANGLE)),
            phasors: PhasorTable::new(Self::ANGLE.bits(), &[Self::PHASOR_SIZE], 0.0),
            count: Reg::new(count).reset_to(count.max()),
            primed: Reg::default(),
            steps: Reg::new(unsigned(STEPS + 2)),
            step: Reg::data(Format::up_to(STEPS - 1)),
            doubling: Reg::default().without_reset(),
            negating: Reg::default().without_reset(),
            term: Reg::data(Self::SUM),
            place: Wire::new(PLACE),
            totals: Ram::new(count.bits() + 1, Self::SUM),
            drift_terms: Table::new(terms.iter().map(|term| term.is_drift)),
            ages: Table::new(terms.iter().map(|term| term.age as i64)),
            doubled_terms: Table::new(terms.iter().map(|term| term.weight.abs() == 2)),
            negated_terms: Table::new(terms.iter().map(|term| term.weight < 0)),
            drift_total_step: Const::count(DRIFT_TOTAL_STEP),
            drift_step: Const::count(DRIFT_STEP),
            match_total_step: Const::count(MATCH_TOTAL_STEP),
            last_step: Const::count(STEPS - 1),
            last_count: Const::new(count.max() - 1),
            count_bits: Const::count(count.bits()),
        }
    }
}

impl Logic for TrainingCorrelator {
    #[hdl_gen]
    fn update(&mut self) {
        let (steps, step, count) = (self.steps.val(), self.step.val(), self.count.val());
        let (drift_total_step, match_total_step) =
            (self.drift_total_step.val(), self.match_total_step.val());
        self.lane.next = count.get_bit(0);
        self.steps.next = (steps << 1) | self.angles.valid.val().to_bits();
        self.step.next = step + 1;
        if self.angles.valid.val() {
            self.step.next = 0;
            self.count.next = count + 1;
            self.primed.next = self.primed.val() || count == self.last_count.val();
            self.recent[0].next = self.angles.data.val();
            for n in 1..self.recent.len() {
                self.recent[n].next = self.recent[n - 1].val();
            }
        }

        // Reading and scaling a total.
        self.place.next = (count >> 1) - self.ages.at(step);
        self.totals.read_enable.next = (steps & ((2 << self.last_step.val()) - 1)) != 0;
        self.totals.read_address.next = (self.drift_terms.at(step).to_bits()
            << self.count_bits.val())
            | (self.place.val() << 1)
            | (count & 1);
        self.doubling.next = self.doubled_terms.at(step);
        self.negating.next = self.negated_terms.at(step);
        let total = self.totals.read_data.val();
        let scaled = if self.doubling.val() { total << 1 } else { total };
        self.term.next = if self.negating.val() { -scaled } else { scaled };

        // A new total is the last one and a phasor. The match goes on from its own new total.
        let (adding, added) = (steps >> 2, steps >> 3);
        let earlier = if steps.get_bit(drift_total_step + 1) {
            self.recent[2].val()
        } else {
            self.recent[self.recent.len() - 1].val()
        };
        self.phasors.angle.next = self.recent[0].val() - earlier;
        self.phasors.size.next = 0;
        let start = if adding.get_bit(drift_total_step) || adding.get_bit(match_total_step) {
            self.phasors.phasor.val()
        } else if added.get_bit(drift_total_step) {
            ZERO
        } else {
            self.sum.val()
        };
        self.sum.next = start + self.term.val();
        let has_drift_total = added.get_bit(drift_total_step);
        self.totals.write_enable.next = has_drift_total || added.get_bit(match_total_step);
        self.totals.write_address.next =
            (has_drift_total.to_bits() << self.count_bits.val()) | count;
        self.totals.write_data.next = self.sum.val();
        self.drifted.next = self.primed.val() && adding.get_bit(self.drift_step.val());
        self.matched.next = self.primed.val() && adding.get_bit(self.last_step.val());
    }
}
