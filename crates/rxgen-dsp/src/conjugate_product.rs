use rxgen_hdl::prelude::*;

/// conj(x) y for narrow operands, in one 16 x 16 multiplier.
///
/// With K = 2^(2 x bits), (xr + K xi)(yi + K yr) = xr yi + K (xr yr + xi yi) + K^2 xi yr, and the
/// three fields can be told apart as long as no operand is the most negative value.
/// Latency: 3 clocks.
#[derive(Module)]
pub struct ConjugateProduct {
    /// The operand that is conjugated.
    pub x: Input<Iq>,
    /// The other operand.
    pub y: Input<Iq>,
    /// conj(x) y. Exact.
    pub product: OutputReg<Iq>,
    packed_x: Reg,
    packed_y: Reg,
    fields: Reg,
    low: Wire,
    middle: Wire,
    high: Wire,
    field_bits: Const,
}

impl ConjugateProduct {
    /// Clocks from the operands to their product: pack, multiply, unpack.
    pub const LATENCY: usize = 3;
    /// A packed operand has three times the bits of a part, and must fit the multiplier.
    pub(crate) const MOST_BITS: usize = 16 / 3;

    pub fn new(bits: usize) -> Self {
        assert!(bits <= Self::MOST_BITS, "packed operands must fit 16 bits");
        let field = signed(2 * bits);
        Self {
            x: Input::new(signed(bits)),
            y: Input::new(signed(bits)),
            product: OutputReg::data(field),
            packed_x: Reg::data(signed(3 * bits)),
            packed_y: Reg::data(signed(3 * bits)),
            fields: Reg::data(signed(6 * bits)),
            low: Wire::new(field),
            middle: Wire::new(field),
            high: Wire::new(field),
            field_bits: Const::count(field.bits()),
        }
    }
}

impl Logic for ConjugateProduct {
    #[hdl_gen]
    fn update(&mut self) {
        let (x, y) = (&self.x, &self.y);
        self.packed_x.next = x.val().re + (x.val().im << self.field_bits.val());
        self.packed_y.next = y.val().im + (y.val().re << self.field_bits.val());
        self.fields.next = self.packed_x.val() * self.packed_y.val();
        self.low.next = self.fields.val();
        self.middle.next = self.fields.val() >> self.field_bits.val();
        self.high.next = self.fields.val() >> (2 * self.field_bits.val());
        // A negative field has borrowed one from the field above. Inverting `high` gives -high - 1.
        let re = self.middle.val() + (self.low.val() < 0).to_bits();
        let im = self.low.val() + !self.high.val() + (self.middle.val() >= 0).to_bits();
        self.product.next = re + J * im;
    }
}
