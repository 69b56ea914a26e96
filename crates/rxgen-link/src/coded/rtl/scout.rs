use rxgen_hdl::prelude::*;

use crate::coded::format::{
    KNOWN_SYMBOLS, LEAST_TOTAL, LOOSE_BITS, SCOUT_DELAY, STRICT_BITS, known_symbols,
};
use crate::viterbi::stream::{Convention, SIZE, SYMBOL};

/// The memory holds the delay, and the symbols that wait for their turn.
const ADDRESS: Format = Format::up_to(SCOUT_DELAY);
/// After the steps that read the symbols: one for the memory, one for the term, and two for the sums.
const FOLDING_STEP: usize = KNOWN_SYMBOLS + 2;
const LAST_STEP: usize = FOLDING_STEP + 2;

/// Finds the alignment of a convolutional code from the CCSDS marker, before that is decoded.
///
/// The last 52 symbols of a coded marker are always the same. It correlates the even and the odd ones
/// separately, and passes the symbols on 80 late, so that the decoder gets the marker whole.
///
/// Symbols may come on any clock, but on average no closer than 57. Latency: 58 clocks, if none waits.
#[derive(Module)]
pub struct MarkerScout {
    /// From the quantiser: a decision in bit 4, and below it how sure that is.
    pub symbols: StreamIn,
    /// A frame is open, so a new alignment needs better proof.
    pub steady: Input<bool>,
    /// The same symbols, 80 later.
    pub delayed: StreamThrough,
    /// With a delayed symbol: the newest one seems to end a marker.
    pub sighted: OutputReg<bool>,
    /// That is sure enough to act on, so the delayed one is the second of a pair.
    pub align: OutputReg<bool>,
    /// With `align`: every other symbol is inverted.
    pub alternated: OutputReg<bool>,
    memory: Ram,
    /// Where the next symbol goes, and the newest one of the window in hand.
    head: Reg,
    newest: Reg,
    /// The memory has been written all round since reset.
    is_full: Reg<bool>,
    /// The age of the symbol being addressed. It rests at 0.
    step: Reg,
    /// The symbol that is coming out of the memory is from after reset, and what the marker has there.
    is_real: Reg<bool>,
    known: Reg<bool>,
    /// That symbol's size, and whether it differs from the marker.
    size: Reg,
    differs: Reg<bool>,
    /// The correlations of the even and the odd symbols, which change places on each clock.
    sums: Vec<Reg>,
    /// The summed sizes, and how far the correlations fall short of that.
    total: Reg,
    shortfall: Reg,
    is_leaving: Reg<bool>,
    /// By age.
    pattern: Table<bool>,
    known_symbols: Const,
    delay: Const,
    last_address: Const,
    folding_step: Const,
    last_step: Const,
    size_bits: Const,
    least_total: Const,
    loose_bits: Const,
    strict_bits: Const,
}

impl MarkerScout {
    /// The fewest clocks from one symbol to the next, on average. It passes them on no closer.
    pub const SPACING: usize = LAST_STEP + 1;
    /// Clocks from a symbol to the delayed one that it brings out.
    pub const LATENCY: usize = 1 + Self::SPACING;

    pub fn new(convention: Convention) -> Self {
        let total = Format::up_to(KNOWN_SYMBOLS * SIZE.max() as usize);
        Self {
            symbols: StreamIn::new(SYMBOL),
            steady: Input::default(),
            delayed: StreamThrough::new(SYMBOL),
            sighted: OutputReg::default(),
            align: OutputReg::default(),
            alternated: OutputReg::default(),
            memory: Ram::new(ADDRESS.bits(), SYMBOL),
            head: Reg::new(ADDRESS),
            newest: Reg::new(ADDRESS),
            is_full: Reg::default(),
            step: Reg::new(Format::up_to(LAST_STEP)),
            is_real: Reg::default(),
            known: Reg::default(),
            size: Reg::new(SIZE),
            differs: Reg::default(),
            sums: several(2, || Reg::data(signed(total.bits()))),
            total: Reg::data(total),
            shortfall: Reg::data(total),
            is_leaving: Reg::default(),
            pattern: Table::new(known_symbols(convention).into_iter().rev()),
            known_symbols: Const::count(KNOWN_SYMBOLS),
            delay: Const::count(SCOUT_DELAY),
            last_address: Const::new(ADDRESS.max()),
            folding_step: Const::count(FOLDING_STEP),
            last_step: Const::count(LAST_STEP),
            size_bits: Const::count(SIZE.bits()),
            least_total: Const::count(LEAST_TOTAL),
            loose_bits: Const::count(LOOSE_BITS),
            strict_bits: Const::count(STRICT_BITS),
        }
    }
}

impl Logic for MarkerScout {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, newest) = (self.step.val(), self.newest.val());
        self.memory.write_enable.next = self.symbols.valid.val();
        self.memory.write_address.next = self.head.val();
        self.memory.write_data.next = self.symbols.data.val();
        if self.symbols.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        let (is_working, is_ending) = (newest != self.head.val(), step == self.last_step.val());
        let address =
            newest - if step < self.known_symbols.val() { step } else { self.delay.val() };
        self.memory.read_enable.next = is_working;
        self.memory.read_address.next = address;
        self.is_real.next = self.is_full.val() || address >= 0;
        self.known.next = self.pattern.at(step);
        let symbol = if self.is_real.val() { self.memory.read_data.val() } else { 0 };
        self.size.next = symbol;
        self.differs.next = symbol.get_bit(self.size_bits.val()) != self.known.val();

        let (size, sum, total) = (self.size.val(), self.sums[1].val(), self.total.val());
        self.sums[1].next = self.sums[0].val();
        self.sums[0].next = if self.differs.val() { sum - size } else { sum + size };
        if step < 2 {
            self.sums[0].next = 0;
            self.total.next = 0;
        } else if step < self.folding_step.val() {
            self.total.next = total + size;
        }
        let shortfall = self.shortfall.val();
        let rest = if step == self.folding_step.val() { total } else { shortfall };
        self.shortfall.next = if sum < 0 { rest + sum } else { rest - sum };
        if step == self.folding_step.val() {
            self.alternated.next = (sum < 0) != (self.sums[0].val() < 0);
        }

        let is_sighted =
            shortfall < total >> self.loose_bits.val() && total >= self.least_total.val();
        let is_certain = shortfall < total >> self.strict_bits.val();
        self.sighted.next = is_sighted;
        self.align.next = is_sighted && (is_certain || !self.steady.val());
        self.is_leaving.next = is_ending;
        self.delayed.valid.next = self.is_leaving.val();
        self.delayed.data.next = symbol;
        if is_ending {
            self.step.next = 0;
            self.newest.next = newest + 1;
            self.is_full.next = self.is_full.val() || newest == self.last_address.val();
        } else if is_working {
            self.step.next = step + 1;
        }
    }
}
