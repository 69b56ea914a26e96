use rxgen_hdl::prelude::*;

use super::formats::{ESTIMATOR, EVIDENCE, FREQUENCY, POSITION, SCORE, STRENGTH, frequency};
use super::ranking::{RANK, Ranking};
use super::search::PilotSearch;
use crate::attempts::{ATTEMPTS, Attempt, MOST_SAMPLES_LATE};
use crate::method::{ALIAS_HZ, Choice, LEAST_EVIDENCE, MOST_CANDIDATES, Method, STEP_HZ};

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
    /// The tables give the next candidate or attempt.
    Preparing,
    Demodulating,
    Decoding,
    Reporting,
}

/// Works through one peak: ranks its offset candidates, then makes attempts until one passes.
///
/// Each run of the demodulator starts 5 clocks after the peak or the last result.
#[derive(Module)]
pub struct Sequencer {
    /// A peak is waiting, with the three values below.
    pub waiting: Input<bool>,
    /// High for one clock: the peak is taken.
    pub take: Output<bool>,
    pub peak_position: Input,
    pub peak_offset: Input,
    pub peak_strength: Input,
    /// Starts the demodulator on the three values below.
    pub demodulate: OutputReg<bool>,
    pub position: OutputReg,
    pub offset: OutputReg,
    pub estimator: OutputReg,
    /// High for one clock when that is done, with its score.
    pub demodulated: Input<bool>,
    pub score: Input,
    /// Starts the decoder.
    pub decode: OutputReg<bool>,
    /// High for one clock when that is done, with whether the CRC holds, and the evidence in bits.
    pub decoded: Input<bool>,
    pub crc_holds: Input<bool>,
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
    found_position: Reg,
    found_offset: Reg,
    /// The peak is so strong that it is reported even if no attempt passes.
    certain: Reg<bool>,
    ranking: Ranking,
    /// From the top: the offset to add, the samples late, the estimator and the rank.
    attempts: Rom,
    samples_late: Wire,
    /// What each candidate adds to the peak's offset.
    aliases: Rom,
    estimator_shift: Const,
    lateness_shift: Const,
    offset_shift: Const,
    /// Candidates are decoded, and ranked by their evidence.
    by_likelihood: Const<bool>,
    last_settling: Const,
    last_candidate: Const,
    last_attempt: Const,
    least_evidence: Const,
    certain_strength: Const,
}

impl Sequencer {
    /// Clocks from a peak, a candidate's score or a failed attempt to the next `demodulate`.
    pub const LATENCY: usize = PREPARING_CLOCKS + Self::PULSE_LATENCY;
    /// Clocks from `demodulated` to `decode`, and from `decoded` to `report`.
    pub const PULSE_LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let packed = |Attempt { rank, samples_late, steps, estimator }: Attempt| {
            frequency(steps as f64 * STEP_HZ) << OFFSET_SHIFT
                | unsigned(LATENESS.bits()).wrap(samples_late) << LATENESS_SHIFT
                | (estimator << ESTIMATOR_SHIFT | rank) as i64
        };
        Self {
            waiting: Input::default(),
            take: Output::default(),
            peak_position: Input::new(POSITION),
            peak_offset: Input::new(FREQUENCY),
            peak_strength: Input::new(STRENGTH),
            demodulate: OutputReg::default(),
            position: OutputReg::data(POSITION),
            offset: OutputReg::data(FREQUENCY),
            estimator: OutputReg::data(ESTIMATOR),
            demodulated: Input::default(),
            score: Input::new(SCORE),
            decode: OutputReg::default(),
            decoded: Input::default(),
            crc_holds: Input::default(),
            evidence: Input::new(EVIDENCE),
            report: OutputReg::default(),
            reporting: Output::default(),
            failed: OutputReg::default(),
            busy: Output::default(),
            task_now: Reg::default(),
            settling: Reg::new(Format::up_to(PREPARING_CLOCKS - 1)),
            ranked_all: Reg::default(),
            index: Reg::data(Format::up_to(ATTEMPTS.len().max(MOST_CANDIDATES) - 1)),
            found_position: Reg::data(POSITION),
            found_offset: Reg::data(FREQUENCY),
            certain: Reg::default(),
            ranking: Ranking::default(),
            attempts: Rom::new(method.attempts().into_iter().map(packed)),
            samples_late: Wire::new(LATENESS),
            aliases: Rom::new(method.aliases().map(|alias| frequency(alias as f64 * ALIAS_HZ))),
            estimator_shift: Const::count(ESTIMATOR_SHIFT),
            lateness_shift: Const::count(LATENESS_SHIFT),
            offset_shift: Const::count(OFFSET_SHIFT),
            by_likelihood: Const::new(method.choice == Choice::Likelihood),
            last_settling: Const::count(PREPARING_CLOCKS - 1),
            last_candidate: Const::count(method.candidates - 1),
            last_attempt: Const::count(method.attempts().len() - 1),
            least_evidence: Const::count(LEAST_EVIDENCE),
            certain_strength: Const::new(PilotSearch::strength(method.certainty())),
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

        // The tables. A candidate that is being ranked gets the attempt that changes nothing.
        self.attempts.address.next = index;
        let attempt = if ranked_all { self.attempts.data.val() } else { 0 };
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

        self.demodulate.next = false;
        self.decode.next = false;
        self.report.next = false;
        match self.task_now.val() {
            Task::Idle => {
                self.found_position.next = self.peak_position.val();
                self.found_offset.next = self.peak_offset.val();
                self.certain.next = self.peak_strength.val() > self.certain_strength.val();
                self.ranked_all.next = false;
                self.index.next = 0;
                if self.waiting.val() {
                    self.task_now.next = Task::Preparing;
                }
            }
            Task::Preparing => {
                self.settling.next = self.settling.val() + 1;
                self.position.next = self.found_position.val() + self.samples_late.val();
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
                    let is_last = index == self.last_attempt.val();
                    self.index.next = index + 1;
                    self.failed.next = !passed;
                    if passed || is_last && self.certain.val() {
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
