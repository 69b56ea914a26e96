use rxgen_hdl::prelude::*;

use super::amplitude::Amplitude;
use super::formats::{SYMBOL, SYMBOL_UNIT_BITS};

/// A weight counts in 1/2^FRACTION_BITS of unit amplitude.
const FRACTION_BITS: usize = 2;

/// A symbol's weight: its amplitude in quarters of the unit, or the sum of those of a pair's terms.
///
/// It takes a term on every clock. The weight is delayed, to meet the symbol's error.
#[derive(Module)]
pub struct Weigher {
    /// Unit power is 512.
    pub term: Input<Iq>,
    /// The term is the second of a pair.
    pub is_second: Input<bool>,
    /// Saturated.
    pub weight: OutputReg,
    amplitude: Amplitude,
    /// Bit n: a second term came n + 1 clocks ago.
    seconds: Reg,
    limited: Narrow,
    waiting: Vec<Reg>,
    to_size: Const,
    dropped_bits: Const,
}

impl Weigher {
    pub(super) const WEIGHT: Format = unsigned(4);

    /// `latency` is the clocks from a symbol, or a pair's second term, to its weight: at least 4.
    pub fn new(latency: usize) -> Self {
        Self {
            term: Input::new(SYMBOL),
            is_second: Input::default(),
            weight: OutputReg::data(Self::WEIGHT),
            amplitude: Amplitude::default(),
            seconds: Reg::new(unsigned(Amplitude::LATENCY)),
            limited: Narrow::new(0, Self::WEIGHT),
            waiting: several(latency - Amplitude::LATENCY - 1, || Reg::data(Self::WEIGHT)),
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
        self.weight.next = self.waiting[self.waiting.len() - 1].val();
    }
}
