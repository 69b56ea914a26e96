use rxgen_hdl::prelude::*;

/// The base-2 logarithm in 1/32, to within 1.3 of those. Zero counts as under 1.
///
/// It shifts the value up a bit each clock. Values come at least as many clocks apart as they have
/// bits, and one more, which is also the latency.
#[derive(Module)]
pub struct FineLogarithm {
    /// The magnitudes to convert. Unsigned.
    pub values: StreamIn,
    /// It holds until the next is ready.
    pub logarithm: OutputReg,
    shifted: Reg,
    octave: Reg,
    /// The logarithm of 1 and the bits below the top one.
    fractions: Table,
    top_bit: Const,
    fraction_bits: Const,
}

impl FineLogarithm {
    pub const FRACTION_BITS: usize = 5;

    pub fn new(format: Format) -> Self {
        let (octave, steps) = (Format::up_to(format.bits() - 1), 1 << Self::FRACTION_BITS);
        let fraction = |step: i32| {
            let exact =
                (1.0 + (f64::from(step) + 0.5) / f64::from(steps)).log2() * f64::from(steps);
            (exact.round() as i64).min(i64::from(steps) - 1)
        };
        Self {
            values: StreamIn::new(format),
            logarithm: OutputReg::data(octave.widened(Self::FRACTION_BITS)),
            shifted: Reg::data(format),
            octave: Reg::new(octave),
            fractions: Table::new((0..steps).map(fraction)),
            top_bit: Const::count(format.bits() - 1),
            fraction_bits: Const::count(Self::FRACTION_BITS),
        }
    }
}

impl Logic for FineLogarithm {
    #[hdl_gen]
    fn update(&mut self) {
        let (shifted, octave) = (self.shifted.val(), self.octave.val());
        let (top_bit, fraction_bits) = (self.top_bit.val(), self.fraction_bits.val());
        if shifted.get_bit(top_bit) || octave == 0 {
            let below_top = (shifted >> (top_bit - fraction_bits)) & ((1 << fraction_bits) - 1);
            self.logarithm.next = (octave << fraction_bits) | self.fractions.at(below_top);
        } else {
            self.shifted.next = shifted << 1;
            self.octave.next = octave - 1;
        }
        if self.values.valid.val() {
            self.shifted.next = self.values.data.val();
            self.octave.next = top_bit;
        }
    }
}
