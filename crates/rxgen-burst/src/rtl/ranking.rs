use rxgen_hdl::prelude::*;

use super::formats::{candidate, score};
use crate::attempts::RANKS;
use crate::method::Method;

pub const RANK: Format = Format::up_to(RANKS - 1);

/// Keeps the candidates with the highest scores, in order. The earlier wins a tie.
///
/// Scores may come on every clock. The most negative one is never kept. Latency: 1 clock.
#[derive(Module)]
pub struct Ranking {
    /// High for one clock: forgets all scores.
    pub clear: Input<bool>,
    /// One for each candidate. Higher is better.
    pub scores: StreamIn,
    /// With a score: whose it is.
    pub candidate: Input,
    /// From 0 for the best.
    pub rank: Input,
    /// The candidate of that rank, on the same clock.
    pub ranked: Output,
    best_scores: Vec<Reg>,
    best: Vec<Reg>,
    lowest_score: Const,
}

impl Ranking {
    /// Clocks from a score to its effect on `ranked`.
    pub const LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let (score, candidate) = (score(method.shape), candidate(method));
        Self {
            clear: Input::default(),
            scores: StreamIn::new(score),
            candidate: Input::new(candidate),
            rank: Input::new(RANK),
            ranked: Output::new(candidate),
            best_scores: several(RANKS, || Reg::data(score)),
            best: several(RANKS, || Reg::data(candidate)),
            lowest_score: Const::new(score.min()),
        }
    }
}

impl Logic for Ranking {
    #[hdl_gen]
    fn update(&mut self) {
        let (is_scored, score) = (self.scores.valid.val(), self.scores.data.val());
        // A score takes every place that it beats, but all after the first go to those that move down.
        for n in 0..self.best.len() {
            if is_scored && score > self.best_scores[n].val() {
                self.best_scores[n].next = score;
                self.best[n].next = self.candidate.val();
            }
        }
        for n in 1..self.best.len() {
            if is_scored && score > self.best_scores[n - 1].val() {
                self.best_scores[n].next = self.best_scores[n - 1].val();
                self.best[n].next = self.best[n - 1].val();
            }
        }

        self.ranked.next = 0;
        for n in 0..self.best.len() {
            if self.rank.val() == n as i64 {
                self.ranked.next = self.best[n].val();
            }
            if self.clear.val() {
                self.best_scores[n].next = self.lowest_score.val();
            }
        }
    }
}
