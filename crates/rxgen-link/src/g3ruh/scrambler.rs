//! The self-synchronising scrambler x^17 + x^12 + 1.

use rxgen_hdl::prelude::*;

/// A scrambled bit is the plain one, plus the scrambled bits that came this much earlier.
const NEAR_TAP: usize = 12;
const FAR_TAP: usize = 17;

/// What is added to the next bit. `history` holds the scrambled bits so far, newest lowest.
pub fn mask(history: u32) -> bool {
    (history >> (NEAR_TAP - 1) ^ history >> (FAR_TAP - 1)) & 1 == 1
}

/// `history` stands for the scrambled bits before the first, newest lowest.
pub fn scrambled(bits: impl Iterator<Item = bool>, history: u32) -> impl Iterator<Item = bool> {
    bits.scan(history, |history, bit| {
        let sent = bit ^ mask(*history);
        *history = *history << 1 | u32::from(sent);
        Some(sent)
    })
}

/// Undoes the scrambler x^17 + x^12 + 1. It is right after any 17 bits, and has no latency.
#[derive(Module)]
pub struct Descrambler {
    /// The bits as they were on the air.
    pub scrambled: StreamIn<bool>,
    /// The bits as they were before the scrambler.
    pub plain: StreamThrough<bool>,
    /// The last scrambled bits, newest lowest.
    history: Reg,
    /// Places in the history.
    near_tap: Const,
    far_tap: Const,
}

impl Descrambler {
    /// Clocks from a scrambled bit to the plain one.
    pub const LATENCY: usize = 0;
}

impl Default for Descrambler {
    fn default() -> Self {
        Self {
            scrambled: StreamIn::default(),
            plain: StreamThrough { valid: Output::default(), data: Output::default() },
            history: Reg::new(unsigned(FAR_TAP)),
            near_tap: Const::count(NEAR_TAP - 1),
            far_tap: Const::count(FAR_TAP - 1),
        }
    }
}

impl Logic for Descrambler {
    #[hdl_gen]
    fn update(&mut self) {
        let mask = self.history.val().get_bit(self.near_tap.val())
            ^ self.history.val().get_bit(self.far_tap.val());
        self.plain.valid.next = self.scrambled.valid.val();
        self.plain.data.next = self.scrambled.data.val() ^ mask;
        if self.scrambled.valid.val() {
            self.history.next = (self.history.val() << 1) | self.scrambled.data.val().to_bits();
        }
    }
}
