use rxgen_hdl::prelude::*;

use super::SCORE;
use crate::method::RANKS;

/// Keeps the candidates with the highest scores, in order. The earlier wins a tie.
#[derive(Module)]
pub struct Ranking {
    pub clear: Input<bool>,
    pub scores: StreamIn,
    /// With a score.
    pub candidate: Input,
    pub rank: Input,
    /// The candidate of that rank.
    pub ranked: Output,
    best_scores: Vec<Reg>,
    best: Vec<Reg>,
    ranks: Vec<Const>,
    lowest: Const,
}

impl Default for Ranking {
    fn default() -> Self {
        Self {
            clear: Input::default(),
            scores: StreamIn::new(SCORE),
            candidate: Input::new(unsigned(4)),
            rank: Input::new(Format::up_to(RANKS - 1)),
            ranked: Output::new(unsigned(4)),
            best_scores: several(RANKS, || Reg::data(SCORE)),
            best: several(RANKS, || Reg::data(unsigned(4))),
            ranks: (0..RANKS).map(Const::count).collect(),
            lowest: Const::new(SCORE.min()),
        }
    }
}

impl Logic for Ranking {
    #[hdl_gen]
    fn update(&mut self) {
        self.ranked.next = 0;
        for n in 0..self.best.len() {
            if self.scores.valid.val() && self.scores.data.val() > self.best_scores[n].val() {
                self.best_scores[n].next = self.scores.data.val();
                self.best[n].next = self.candidate.val();
            }
            if self.rank.val() == self.ranks[n].val() {
                self.ranked.next = self.best[n].val();
            }
        }
        for n in 1..self.best.len() {
            if self.scores.valid.val() && self.scores.data.val() > self.best_scores[n - 1].val() {
                self.best_scores[n].next = self.best_scores[n - 1].val();
                self.best[n].next = self.best[n - 1].val();
            }
        }
        for n in 0..self.best.len() {
            if self.clear.val() {
                self.best_scores[n].next = self.lowest.val();
            }
        }
    }
}
