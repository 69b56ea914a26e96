use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4};

use rxgen_hdl::prelude::*;

use super::formats::SYMBOL;

/// The larger part of a symbol plus half the smaller: its size, or up to 12 % more.
///
/// It takes a symbol on every clock. Latency: 2 clocks.
#[derive(Module)]
pub struct Amplitude {
    /// A symbol or a term, whose unit power is 512.
    pub symbol: Input<Iq>,
    /// On the same scale.
    pub size: OutputReg,
    /// |I| and |Q|.
    folded: Reg<Iq>,
    sign_bit: Const,
}

impl Amplitude {
    /// Clocks from a symbol to its size: fold, then add.
    pub const LATENCY: usize = 2;

    /// By which a size is too high, on average over all angles, to two decimals.
    pub fn mean_gain() -> f64 {
        // The mean of cos + sin / 2 over the first eighth of a turn.
        let exact = (FRAC_1_SQRT_2 + (1.0 - FRAC_1_SQRT_2) / 2.0) / FRAC_PI_4;
        (100.0 * exact).round() / 100.0
    }
}

impl Default for Amplitude {
    fn default() -> Self {
        Self {
            symbol: Input::new(SYMBOL),
            size: OutputReg::data(unsigned(SYMBOL.bits())),
            folded: Reg::data(unsigned(SYMBOL.bits() - 1)),
            sign_bit: Const::count(SYMBOL.bits() - 1),
        }
    }
}

impl Logic for Amplitude {
    #[hdl_gen]
    fn update(&mut self) {
        let (re, im) = (self.symbol.val().re, self.symbol.val().im);
        // Inverting the bits negates to within one, with no adder.
        self.folded.next =
            (re ^ (re >> self.sign_bit.val())) + J * (im ^ (im >> self.sign_bit.val()));
        let (run, rise) = (self.folded.val().re, self.folded.val().im);
        self.size.next = if rise > run { rise + (run >> 1) } else { run + (rise >> 1) };
    }
}
