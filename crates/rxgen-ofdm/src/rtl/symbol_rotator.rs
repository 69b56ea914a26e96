use rxgen_hdl::prelude::*;

use super::formats::{COSINE, COSINE_BITS, POINT_BITS, SYMBOL, SYMBOL_UNIT_BITS, TURNED};

/// Clocks from a term to its products: operand, then product.
const TO_PRODUCTS: usize = 2;

/// Turns symbols back by a candidate, and scales them so that the points lie at odd multiples of 64.
///
/// A symbol x gives x (cosine - j sine). A pair of terms x, y gives x (cosine - j sine) +
/// y (cosine + j sine). It takes a term on every clock. Latency: 3 clocks.
#[derive(Module)]
pub struct SymbolRotator {
    /// Unit power is 512.
    pub term: Input<Iq>,
    /// The term is the second of a pair.
    pub is_second: Input<bool>,
    /// Of the candidate, times 1024 times the RMS of the odd numbers at which the points lie.
    pub cosine: Input,
    /// The candidate's sine, on the same scale.
    pub sine: Input,
    /// With 3 more fraction bits. It is half a step high, so that dropping them rounds.
    pub turned: OutputReg<Iq>,
    operand: Reg<Iq>,
    factor: Reg<Iq>,
    /// The operand times each part of the factor.
    by_real: Reg<Iq>,
    by_imaginary: Reg<Iq>,
    /// Bit n: a second term came n + 1 clocks ago.
    seconds: Reg,
    to_products: Const,
    dropped_bits: Const,
    half_step: Const,
}

impl SymbolRotator {
    /// Clocks from a symbol, or from the second term of a pair, to the turned one.
    pub const LATENCY: usize = TO_PRODUCTS + 1;
    /// The fraction bits of `turned`.
    pub const GUARD_BITS: usize = 3;
}

impl Default for SymbolRotator {
    fn default() -> Self {
        let product = SYMBOL.widened(COSINE.bits());
        Self {
            term: Input::new(SYMBOL),
            is_second: Input::default(),
            cosine: Input::new(COSINE),
            sine: Input::new(COSINE),
            turned: OutputReg::data(TURNED.widened(Self::GUARD_BITS)),
            operand: Reg::data(SYMBOL),
            factor: Reg::data(COSINE),
            by_real: Reg::data(product),
            by_imaginary: Reg::data(product),
            seconds: Reg::new(unsigned(TO_PRODUCTS)),
            to_products: Const::count(TO_PRODUCTS),
            dropped_bits: Const::count(
                SYMBOL_UNIT_BITS + COSINE_BITS - POINT_BITS - Self::GUARD_BITS,
            ),
            half_step: Const::new(1 << (Self::GUARD_BITS - 1)),
        }
    }
}

impl Logic for SymbolRotator {
    #[hdl_gen]
    fn update(&mut self) {
        let sine = if self.is_second.val() { self.sine.val() } else { -self.sine.val() };
        self.operand.next = self.term.val();
        self.factor.next = self.cosine.val() + J * sine;
        self.seconds.next = (self.seconds.val() << 1) | self.is_second.val().to_bits();

        self.by_real.next = self.operand.val() * self.factor.val().re;
        self.by_imaginary.next = self.operand.val() * self.factor.val().im;

        let by_real = self.by_real.val() >> self.dropped_bits.val();
        let by_imaginary = self.by_imaginary.val() >> self.dropped_bits.val();
        let rounding = self.half_step.val() + J * self.half_step.val();
        self.turned.next = rounding + by_real + J * by_imaginary;
        if self.seconds.val().get_bit(self.to_products.val() - 1) {
            self.turned.next = self.turned.val() + by_real + J * by_imaginary;
        }
    }
}
