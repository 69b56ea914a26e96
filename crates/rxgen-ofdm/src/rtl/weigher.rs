use rxgen_hdl::prelude::*;

use super::amplitude::Amplitude;
use super::formats::{SYMBOL, SYMBOL_UNIT_BITS};

/// A weight counts in 1/2^FRACTION_BITS of unit amplitude.
const FRACTION_BITS: usize = 2;
const AMPLITUDE: Format = unsigned(4);

/// A symbol's weight: its amplitude in quarters of the unit, or the sum of those of a pair's terms;
/// or else the square of that.
///
/// It takes a term on every clock. Latency: as it is built, 4 clocks or more, to meet the symbol's error.
#[derive(Module)]
pub struct Weigher {
    /// Unit power is 512.
    pub term: Input<Iq>,
    /// The term is the second of a pair.
    pub is_second: Input<bool>,
    /// The amplitude is saturated at 15 quarters.
    pub weight: OutputReg,
    amplitude: Amplitude,
    /// Bit n: a second term came n + 1 clocks ago.
    seconds: Reg,
    limited: Narrow,
    waiting: Vec<Reg>,
    /// By amplitude, if weights are its square.
    squares: Option<Table>,
    to_size: Const,
    dropped_bits: Const,
}

impl Weigher {
    /// `latency` is the clocks from a symbol, or a pair's second term, to its weight: at least 4.
    pub fn new(latency: usize, is_squared: bool) -> Self {
        Self {
            term: Input::new(SYMBOL),
            is_second: Input::default(),
            weight: OutputReg::data(unsigned(AMPLITUDE.bits() << usize::from(is_squared))),
            amplitude: Amplitude::default(),
            seconds: Reg::new(unsigned(Amplitude::LATENCY)),
            limited: Narrow::new(0, AMPLITUDE),
            waiting: several(latency - Amplitude::LATENCY - 1, || Reg::data(AMPLITUDE)),
            squares: is_squared.then(|| Table::new((0..=AMPLITUDE.max()).map(|size| size * size))),
            to_size: Const::count(Amplitude::LATENCY),
            dropped_bits: Const::count(SYMBOL_UNIT_BITS - FRACTION_BITS),
        }
    }
}

impl Logic for Weigher {
    #[hdl_gen]
    fn update(&mut self) {
        self.amplitude.symbol.next = self.term.val();
        self.seconds.next = (self.seconds.val() << 1) | self.is_second.val().to_bits();

        let half = 1 << (self.dropped_bits.val() - 1);
        let own = (self.amplitude.size.val() + half) >> self.dropped_bits.val();
        let closes_pair = self.seconds.val().get_bit(self.to_size.val() - 1);
        self.limited.next = if closes_pair { self.waiting[0].val() + own } else { own };

        self.waiting[0].next = self.limited.val();
        for n in 1..self.waiting.len() {
            self.waiting[n].next = self.waiting[n - 1].val();
        }
        let size = self.waiting[self.waiting.len() - 1].val();
        self.weight.next = if let Some(squares) = &self.squares { squares.at(size) } else { size };
    }
}
