use rxgen_hdl::prelude::*;

/// A fraction's leading bits, by long division, one bit a clock.
///
/// A numerator that is not under the denominator gives all ones. The denominator holds still until
/// the result. Latency: 1 clock more than the quotient has bits.
#[derive(Module)]
pub struct Divider {
    /// Each starts a division. Unsigned.
    pub numerators: StreamIn,
    /// Unsigned. It holds from a numerator until its quotient.
    pub denominator: Input,
    /// Rounded down. It holds until the next numerator.
    pub quotients: StreamOut,
    remainder: Reg,
    too_large: Reg<bool>,
    /// Bits of the quotient that are still to be found.
    remaining: Reg,
    bits: Const,
}

impl Divider {
    pub fn new(operand_bits: usize, quotient_bits: usize) -> Self {
        Self {
            numerators: StreamIn::new(unsigned(operand_bits)),
            denominator: Input::new(unsigned(operand_bits)),
            quotients: StreamOut::new(unsigned(quotient_bits)),
            remainder: Reg::data(unsigned(operand_bits)),
            too_large: Reg::default(),
            remaining: Reg::new(Format::up_to(quotient_bits)),
            bits: Const::count(quotient_bits),
        }
    }

    /// Clocks from a numerator to its quotient.
    pub fn latency(&self) -> usize {
        Self::latency_for(self.bits.index())
    }

    /// The latency of one with this many quotient bits: a clock to load, and one for each bit.
    #[doc(hidden)]
    pub const fn latency_for(quotient_bits: usize) -> usize {
        1 + quotient_bits
    }
}

impl Logic for Divider {
    #[hdl_gen]
    fn update(&mut self) {
        let difference = (self.remainder.val() << 1) - self.denominator.val();
        let falls_short = difference < 0;
        self.quotients.valid.next = self.remaining.val() == 1;
        if self.remaining.val() != 0 {
            self.remaining.next = self.remaining.val() - 1;
            self.quotients.data.next =
                (self.quotients.data.val() << 1) | (!falls_short || self.too_large.val()).to_bits();
            self.remainder.next = if falls_short { self.remainder.val() << 1 } else { difference };
        }
        if self.numerators.valid.val() {
            self.remainder.next = self.numerators.data.val();
            self.too_large.next = self.numerators.data.val() >= self.denominator.val();
            self.remaining.next = self.bits.val();
        }
    }
}
