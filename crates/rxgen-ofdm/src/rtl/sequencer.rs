use rxgen_hdl::prelude::*;

use super::formats::BYTE_PLACE;
use crate::protocol::WORD_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Stage {
    Idle,
    /// The phase between the references is scaled to an angle.
    Scaling,
    /// For each candidate: its search begins, runs, and has its score pooled.
    Starting,
    Scoring,
    Storing,
    /// For each candidate, four clocks: its pooled score goes to the verdict and the packet.
    Reviewing,
    /// The verdict divides.
    Judging,
    /// For each angle that the references allow, one clock; and one for the last to be compared.
    Extending,
    Settling,
    /// Four clocks for the result's bytes.
    Reporting,
}

/// The estimator's control: takes each block through the passes over the candidates.
///
///   Idle - Scaling - (Starting - Scoring - Storing) for each candidate - Idle, if the block is pooled
///     - Reviewing for each candidate - Judging - Extending for each reference angle - Settling
///     - Reporting - Idle
///
/// Latency: 1 clock from an input to the next stage. Only `opening` and `tick` are registered: the other
/// outputs follow the stage and the inputs.
#[derive(Module)]
pub struct Sequencer {
    /// A whole block waits.
    pub waiting: Input<bool>,
    /// The block gives no result yet.
    pub pooled: Input<bool>,
    /// The candidate generator is not ready.
    pub scaling: Input<bool>,
    /// It is at its last candidate.
    pub last: Input<bool>,
    /// High for one clock when the search has finished.
    pub scored: Input<bool>,
    /// High for one clock when the verdict has.
    pub judged: Input<bool>,
    /// High for one clock: the waiting block's turn has come.
    pub take: Output<bool>,
    /// Sends the generator to its first candidate.
    pub rewind: Output<bool>,
    /// Sends it to the next.
    pub advance: Output<bool>,
    /// High for one clock of each candidate, to start its search.
    pub start: Output<bool>,
    /// High for one clock at the end of each candidate's review.
    pub review: Output<bool>,
    /// High on the first clock of the review, when the packet begins.
    pub opening: OutputReg<bool>,
    /// High while the pooled scores are read out.
    pub reviewing: Output<bool>,
    /// High while the verdict divides.
    pub judging: Output<bool>,
    /// High for one clock for each angle that the references allow.
    pub extending: Output<bool>,
    /// High while the result becomes bytes.
    pub reporting: Output<bool>,
    /// Counts the four clocks of a review or of the report: one for each byte of a word.
    pub tick: OutputReg,
    /// A block is being worked on.
    pub busy: Output<bool>,
    stage: Reg<Stage>,
    last_tick: Const,
}

impl Sequencer {
    /// Clocks for each candidate beside those of its search: to store its score, to start the next,
    /// and for its review.
    pub const CLOCKS_PER_CANDIDATE: usize = 1 + 1 + WORD_BYTES;
}

impl Default for Sequencer {
    fn default() -> Self {
        Self {
            waiting: Input::default(),
            pooled: Input::default(),
            scaling: Input::default(),
            last: Input::default(),
            scored: Input::default(),
            judged: Input::default(),
            take: Output::default(),
            rewind: Output::default(),
            advance: Output::default(),
            start: Output::default(),
            review: Output::default(),
            opening: OutputReg::default(),
            reviewing: Output::default(),
            judging: Output::default(),
            extending: Output::default(),
            reporting: Output::default(),
            tick: OutputReg::new(BYTE_PLACE),
            busy: Output::default(),
            stage: Reg::default(),
            last_tick: Const::count(WORD_BYTES - 1),
        }
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = &mut self.stage;
        let storing = stage.val() == Stage::Storing;
        let ends_word = self.tick.val() == self.last_tick.val();
        self.busy.next = stage.val() != Stage::Idle;
        self.start.next = stage.val() == Stage::Starting;
        self.reviewing.next = stage.val() == Stage::Reviewing;
        self.judging.next = stage.val() == Stage::Judging;
        self.extending.next = stage.val() == Stage::Extending;
        self.reporting.next = stage.val() == Stage::Reporting;
        self.take.next = self.waiting.val() && !self.busy.val();
        self.review.next = self.reviewing.val() && ends_word;
        self.rewind.next =
            stage.val() == Stage::Scaling || self.judging.val() || storing && self.last.val();
        self.advance.next = storing || self.review.val() || self.extending.val();
        self.opening.next = storing && self.last.val() && !self.pooled.val();
        self.tick.next =
            if self.reviewing.val() || self.reporting.val() { self.tick.val() + 1 } else { 0 };

        match stage.val() {
            Stage::Idle => {
                if self.waiting.val() {
                    stage.next = Stage::Scaling;
                }
            }
            Stage::Scaling => {
                if !self.scaling.val() {
                    stage.next = Stage::Starting;
                }
            }
            Stage::Starting => stage.next = Stage::Scoring,
            Stage::Scoring => {
                if self.scored.val() {
                    stage.next = Stage::Storing;
                }
            }
            Stage::Storing => {
                if !self.last.val() {
                    stage.next = Stage::Starting;
                } else if self.pooled.val() {
                    stage.next = Stage::Idle;
                } else {
                    stage.next = Stage::Reviewing;
                }
            }
            Stage::Reviewing => {
                if ends_word && self.last.val() {
                    stage.next = Stage::Judging;
                }
            }
            Stage::Judging => {
                if self.judged.val() {
                    stage.next = Stage::Extending;
                }
            }
            Stage::Extending => {
                if self.last.val() {
                    stage.next = Stage::Settling;
                }
            }
            Stage::Settling => stage.next = Stage::Reporting,
            Stage::Reporting => {
                if ends_word {
                    stage.next = Stage::Idle;
                }
            }
        }
    }
}
