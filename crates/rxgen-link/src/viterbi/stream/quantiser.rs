use rxgen_hdl::prelude::*;

use super::{CLEAN_SOFT, SIZE, SOFT, SYMBOL};

/// Low bits of a soft bit that a symbol does without.
const DROPPED_BITS: usize = 2;
/// How sure a clean signal's symbols are.
pub const CLEAN_SIZE: usize = CLEAN_SOFT >> DROPPED_BITS;

/// Turns soft bits into symbols: a decision in bit 4, and below it how sure that is. Latency: 1 clock.
#[derive(Module)]
pub struct Quantiser {
    /// Signed. Positive means 0, and a clean signal gives +-32.
    pub soft_bits: StreamIn,
    /// One for each soft bit. A clean signal's have a sureness of 8.
    pub symbols: StreamOut,
    rounded: Narrow,
    size_bits: Const,
}

impl Quantiser {
    pub const LATENCY: usize = 1;
}

impl Default for Quantiser {
    fn default() -> Self {
        Self {
            soft_bits: StreamIn::new(SOFT),
            symbols: StreamOut::new(SYMBOL),
            rounded: Narrow::new(DROPPED_BITS, signed(SYMBOL.bits())),
            size_bits: Const::count(SIZE.bits()),
        }
    }
}

impl Logic for Quantiser {
    #[hdl_gen]
    fn update(&mut self) {
        self.rounded.next = self.soft_bits.data.val();
        let soft = self.rounded.val();
        self.symbols.valid.next = self.soft_bits.valid.val();
        self.symbols.data.next = if soft < 0 { (1 << self.size_bits.val()) | -soft } else { soft };
    }
}
