use rxgen_hdl::prelude::*;

use super::formats::{LEVEL, LEVELS_PER_OCTAVE};

/// The bits under the highest one that choose the level within its octave.
const MANTISSA: Format = unsigned(5);

/// The base-2 logarithm in eighths, rounded.
///
/// It is within 0.7 eighths of the truth for values from 64 on. Zero gives zero. A value may come on
/// every clock. Latency: 2 clocks.
#[derive(Module)]
pub struct Leveller {
    /// The magnitudes whose levels are wanted.
    pub values: StreamIn,
    /// In eighths of an octave.
    pub levels: StreamOut,
    normalised: Reg<bool>,
    /// The place of the value's highest bit, and the bits under that.
    octave: Reg,
    mantissa: Reg,
    /// What a mantissa adds to its octave's level.
    eighths: Table,
    bits: Const,
    mantissa_bits: Const,
    octave_shift: Const,
}

impl Leveller {
    /// Clocks from a value to its level.
    pub const LATENCY: usize = 2;

    pub fn new(bits: usize) -> Self {
        let eighths = |mantissa: i64| {
            let value = 1.0 + (mantissa as f64 + 0.5) / (MANTISSA.max() + 1) as f64;
            (LEVELS_PER_OCTAVE as f64 * value.log2()).round() as i64
        };
        Self {
            values: StreamIn::new(unsigned(bits)),
            levels: StreamOut::new(LEVEL),
            normalised: Reg::default(),
            octave: Reg::data(Format::up_to(bits - 1)),
            mantissa: Reg::data(MANTISSA),
            eighths: Table::new((0..=MANTISSA.max()).map(eighths)),
            bits: Const::count(bits),
            mantissa_bits: Const::count(MANTISSA.bits()),
            octave_shift: Const::count(LEVELS_PER_OCTAVE.ilog2() as usize),
        }
    }
}

impl Logic for Leveller {
    #[hdl_gen]
    fn update(&mut self) {
        let value = self.values.data.val();
        self.normalised.next = self.values.valid.val();
        if self.values.valid.val() {
            self.octave.next = 0;
            self.mantissa.next = 0;
            for octave in 1..self.bits.index() {
                if value.get_bit(octave as i64) {
                    self.octave.next = octave as i64;
                    self.mantissa.next = (value << self.mantissa_bits.val()) >> octave as i64;
                }
            }
        }
        self.levels.valid.next = self.normalised.val();
        self.levels.data.next =
            (self.octave.val() << self.octave_shift.val()) + self.eighths.at(self.mantissa.val());
    }
}
