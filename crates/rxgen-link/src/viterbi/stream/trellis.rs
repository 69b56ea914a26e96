use rxgen_hdl::prelude::*;

use super::convention::Convention;
use super::{SIZE, STATE, SYMBOL};

const STATES: usize = 1 << STATE.bits();
/// Clocks from addressing a state's old costs to holding its new one.
const STAGES: usize = 3;
/// Any state is 6 pairs from the cheapest, so no path costs more than 7 pairs of 2 x 15.
const COST: Format = unsigned(8);
/// Two states that share a word of memory.
pub const COUPLE: Format = unsigned(STATE.bits() - 1);

/// One step of the trellis for each pair of symbols: add, compare and select, for one state a clock.
///
/// A path's cost is the summed size of the symbols that disagree with it. Pairs come at least 68 clocks
/// apart. Latency: 68 clocks.
#[derive(Module)]
pub struct Trellis {
    /// High for one clock with each pair.
    pub step: Input<bool>,
    /// With `step`: the pair's first symbol, as the quantiser gives it.
    pub first: Input,
    /// With `step`: its second symbol.
    pub second: Input,
    /// For the even state of `couple` in bit 0, and the odd one in bit 1: the bit that left the register.
    pub decisions: StreamThrough,
    /// With the decisions: half the number of their even state.
    pub couple: Output,
    /// At the end of a step: its cheapest state.
    pub best: StreamOut,
    /// From then on: how much the step added to the cheapest cost.
    pub growth: OutputReg,
    symbols: Vec<Reg>,
    running: Reg<bool>,
    /// The state whose old costs are being addressed.
    cursor: Reg,
    /// Two pages take turns as old and new. A word holds the two states that lead to the same ones.
    costs: WideRam,
    page: Reg<bool>,
    /// No step has ended since reset, so the old costs count as zero.
    is_fresh: Reg<bool>,
    /// From the even and the odd old state: the branch's cost less the last growth, and the path's.
    branches: Vec<Reg>,
    paths: Vec<Reg>,
    /// The last two new costs and their decisions, newest first.
    survivors: Vec<Reg>,
    decided: Vec<Reg<bool>>,
    /// The step's cheapest cost so far.
    least: Reg,
    /// For each state: the symbols on the branch from the even old state, the first on top.
    pairs: Table,
    size_bits: Const,
    couple_bits: Const,
    stages: Const,
    last_cursor: Const,
}

impl Trellis {
    /// Clocks from a pair to `best`, and the fewest from one pair to the next.
    pub const LATENCY: usize = 1 + STATES + STAGES;

    pub fn new(convention: Convention) -> Self {
        let pair = |state: usize| {
            let [first, second] = convention.pair(2 * state).map(i64::from);
            first << 1 | second
        };
        Self {
            step: Input::default(),
            first: Input::new(SYMBOL),
            second: Input::new(SYMBOL),
            decisions: StreamThrough::new(unsigned(2)),
            couple: Output::new(COUPLE),
            best: StreamOut::new(STATE),
            growth: OutputReg::new(SIZE),
            symbols: several(2, || Reg::data(SYMBOL)),
            running: Reg::default(),
            cursor: Reg::new(Format::up_to(STATES + STAGES)),
            costs: WideRam::new(1 + COUPLE.bits(), 2, COST),
            page: Reg::default(),
            is_fresh: Reg::default().reset_to(true),
            branches: several(2, || Reg::data(Format::symmetric(2 * SIZE.max()))),
            paths: several(2, || Reg::data(COST)),
            survivors: several(2, || Reg::data(COST)),
            decided: several(2, Reg::default),
            least: Reg::data(SIZE.widened(1)),
            pairs: Table::new((0..STATES).map(pair)),
            size_bits: Const::count(SIZE.bits()),
            couple_bits: Const::count(COUPLE.bits()),
            stages: Const::count(STAGES),
            last_cursor: Const::count(STATES + STAGES - 1),
        }
    }
}

impl Logic for Trellis {
    #[hdl_gen]
    fn update(&mut self) {
        let (cursor, size_bits) = (self.cursor.val(), self.size_bits.val());
        let (beyond_sizes, couples) = (1 << size_bits, 1 << self.couple_bits.val());
        let is_ending = cursor == self.last_cursor.val();
        self.cursor.next = if self.running.val() && !is_ending { cursor + 1 } else { 0 };
        self.running.next = self.step.val() || self.running.val() && !is_ending;
        if self.step.val() {
            self.symbols[0].next = self.first.val();
            self.symbols[1].next = self.second.val();
        }

        // The branch from the odd state carries the inverse of both symbols.
        let (first, second) = (self.symbols[0].val(), self.symbols[1].val());
        let (first_size, second_size) = (first & (beyond_sizes - 1), second & (beyond_sizes - 1));
        let pair = self.pairs.at(cursor & (2 * couples - 1));
        let first_differs = pair.get_bit(1) != first.get_bit(size_bits);
        let second_differs = pair.get_bit(0) != second.get_bit(size_bits);
        for n in 0..2 {
            let first_cost = if first_differs == (n == 0) { first_size } else { 0 };
            let second_cost = if second_differs == (n == 0) { second_size } else { 0 };
            self.branches[n].next = first_cost + second_cost - self.growth.val();
            let old_cost = if self.is_fresh.val() { 0 } else { self.costs.read_data[n].val() };
            self.paths[n].next = old_cost + self.branches[n].val();
        }
        let old_page = if self.page.val() { couples } else { 0 };
        self.costs.read_enable.next = self.running.val();
        self.costs.read_address.next = old_page | (cursor & (couples - 1));

        let from_odd = self.paths[1].val() < self.paths[0].val();
        self.survivors[0].next = if from_odd { self.paths[1].val() } else { self.paths[0].val() };
        self.survivors[1].next = self.survivors[0].val();
        self.decided[0].next = from_odd;
        self.decided[1].next = self.decided[0].val();

        // Each odd state completes a word.
        let (state, survivor) = (cursor - self.stages.val(), self.survivors[0].val());
        let is_storing = state >= 0 && state.get_bit(0);
        let couple = (state >> 1) & (couples - 1);
        self.costs.write_enable.next = is_storing;
        self.costs.write_address.next = (old_page ^ couples) | couple;
        self.costs.write_data[0].next = self.survivors[1].val();
        self.costs.write_data[1].next = survivor;
        self.decisions.valid.next = is_storing;
        self.decisions.data.next =
            (self.decided[0].val().to_bits() << 1) | self.decided[1].val().to_bits();
        self.couple.next = couple;

        // One of the cheapest old state's two branches costs no more than one symbol's size.
        let is_cheapest = survivor < self.least.val();
        let least = if is_cheapest { survivor } else { self.least.val() };
        self.least.next = if state < 0 { beyond_sizes } else { least };
        if state >= 0 && is_cheapest {
            self.best.data.next = state;
        }
        self.best.valid.next = is_ending;
        if is_ending {
            self.growth.next = least;
            self.page.next = !self.page.val();
            self.is_fresh.next = false;
        }
    }
}
