use rxgen_hdl::prelude::*;

use super::formats::{
    ESTIMATOR, FREQUENCY, STRENGTH, evidence, frequency, position, score, strength,
};
use super::ranking::{RANK, Ranking};
use crate::attempts::{ATTEMPTS, Attempt, MOST_SAMPLES_LATE};
use crate::method::{Choice, Method};

/// The two tables are read one after the other, and their sum is registered. The count is rounded up
/// so that its counter wraps.
const PREPARING_CLOCKS: usize = (2 + 1_usize).next_power_of_two();

const LATENESS: Format = signed(Format::up_to(MOST_SAMPLES_LATE as usize).bits() + 1);
/// Where each field of an attempt starts in its word. The rank is at the bottom.
const ESTIMATOR_SHIFT: usize = RANK.bits();
const LATENESS_SHIFT: usize = ESTIMATOR_SHIFT + ESTIMATOR.bits();
const OFFSET_SHIFT: usize = LATENESS_SHIFT + LATENESS.bits();

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Task {
    Idle,
    Measuring,
    /// The tables give the next candidate or attempt.
    Preparing,
    Demodulating,
    Decoding,
    Reporting,
}

/// Works through one peak: has it measured, ranks its offset candidates, then makes attempts until one
/// passes. A stronger peak that is waiting makes the attempt under way the last.
///
/// Latency: 5 clocks from the meter's result, or the last run's, to the next run of the demodulator.
#[derive(Module)]
pub struct Sequencer {
    /// A peak is waiting, with the three values below.
    pub waiting: Input<bool>,
    /// High for one clock: the peak is taken.
    pub take: Output<bool>,
    /// The sample of the peak's first symbol.
    pub peak_position: Input,
    /// Its offset, in 1/65536 of a turn for each symbol.
    pub peak_offset: Input,
    /// Its strength, on the search's scale.
    pub peak_strength: Input,
    /// Starts the meter on `position`.
    pub measure: OutputReg<bool>,
    /// High for one clock when that is done.
    pub measured: Input<bool>,
    /// From then on: the first symbol's sample, as the meter has it.
    pub measured_position: Input,
    /// Starts the demodulator on the three values below.
    pub demodulate: OutputReg<bool>,
    /// The sample to take as the first symbol.
    pub position: OutputReg,
    /// The offset to remove, on the scale of the peak's.
    pub offset: OutputReg,
    /// Which of the channel estimators.
    pub estimator: OutputReg,
    /// High for one clock when the demodulator is done.
    pub demodulated: Input<bool>,
    /// With that: how well the symbols fit.
    pub score: Input,
    /// Starts the decoder.
    pub decode: OutputReg<bool>,
    /// High for one clock when that is done.
    pub decoded: Input<bool>,
    /// With that: the message's CRC holds.
    pub crc_holds: Input<bool>,
    /// With that: the evidence for the message, in bits.
    pub evidence: Input,
    /// High for one clock: the last attempt's bits and symbols are to come out.
    pub report: OutputReg<bool>,
    /// They are coming out.
    pub reporting: Output<bool>,
    /// While reporting: no attempt passed.
    pub failed: OutputReg<bool>,
    /// A peak is being worked on.
    pub busy: Output<bool>,
    task_now: Reg<Task>,
    /// Clocks spent in preparing.
    settling: Reg,
    ranked_all: Reg<bool>,
    /// The candidate, and once all are ranked, the attempt.
    index: Reg,
    found_offset: Reg,
    found_strength: Reg,
    /// A stronger peak is waiting.
    outranked: Reg<bool>,
    ranking: Ranking,
    /// From the top: the offset to add, the samples late, the estimator and the rank.
    attempts: Rom,
    samples_late: Wire,
    /// What each candidate adds to the peak's offset.
    aliases: Rom,
    ranking_attempt: Const,
    estimator_shift: Const,
    lateness_shift: Const,
    offset_shift: Const,
    /// Candidates are decoded, and ranked by their evidence.
    by_likelihood: Const<bool>,
    last_settling: Const,
    last_candidate: Const,
    last_attempt: Const,
    least_evidence: Const,
    /// A stronger peak is reported even if no attempt passes.
    certain_strength: Option<Const>,
}

impl Sequencer {
    /// Clocks from `measured`, a candidate's score or a failed attempt to the next `demodulate`.
    pub const LATENCY: usize = PREPARING_CLOCKS + Self::PULSE_LATENCY;
    /// Clocks from a peak to `measure`, from `demodulated` to `decode`, and from `decoded` to `report`.
    pub const PULSE_LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let (shape, position) = (method.shape, position(method));
        let alias = |count: i64| frequency(method, count as f64 * method.alias_hz());
        let packed = |Attempt { rank, samples_late, steps, estimator }: Attempt| {
            frequency(method, steps as f64 * method.step_hz()) << OFFSET_SHIFT
                | unsigned(LATENESS.bits()).wrap(samples_late) << LATENESS_SHIFT
                | (estimator << ESTIMATOR_SHIFT | rank) as i64
        };
        Self {
            waiting: Input::default(),
            take: Output::default(),
            peak_position: Input::new(position),
            peak_offset: Input::new(FREQUENCY),
            peak_strength: Input::new(STRENGTH),
            measure: OutputReg::default(),
            measured: Input::default(),
            measured_position: Input::new(position),
            demodulate: OutputReg::default(),
            position: OutputReg::data(position),
            offset: OutputReg::data(FREQUENCY),
            estimator: OutputReg::data(ESTIMATOR),
            demodulated: Input::default(),
            score: Input::new(score(shape)),
            decode: OutputReg::default(),
            decoded: Input::default(),
            crc_holds: Input::default(),
            evidence: Input::new(evidence(shape)),
            report: OutputReg::default(),
            reporting: Output::default(),
            failed: OutputReg::default(),
            busy: Output::default(),
            task_now: Reg::default(),
            settling: Reg::new(Format::up_to(PREPARING_CLOCKS - 1)),
            ranked_all: Reg::default(),
            index: Reg::data(Format::up_to(ATTEMPTS.len().max(method.candidates) - 1)),
            found_offset: Reg::data(FREQUENCY),
            found_strength: Reg::data(STRENGTH),
            outranked: Reg::default(),
            ranking: Ranking::new(method),
            attempts: Rom::new(method.attempts().into_iter().map(packed)),
            samples_late: Wire::new(LATENESS),
            aliases: Rom::new(method.aliases().map(alias)),
            ranking_attempt: Const::count(method.ranking_estimator() << ESTIMATOR_SHIFT),
            estimator_shift: Const::count(ESTIMATOR_SHIFT),
            lateness_shift: Const::count(LATENESS_SHIFT),
            offset_shift: Const::count(OFFSET_SHIFT),
            by_likelihood: Const::new(method.choice == Choice::Likelihood),
            last_settling: Const::count(PREPARING_CLOCKS - 1),
            last_candidate: Const::count(method.candidates - 1),
            last_attempt: Const::count(method.attempts().len() - 1),
            least_evidence: Const::count(method.least_evidence()),
            certain_strength: method.certainty().map(|least| Const::new(strength(shape, least))),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        let (index, ranked_all) = (self.index.val(), self.ranked_all.val());
        let passed = self.crc_holds.val() && self.evidence.val() >= self.least_evidence.val();
        self.busy.next = self.task_now.val() != Task::Idle;
        self.reporting.next = self.task_now.val() == Task::Reporting;
        self.take.next = self.waiting.val() && !self.busy.val();

        // The tables. A candidate that is being ranked gets an attempt that moves nothing.
        self.attempts.address.next = index;
        let attempt =
            if ranked_all { self.attempts.data.val() } else { self.ranking_attempt.val() };
        self.ranking.rank.next = attempt;
        self.aliases.address.next = if ranked_all { self.ranking.ranked.val() } else { index };
        self.samples_late.next = attempt >> self.lateness_shift.val();

        // The ranking.
        let by_likelihood = self.by_likelihood.val();
        let has_result = if by_likelihood { self.decoded.val() } else { self.demodulated.val() };
        let scored = has_result && !ranked_all;
        let likelihood = self.evidence.val() & -passed.to_bits();
        self.ranking.clear.next = self.take.val();
        self.ranking.candidate.next = index;
        self.ranking.scores.valid.next = scored;
        self.ranking.scores.data.next = if by_likelihood { likelihood } else { self.score.val() };

        let strength = self.found_strength.val();
        let is_certain =
            if let Some(least) = &self.certain_strength { strength > least.val() } else { false };
        self.outranked.next = self.waiting.val() && self.peak_strength.val() > strength;
        self.measure.next = self.take.val();
        self.demodulate.next = false;
        self.decode.next = false;
        self.report.next = false;
        match self.task_now.val() {
            Task::Idle => {
                self.position.next = self.peak_position.val();
                self.found_offset.next = self.peak_offset.val();
                self.found_strength.next = self.peak_strength.val();
                self.ranked_all.next = false;
                self.index.next = 0;
                if self.waiting.val() {
                    self.task_now.next = Task::Measuring;
                }
            }
            Task::Measuring => {
                if self.measured.val() {
                    self.task_now.next = Task::Preparing;
                }
            }
            Task::Preparing => {
                self.settling.next = self.settling.val() + 1;
                self.position.next = self.measured_position.val() + self.samples_late.val();
                self.offset.next = self.found_offset.val()
                    + self.aliases.data.val()
                    + (attempt >> self.offset_shift.val());
                self.estimator.next = attempt >> self.estimator_shift.val();
                if self.settling.val() == self.last_settling.val() {
                    self.demodulate.next = true;
                    self.task_now.next = Task::Demodulating;
                }
            }
            Task::Demodulating => {
                if self.demodulated.val() && !scored {
                    self.decode.next = true;
                    self.task_now.next = Task::Decoding;
                }
            }
            Task::Decoding => {
                if self.decoded.val() && ranked_all {
                    let is_last = index == self.last_attempt.val() || self.outranked.val();
                    self.index.next = index + 1;
                    self.failed.next = !passed;
                    if passed || is_last && is_certain {
                        self.report.next = true;
                        self.demodulate.next = true;
                        self.task_now.next = Task::Reporting;
                    } else if is_last {
                        self.task_now.next = Task::Idle;
                    } else {
                        self.task_now.next = Task::Preparing;
                    }
                }
            }
            Task::Reporting => {
                if self.demodulated.val() {
                    self.task_now.next = Task::Idle;
                }
            }
        }
        if scored {
            self.task_now.next = Task::Preparing;
            self.index.next = index + 1;
            if index == self.last_candidate.val() {
                self.index.next = 0;
                self.ranked_all.next = true;
            }
        }
    }
}
