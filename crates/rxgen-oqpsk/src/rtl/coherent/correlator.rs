use rxgen_hdl::prelude::*;

use super::formats::{CHIP, CORRELATION};
use crate::rtl::formats::{CHIP_INDEX, ROTATION_BITS, SYMBOL};
use crate::standard::{CHIPS, SYMBOLS, symbol_zero_bits};

/// The real sums that run side by side.
const LANES: usize = 2;

/// Correlates passes of 32 derotated chips: with all 16 symbols, or with the best of them.
///
/// It has two lanes, each of which takes one real sum. A search is 4 passes, and in pass p the lanes
/// take the real correlations with symbols p and p + 4. A symbol's twin, 8 higher, has its odd chips
/// inverted; so keeping the even and the odd chips' sums apart gives the twins for free. In any other
/// pass the lanes take the real and the imaginary part of the correlation with the winner. The chips
/// of a pass come on successive clocks. The sums are exact.
///
/// Latency from a pass's last chip: 3 clocks to a correlation, 5 to a decision.
#[derive(Module)]
pub struct SymbolCorrelator {
    /// Signed, within +-40.
    pub chips: StreamIn<Iq>,
    /// Begins a symbol, with 0 as the winner.
    pub clear: Input<bool>,
    /// Held from the first chip of a search until it is decided.
    pub searching: Input<bool>,
    /// High for one clock after the fourth pass of a search.
    pub decided: OutputReg<bool>,
    /// The symbol with the largest real correlation.
    pub winner: OutputReg,
    /// After each pass that is no search.
    pub correlations: StreamOut<Iq>,
    /// The pass of a search, and below it the chip.
    count: Reg,
    /// For each lane: a part of the chip. To negate it, its bits are inverted and a carry is added.
    terms: Vec<Reg>,
    carries: Vec<Reg<bool>>,
    /// The terms are the first even or the first odd ones of their pass.
    opening: Reg<bool>,
    /// The even and the odd chips' sums take turns in these two.
    newer: Vec<Reg>,
    older: Vec<Reg>,
    /// After the last chip: the lane's correlation, and whether it is that of the twin.
    totals: Vec<Wire>,
    twins: Vec<Reg<bool>>,
    /// Bit n: a pass's last chip came n + 1 clocks ago.
    stage: Reg,
    /// The winner's real correlation.
    best: Reg,
    /// Bit n is chip n of symbol 0.
    sequence: Const,
    /// Each symbol rotates it by 2^ROTATION_BITS more chips.
    rotation_bits: Const,
    chip_bits: Const,
    last_chip: Const,
    /// A symbol's bits are, from the top: twin, lane, and pass.
    twin_bit: Const,
    lane_bit: Const,
    last_pass: Const,
}

impl SymbolCorrelator {
    /// Each lane serves a symbol and its twin.
    pub const SEARCH_PASSES: usize = SYMBOLS / (2 * LANES);
    /// Clocks from a pass's last chip to its correlation: the term, its sum, and the total.
    pub const LATENCY: usize = 3;
    /// Clocks from a search's last chip to `decided`. The lanes' totals are compared in turn.
    pub const DECISION_LATENCY: usize = Self::LATENCY + LANES;
}

impl Default for SymbolCorrelator {
    fn default() -> Self {
        let (half, flag) = (signed(CORRELATION.bits() - 1), || Reg::default().without_reset());
        Self {
            chips: StreamIn::new(CHIP),
            clear: Input::default(),
            searching: Input::default(),
            decided: OutputReg::default(),
            winner: OutputReg::new(SYMBOL),
            correlations: StreamOut::new(CORRELATION),
            count: Reg::new(Format::up_to(Self::SEARCH_PASSES * CHIPS - 1)),
            terms: several(LANES, || Reg::data(CHIP)),
            carries: several(LANES, flag),
            opening: flag(),
            newer: several(LANES, || Reg::data(half)),
            older: several(LANES, || Reg::data(half)),
            totals: several(LANES, || Wire::new(CORRELATION)),
            twins: several(LANES, flag),
            stage: Reg::new(unsigned(Self::DECISION_LATENCY - 1)),
            best: Reg::data(CORRELATION),
            sequence: Const::hex(symbol_zero_bits()),
            rotation_bits: Const::count(ROTATION_BITS),
            chip_bits: Const::count(CHIP_INDEX.bits()),
            last_chip: Const::count(CHIPS - 1),
            twin_bit: Const::count(SYMBOL.bits() - 1),
            lane_bit: Const::count(Self::SEARCH_PASSES.ilog2() as usize),
            last_pass: Const::count(Self::SEARCH_PASSES - 1),
        }
    }
}

impl Logic for SymbolCorrelator {
    #[hdl_gen]
    fn update(&mut self) {
        let (searching, winner, stage) =
            (self.searching.val(), self.winner.val(), self.stage.val());
        let pass = self.count.val() >> self.chip_bits.val();
        let index = self.count.val() & self.last_chip.val();
        let pass_ends = self.chips.valid.val() && index == self.last_chip.val();
        self.count.next = self.count.val() + self.chips.valid.val().to_bits();
        self.stage.next = (stage << 1) | pass_ends.to_bits();
        let (summed, judging_first, judging_second) =
            (stage.get_bit(1), stage.get_bit(2), stage.get_bit(3));

        // The terms. An even chip lies along the real axis, and an odd one along the imaginary.
        let (chip, is_odd) = (self.chips.data.val(), index.get_bit(0));
        let along = if is_odd { chip.im } else { chip.re };
        let across = if is_odd { chip.re } else { chip.im };
        let is_twin = winner.get_bit(self.twin_bit.val());
        for lane in 0..self.terms.len() {
            let symbol =
                if searching { ((lane as i64) << self.lane_bit.val()) | pass } else { winner };
            let rotated = (index - (symbol << self.rotation_bits.val())) & self.last_chip.val();
            let is_one = self.sequence.val().get_bit(rotated);
            // A twin inverts an odd chip, and turning that by -j inverts its imaginary part.
            let inverted = is_odd && !searching && (is_twin ^ (lane == 1));
            let negated = !is_one ^ inverted;
            let part = if lane == 0 || searching { along } else { across };
            self.terms[lane].next = part ^ -negated.to_bits();
            self.carries[lane].next = negated;
        }
        self.opening.next = (index >> 1) == 0;

        // The sums. After the last chip, `older` is that of the even chips and `newer` of the odd.
        for lane in 0..self.terms.len() {
            let (older, newer) = (self.older[lane].val(), self.newer[lane].val());
            let so_far = older & (self.opening.val().to_bits() - 1);
            self.newer[lane].next =
                so_far + self.terms[lane].val() + self.carries[lane].val().to_bits();
            self.older[lane].next = newer;
            // If the odd chips' sum is negative, the twin is the better of the two.
            let takes_twin = (searching && newer < 0).to_bits();
            self.totals[lane].next = older + (newer ^ -takes_twin) + takes_twin;
            if summed {
                self.twins[lane].next = newer < 0;
            }
        }
        if summed {
            self.correlations.data.next = self.totals[0].val() + J * self.totals[1].val();
        }
        self.correlations.valid.next = summed && !searching;

        // The winner. By this time the count has moved on to the next pass.
        let finished = self.correlations.data.val();
        let contender = if judging_second { finished.im } else { finished.re };
        let by_twin = if judging_second { self.twins[1].val() } else { self.twins[0].val() };
        if searching && (judging_first || judging_second) && contender > self.best.val() {
            self.best.next = contender;
            self.winner.next = (by_twin.to_bits() << self.twin_bit.val())
                | (judging_second.to_bits() << self.lane_bit.val())
                | ((pass - 1) & self.last_pass.val());
        }
        self.decided.next = searching && judging_second && pass == 0;

        if self.clear.val() {
            self.count.next = 0;
            self.stage.next = 0;
            self.best.next = 0;
            self.winner.next = 0;
            self.decided.next = false;
            self.correlations.valid.next = false;
        }
    }
}
