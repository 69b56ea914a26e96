use rxgen_hdl::prelude::*;

use super::formats::{ANGLE, BLOCK_SCORE, ESTIMATE, INDEX, POOLED_SYMBOLS, SCORE};
use crate::method::Method;

/// Sums each candidate's scores over pooled blocks, and keeps the best: the first of the lowest.
///
/// Every block brings the candidates in order. Each holds still from the clock before its score to
/// the clock after. Latency: 2 clocks from a score to the best, and 1 from an index to its sum.
#[derive(Module)]
pub struct ScorePool {
    /// The candidate's number.
    pub index: Input,
    /// Its angle, in 1/65536 of a turn.
    pub angle: Input,
    /// If low, the candidate has a sum of zero, and is never the best.
    pub in_reach: Input<bool>,
    /// No earlier block is pooled with this one.
    pub fresh: Input<bool>,
    /// Its score in this block, in 1/2^20.
    pub scores: StreamIn,
    /// With a score: the symbols behind it.
    pub count: Input,
    /// High with each block's first score.
    pub restarting: Output<bool>,
    /// The candidate's sum, saturated.
    pub pooled: Output,
    /// The lowest sum so far.
    pub best: OutputReg,
    /// The number of the candidate that has it.
    pub best_index: OutputReg,
    /// That candidate's angle.
    pub best_angle: OutputReg,
    /// The symbols behind each sum, saturated.
    pub symbols: OutputReg,
    store: Ram,
    sum: Narrow,
    symbol_sum: Narrow,
    /// The new sum, on the clock after a score.
    stored: Reg,
    storing: Reg<bool>,
    worst_score: Const,
}

impl ScorePool {
    /// Clocks from a score to the best: add, then store and compare.
    pub const LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        Self {
            index: Input::new(INDEX),
            angle: Input::new(ANGLE),
            in_reach: Input::default(),
            fresh: Input::default(),
            scores: StreamIn::new(BLOCK_SCORE),
            count: Input::new(Format::up_to(method.subset)),
            restarting: Output::default(),
            pooled: Output::new(SCORE),
            best: OutputReg::data(SCORE),
            best_index: OutputReg::data(INDEX),
            best_angle: OutputReg::data(ESTIMATE),
            symbols: OutputReg::data(POOLED_SYMBOLS),
            store: Ram::new(INDEX.bits(), SCORE),
            sum: Narrow::new(0, SCORE),
            symbol_sum: Narrow::new(0, POOLED_SYMBOLS),
            stored: Reg::data(SCORE),
            storing: Reg::default(),
            worst_score: Const::hex(SCORE.max()),
        }
    }
}

impl Logic for ScorePool {
    #[hdl_gen]
    fn update(&mut self) {
        self.store.read_enable.next = !self.storing.val();
        self.store.read_address.next = self.index.val();
        self.pooled.next = self.store.read_data.val();
        if self.fresh.val() {
            self.sum.next = self.scores.data.val();
            self.symbol_sum.next = self.count.val();
        } else {
            self.sum.next = self.scores.data.val() + self.pooled.val();
            self.symbol_sum.next = self.count.val() + self.symbols.val();
        }
        let ones_if_in_reach = -self.in_reach.val().to_bits();
        self.stored.next = self.sum.val() & ones_if_in_reach;
        self.storing.next = self.scores.valid.val();
        self.store.write_enable.next = self.storing.val();
        self.store.write_address.next = self.index.val();
        self.store.write_data.next = self.stored.val();

        self.restarting.next = self.scores.valid.val() && self.index.val() == 0;
        if self.restarting.val() {
            self.best.next = self.worst_score.val();
            self.best_angle.next = 0;
            self.symbols.next = self.symbol_sum.val();
        }
        if self.storing.val() && self.in_reach.val() && self.stored.val() < self.best.val() {
            self.best.next = self.stored.val();
            self.best_index.next = self.index.val();
            self.best_angle.next = self.angle.val();
        }
    }
}
