use rxgen_hdl::prelude::*;

use super::formats::{CHIP, CORRELATION};
use super::passes::{ACROSS, CLOSING_TICKS, LAST_SEARCH, LATE, PASS, REST, TICK};
use super::reader::ChipReader;
use crate::rtl::formats::{CHIP_INDEX, ROTATION_BITS, SYMBOL};
use crate::standard::{CHIPS, chip};

/// The real sums that run side by side.
const LANES: usize = 2;
/// The tick before a pass's first chip comes, on which that chip's sign is looked up.
const FIRST_SIGN_TICK: usize = ChipReader::LATENCY - 1;

/// Correlates passes of 32 derotated chips: with all 16 symbols, or with the best of them.
///
/// Chip n has been turned back by n quarter turns, which puts every chip on the real axis. In pass p
/// of a search, two lanes correlate with symbols p and p + 4. A symbol's twin, 8 higher, has its odd
/// chips inverted; so keeping the even and the odd chips' sums apart gives the twins for free. In the
/// later passes the first lane correlates with the winner. The sums are exact.
///
/// Latency: a pass's total is ready on its last tick, and the winner on tick 1 after the search.
#[derive(Module)]
pub struct SymbolCorrelator {
    /// 0 to 3 search, 4 to 6 measure the winner, and 7 rests, which makes the winner 0.
    pub pass: Input,
    /// Counts the 40 clocks of a pass.
    pub tick: Input,
    /// Chip n comes on tick n + 3. Signed, within +-48; it stands for itself plus a half.
    pub chip: Input,
    /// Held for a symbol: there is no search, and pass 3 measures symbol 0.
    pub assumed: Input<bool>,
    /// The symbol with the largest real correlation.
    pub winner: OutputReg,
    /// That correlation.
    pub best: Output,
    /// The correlation of pass 4 or 5. Pass 6 adds its own to that of pass 5.
    pub total: OutputReg,
    /// A chip is on the input.
    summing: Reg<bool>,
    /// For each lane: whether that chip counts negatively, and the chip with its sign.
    negated: Vec<Reg<bool>>,
    terms: Vec<Reg>,
    /// The even and the odd chips' sums take turns in these two, and go on doing so after the last chip.
    newer: Vec<Reg>,
    older: Vec<Reg>,
    /// The total is of a twin.
    by_twin: Reg<bool>,
    /// The total is that of the second lane, in the pass before.
    judging_second: Reg<bool>,
    /// `best`, inverted: so comparing is adding.
    shortfall: Reg,
    /// Bit n: whether symbol 0 negates the chip that comes after tick n.
    sequence: Const,
    /// Each symbol rotates it by 2^ROTATION_BITS more chips.
    rotation_bits: Const,
    chip_bits: Const,
    last_chip: Const,
    first_sign_tick: Const,
    last_beat: Const,
    /// The halves that the 16 chips of a sum lack.
    halves: Const,
    /// A symbol's bits are, from the top: twin, lane, and pass.
    twin_bit: Const,
    lane_bit: Const,
    last_search: Const,
    late: Const,
    rest: Const,
    greatest_shortfall: Const,
}

impl Default for SymbolCorrelator {
    fn default() -> Self {
        let (half, flag) = (signed(CORRELATION.bits() - 1), || Reg::default().without_reset());
        // Two quarter turns invert a chip.
        let is_negative = |index: &usize| chip(0, *index) == (index % 4 >= 2);
        let sequence = (0..CHIPS).filter(is_negative).map(|n| 1 << ((n + FIRST_SIGN_TICK) % CHIPS));
        Self {
            pass: Input::new(PASS),
            tick: Input::new(TICK),
            chip: Input::new(CHIP),
            assumed: Input::default(),
            winner: OutputReg::data(SYMBOL),
            best: Output::new(CORRELATION),
            total: OutputReg::data(CORRELATION),
            summing: flag(),
            negated: several(LANES, flag),
            terms: several(LANES, || Reg::data(CHIP)),
            newer: several(LANES, || Reg::data(half)),
            older: several(LANES, || Reg::data(half)),
            by_twin: flag(),
            judging_second: flag(),
            shortfall: Reg::data(CORRELATION),
            sequence: Const::hex(sequence.sum()),
            rotation_bits: Const::count(ROTATION_BITS),
            chip_bits: Const::count(CHIP_INDEX.bits()),
            last_chip: Const::count(CHIPS - 1),
            first_sign_tick: Const::count(FIRST_SIGN_TICK),
            last_beat: Const::count(CLOSING_TICKS - 1),
            halves: Const::count(CHIPS / 4),
            twin_bit: Const::count(SYMBOL.bits() - 1),
            lane_bit: Const::count(ACROSS.ilog2() as usize),
            last_search: Const::count(LAST_SEARCH),
            late: Const::count(LATE),
            rest: Const::count(REST),
            greatest_shortfall: Const::new(CORRELATION.max()),
        }
    }
}

impl Logic for SymbolCorrelator {
    #[hdl_gen]
    fn update(&mut self) {
        let (pass, tick, winner) = (self.pass.val(), self.tick.val(), self.winner.val());
        let seeks_best = !pass.get_bit(self.lane_bit.val());
        let searching = seeks_best && !self.assumed.val();
        // The ticks after the last read are called beats.
        let (closing, beat) = (tick.get_bit(self.chip_bits.val()), tick & self.last_beat.val());
        let pass_ends = closing && beat == self.last_beat.val();

        // The sums. Inverting a chip's bits negates it exactly, because of its half.
        if tick & self.last_chip.val() == self.first_sign_tick.val() {
            self.summing.next = !closing;
        }
        let first_symbol = if searching { pass } else { winner };
        let rotated = (tick - (first_symbol << self.rotation_bits.val())) & self.last_chip.val();
        for lane in 0..self.terms.len() {
            let half_symbols = (lane as i64) << (self.chip_bits.val() - 1);
            self.negated[lane].next = self.sequence.val().get_bit(rotated ^ half_symbols);
            self.terms[lane].next = self.chip.val() ^ -self.negated[lane].val().to_bits();
            if !self.summing.val() {
                self.terms[lane].next = 0;
            }
            self.newer[lane].next = self.older[lane].val() + self.terms[lane].val();
            self.older[lane].next = self.newer[lane].val();
            if pass_ends {
                self.newer[lane].next = self.halves.val();
                self.older[lane].next = self.halves.val();
            }
        }

        // The total takes the first lane's even and odd sums on beats 3 and 4, is judged on beat 5,
        // and takes the second lane's on beats 6 and 7. A negative odd sum makes the twin the better.
        let for_second = beat.get_bit(2) && beat.get_bit(1);
        let is_odd = beat.get_bit(2) && beat.get_bit(1) == beat.get_bit(0);
        let adding = closing && (beat == 3 || beat == 4 || for_second && searching);
        let judging_first = closing && beat == 5 && seeks_best;
        let sum = if for_second { self.older[1].val() } else { self.newer[0].val() };
        let is_twin = if searching { sum < 0 } else { winner.get_bit(self.twin_bit.val()) };
        let subtracting = (is_odd && is_twin).to_bits();
        if adding {
            self.total.next = self.total.val() + (sum ^ -subtracting) + subtracting;
        }
        if judging_first || !closing && pass != self.late.val() {
            self.total.next = 0;
        }
        self.by_twin.next = is_twin;
        self.judging_second.next = pass_ends && searching;

        // The winner.
        let judging_second = self.judging_second.val();
        let is_better = self.total.val() + self.shortfall.val() >= 0;
        if (judging_first || judging_second) && is_better {
            self.shortfall.next = !self.total.val();
            if !self.assumed.val() {
                self.winner.next = (self.by_twin.val().to_bits() << self.twin_bit.val())
                    | (judging_second.to_bits() << self.lane_bit.val())
                    | ((pass - judging_second.to_bits()) & self.last_search.val());
            }
        }
        if pass == self.rest.val() {
            self.shortfall.next = self.greatest_shortfall.val();
            self.winner.next = 0;
        }
        self.best.next = !self.shortfall.val();
    }
}
