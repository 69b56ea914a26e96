use rxgen_hdl::prelude::*;

use super::format::{CODE_WORD_CHIPS, THREE_OF_SIX};
use super::symbol::SymbolOut;

/// 3-of-6 decoder: six chips, of which three are ones, make four bits. It has no latency.
#[derive(Module)]
pub struct ThreeOfSixDecoder {
    /// The demodulator's decisions.
    pub chips: StreamIn<bool>,
    /// A packet is being received. Otherwise the next chip is a code word's first.
    pub open: Input<bool>,
    #[flatten]
    pub symbol: SymbolOut,
    /// The five chips before this one, newest lowest.
    recent: Reg,
    /// Of this chip in its code word.
    place: Reg,
    /// For any six chips: whether they are a code word, and its four bits.
    is_code_word: Table<bool>,
    nibbles: Table,
    last_place: Const,
}

impl ThreeOfSixDecoder {
    pub const SYMBOL_BITS: usize = 4;
}

impl Default for ThreeOfSixDecoder {
    fn default() -> Self {
        let nibbles = (0..1 << CODE_WORD_CHIPS)
            .map(|chips: u8| THREE_OF_SIX.iter().position(|&word| word == chips));
        Self {
            chips: StreamIn::default(),
            open: Input::default(),
            symbol: SymbolOut::new(Self::SYMBOL_BITS),
            recent: Reg::new(unsigned(CODE_WORD_CHIPS - 1)),
            place: Reg::new(Format::up_to(CODE_WORD_CHIPS - 1)),
            is_code_word: Table::new(nibbles.clone().map(|nibble| nibble.is_some())),
            nibbles: Table::hex(nibbles.map(|nibble| nibble.unwrap_or(0) as i64)),
            last_place: Const::count(CODE_WORD_CHIPS - 1),
        }
    }
}

impl Logic for ThreeOfSixDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        let word = (self.recent.val() << 1) | self.chips.data.val().to_bits();
        let is_due = self.chips.valid.val() && self.place.val() == self.last_place.val();
        self.symbol.valid.next = is_due;
        self.symbol.value.next = self.nibbles.at(word);
        self.symbol.violated.next = is_due && !self.is_code_word.at(word);
        if self.chips.valid.val() {
            self.recent.next = word;
            self.place.next = self.place.val() + 1;
        }
        if is_due || !self.open.val() {
            self.place.next = 0;
        }
    }
}
