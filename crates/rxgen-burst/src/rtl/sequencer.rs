use rxgen_hdl::prelude::*;

use super::ranking::Ranking;
use super::{FREQUENCY, POSITION, SCORE, STRENGTH, frequency, strength};
use crate::method::{ALIAS_HZ, Attempt, Choice, LEAST_EVIDENCE, Method, STEP_HZ};

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Task {
    Idle,
    /// Three clocks for the tables to give the next candidate.
    Preparing,
    Demodulating,
    Decoding,
    Reporting,
}

/// Works through one peak: ranks its offset candidates, then makes attempts until one passes.
#[derive(Module)]
pub struct Sequencer {
    pub waiting: Input<bool>,
    pub take: Output<bool>,
    pub peak_position: Input,
    pub peak_offset: Input,
    pub peak_strength: Input,
    /// Starts the demodulator on the three values below.
    pub demodulate: OutputReg<bool>,
    pub position: OutputReg,
    pub offset: OutputReg,
    pub estimator: OutputReg,
    pub demodulated: Input<bool>,
    pub score: Input,
    pub decode: OutputReg<bool>,
    pub decoded: Input<bool>,
    /// With decoded: the CRC holds, and the evidence in bits.
    pub crc_holds: Input<bool>,
    pub evidence: Input,
    /// High for one clock: the last attempt's bits and symbols are to come out.
    pub report: OutputReg<bool>,
    pub reporting: Output<bool>,
    pub failed: OutputReg<bool>,
    pub busy: Output<bool>,
    task_now: Reg<Task>,
    settling: Reg,
    ranked_all: Reg<bool>,
    /// The candidate, and once all are ranked, the attempt.
    index: Reg,
    found_position: Reg,
    found_offset: Reg,
    certain: Reg<bool>,
    passed: Wire<bool>,
    scored: Wire<bool>,
    ranking: Ranking,
    /// From the top: the offset to add, the samples late, the estimator and the rank.
    attempts: Rom,
    attempt: Wire,
    samples_late: Wire,
    aliases: Rom,
    by_likelihood: Const<bool>,
    last_candidate: Const,
    last_attempt: Const,
    least_evidence: Const,
    certainty: Const,
}

impl Sequencer {
    pub fn new(method: Method) -> Self {
        let packed = |Attempt { rank, samples_late, steps, estimator }: Attempt| {
            let fields = (samples_late & 3) << 4 | (estimator << 2 | rank) as i64;
            frequency(steps as f64 * STEP_HZ) << 6 | fields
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
            estimator: OutputReg::data(unsigned(2)),
            demodulated: Input::default(),
            score: Input::new(SCORE),
            decode: OutputReg::default(),
            decoded: Input::default(),
            crc_holds: Input::default(),
            evidence: Input::new(signed(13)),
            report: OutputReg::default(),
            reporting: Output::default(),
            failed: OutputReg::default(),
            busy: Output::default(),
            task_now: Reg::default(),
            settling: Reg::new(unsigned(2)),
            ranked_all: Reg::default(),
            index: Reg::data(unsigned(4)),
            found_position: Reg::data(POSITION),
            found_offset: Reg::data(FREQUENCY),
            certain: Reg::default(),
            passed: Wire::default(),
            scored: Wire::default(),
            ranking: Ranking::default(),
            attempts: Rom::new(method.attempts().into_iter().map(packed)),
            attempt: Wire::new(signed(15)),
            samples_late: Wire::new(signed(2)),
            aliases: Rom::new(method.aliases().map(|alias| frequency(alias as f64 * ALIAS_HZ))),
            by_likelihood: Const::new(method.choice == Choice::Likelihood),
            last_candidate: Const::count(method.candidates - 1),
            last_attempt: Const::count(method.attempts().len() - 1),
            least_evidence: Const::count(LEAST_EVIDENCE),
            certainty: strength(method.certainty()),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.task_now.val() != Task::Idle;
        self.reporting.next = self.task_now.val() == Task::Reporting;
        self.take.next = self.waiting.val() && !self.busy.val();
        self.passed.next = self.crc_holds.val() && self.evidence.val() >= self.least_evidence.val();

        self.attempts.address.next = self.index.val();
        self.attempt.next = 0;
        self.aliases.address.next = self.index.val();
        if self.ranked_all.val() {
            self.attempt.next = self.attempts.data.val();
            self.aliases.address.next = self.ranking.ranked.val();
        }
        self.samples_late.next = self.attempt.val() >> 4;
        self.ranking.rank.next = self.attempt.val();
        self.ranking.clear.next = self.take.val();
        self.ranking.candidate.next = self.index.val();
        self.scored.next = self.demodulated.val() && !self.ranked_all.val();
        self.ranking.scores.data.next = self.score.val();
        if self.by_likelihood.val() {
            self.scored.next = self.decoded.val() && !self.ranked_all.val();
            self.ranking.scores.data.next = self.evidence.val() & -self.passed.val().to_bits();
        }
        self.ranking.scores.valid.next = self.scored.val();

        self.demodulate.next = false;
        self.decode.next = false;
        self.report.next = false;
        match self.task_now.val() {
            Task::Idle => {
                self.found_position.next = self.peak_position.val();
                self.found_offset.next = self.peak_offset.val();
                self.certain.next = self.peak_strength.val() > self.certainty.val();
                self.ranked_all.next = false;
                self.index.next = 0;
                if self.waiting.val() {
                    self.task_now.next = Task::Preparing;
                }
            }
            Task::Preparing => {
                self.settling.next = self.settling.val() + 1;
                self.position.next = self.found_position.val() + self.samples_late.val();
                self.offset.next =
                    self.found_offset.val() + self.aliases.data.val() + (self.attempt.val() >> 6);
                self.estimator.next = self.attempt.val() >> 2;
                if self.settling.val() == 3 {
                    self.demodulate.next = true;
                    self.task_now.next = Task::Demodulating;
                }
            }
            Task::Demodulating => {
                if self.demodulated.val() && !self.scored.val() {
                    self.decode.next = true;
                    self.task_now.next = Task::Decoding;
                }
            }
            Task::Decoding => {
                if self.decoded.val() && self.ranked_all.val() {
                    self.index.next = self.index.val() + 1;
                    self.failed.next = !self.passed.val();
                    if self.passed.val()
                        || self.index.val() == self.last_attempt.val() && self.certain.val()
                    {
                        self.report.next = true;
                        self.demodulate.next = true;
                        self.task_now.next = Task::Reporting;
                    } else if self.index.val() == self.last_attempt.val() {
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
        if self.scored.val() {
            self.task_now.next = Task::Preparing;
            self.index.next = self.index.val() + 1;
            if self.index.val() == self.last_candidate.val() {
                self.index.next = 0;
                self.ranked_all.next = true;
            }
        }
    }
}
