use rxgen_hdl::prelude::*;

use super::{CHIP, CORRELATION};
use crate::standard::symbol_zero_bits;

/// Correlates passes of 32 derotated chips: with all 16 symbols, or with the best of them.
///
/// A search is 4 passes. Each takes the real correlation with two symbols; keeping even and odd chips
/// apart gives their twins, 8 higher, for free. Any other pass gives the complex correlation with
/// the winner. The chips of a pass come on successive clocks. The sums are exact.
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
    pub winner: OutputReg,
    /// After each pass that is no search.
    pub correlations: StreamOut<Iq>,
    /// The pass of a search, and the chip.
    count: Reg,
    odd: Wire<bool>,
    /// For each of the two lanes.
    rotations: Vec<Wire>,
    negate: Vec<Wire<bool>>,
    /// The real lane is a search's first symbol, and the imaginary lane its second.
    parts: Wire<Iq>,
    terms: Vec<Reg>,
    carries: Vec<Reg<bool>>,
    opening: Reg<bool>,
    /// The even and the odd chips' sums take turns in these two.
    newer: Vec<Reg>,
    older: Vec<Reg>,
    totals: Vec<Wire>,
    twins: Vec<Reg<bool>>,
    /// Bit n: a pass's last chip came n + 1 clocks ago.
    stage: Reg,
    contender: Wire,
    best: Reg,
    sequence: Const,
}

impl SymbolCorrelator {
    pub const LATENCY: usize = 3;
    pub const DECISION_LATENCY: usize = 5;
}

impl Default for SymbolCorrelator {
    fn default() -> Self {
        let (half, flag) = (signed(CORRELATION.bits() - 1), || Reg::default().without_reset());
        Self {
            chips: StreamIn::new(CHIP),
            clear: Input::default(),
            searching: Input::default(),
            decided: OutputReg::default(),
            winner: OutputReg::new(unsigned(4)),
            correlations: StreamOut::new(CORRELATION),
            count: Reg::new(unsigned(7)),
            odd: Wire::default(),
            rotations: several(2, || Wire::new(unsigned(3))),
            negate: several(2, Wire::default),
            parts: Wire::new(CHIP),
            terms: several(2, || Reg::data(CHIP)),
            carries: several(2, flag),
            opening: flag(),
            newer: several(2, || Reg::data(half)),
            older: several(2, || Reg::data(half)),
            totals: several(2, || Wire::new(CORRELATION)),
            twins: several(2, flag),
            stage: Reg::new(unsigned(4)),
            contender: Wire::new(CORRELATION),
            best: Reg::data(CORRELATION),
            sequence: Const::new(symbol_zero_bits()),
        }
    }
}

impl Logic for SymbolCorrelator {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = self.count.val() + self.chips.valid.val().to_bits();
        self.odd.next = self.count.val().get_bit(0);
        self.rotations[0].next = self.winner.val();
        self.rotations[1].next = self.winner.val();
        self.parts.next = self.chips.data.val();
        if self.searching.val() {
            self.rotations[0].next = self.count.val() >> 5;
            self.rotations[1].next = (self.count.val() >> 5) | 4;
            self.parts.next = self.chips.data.iq().re + J * self.chips.data.iq().re;
            if self.odd.val() {
                self.parts.next = self.chips.data.iq().im + J * self.chips.data.iq().im;
            }
        } else if self.odd.val() {
            self.parts.next = self.chips.data.iq().im + J * self.chips.data.iq().re;
        }
        // An odd chip is multiplied by -j, and is inverted in a twin.
        self.negate[0].next =
            !self.sequence.val().get_bit((self.count.val() - (self.rotations[0].val() << 2)) & 31)
                ^ (self.odd.val() && !self.searching.val() && self.winner.val().get_bit(3));
        self.negate[1].next =
            !self.sequence.val().get_bit((self.count.val() - (self.rotations[1].val() << 2)) & 31)
                ^ (self.odd.val() && !self.searching.val() && !self.winner.val().get_bit(3));
        self.terms[0].next = self.parts.iq().re ^ -self.negate[0].val().to_bits();
        self.terms[1].next = self.parts.iq().im ^ -self.negate[1].val().to_bits();
        self.opening.next = (self.count.val() & 30) == 0;
        self.stage.next = (self.stage.val() << 1)
            | (self.chips.valid.val() && (self.count.val() & 31) == 31).to_bits();

        for lane in 0..2 {
            self.carries[lane].next = self.negate[lane].val();
            self.newer[lane].next = (self.older[lane].val() & (self.opening.val().to_bits() - 1))
                + self.terms[lane].val()
                + self.carries[lane].val().to_bits();
            self.older[lane].next = self.newer[lane].val();
            self.totals[lane].next = self.older[lane].val()
                + (self.newer[lane].val()
                    ^ -(self.searching.val() && self.newer[lane].val() < 0).to_bits())
                + (self.searching.val() && self.newer[lane].val() < 0).to_bits();
            if self.stage.val().get_bit(1) {
                self.twins[lane].next = self.newer[lane].val() < 0;
            }
        }
        if self.stage.val().get_bit(1) {
            self.correlations.data.next = self.totals[0].val() + J * self.totals[1].val();
        }
        self.correlations.valid.next = self.stage.val().get_bit(1) && !self.searching.val();

        // By now the count has moved on to the next pass.
        self.contender.next = self.correlations.data.iq().re;
        if self.stage.val().get_bit(3) {
            self.contender.next = self.correlations.data.iq().im;
        }
        if self.searching.val()
            && (self.stage.val() >> 2) != 0
            && self.contender.val() > self.best.val()
        {
            self.best.next = self.contender.val();
            self.winner.next =
                (self.twins[0].val().to_bits() << 3) | (((self.count.val() >> 5) - 1) & 3);
            if self.stage.val().get_bit(3) {
                self.winner.next =
                    (self.twins[1].val().to_bits() << 3) | 4 | (((self.count.val() >> 5) - 1) & 3);
            }
        }
        self.decided.next =
            self.searching.val() && self.stage.val().get_bit(3) && (self.count.val() >> 5) == 0;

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
