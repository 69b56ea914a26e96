use std::f64::consts::LOG10_2;

use rxgen_hdl::prelude::*;

/// The base-2 logarithm in eighths, with a straight line within each octave.
///
/// It is low by up to 1.7 eighths, and by 0.96 on average. Zero gives zero. Latency: 1 clock.
#[derive(Module)]
pub struct Logarithm {
    /// Magnitudes or powers. Unsigned.
    pub values: StreamIn,
    /// 8 times the logarithm. It holds until the next value.
    pub eighths: StreamOut,
    bits: Const,
}

impl Logarithm {
    /// Clocks from a value to its logarithm.
    pub const LATENCY: usize = 1;
    /// The mean shortfall, in eighths.
    pub const BIAS: f64 = 0.96;
    /// Decibels in an eighth of an octave of amplitude, rounded to the four digits that manifests hold.
    pub const DB_PER_EIGHTH: f64 = (20.0 * LOG10_2 / 8.0 * 1e4 + 0.5) as i64 as f64 / 1e4;

    pub fn new(bits: usize) -> Self {
        Self {
            values: StreamIn::new(unsigned(bits)),
            eighths: StreamOut::new(Format::up_to(8 * bits - 1)),
            bits: Const::count(bits),
        }
    }

    /// The level that a result of 0 stands for, in dB against the amplitude `full_scale`, with the
    /// bias taken out. It is rounded to 0.01 dB, which keeps files the same with every maths library.
    pub fn offset_db(full_scale: f64) -> f64 {
        let eighths = 8.0 * full_scale.log2() - Self::BIAS;
        (-eighths * Self::DB_PER_EIGHTH * 100.0).round() / 100.0
    }
}

impl Logic for Logarithm {
    #[hdl_gen]
    fn update(&mut self) {
        let (value, fraction_bits) = (&self.values.data, 3);
        self.eighths.valid.next = self.values.valid.val();
        if self.values.valid.val() {
            self.eighths.data.next = 0;
            // The highest bit that is set gives the octave, and the bits below it the eighths.
            for octave in 0..self.bits.index() {
                if value.val().get_bit(octave as i64) {
                    self.eighths.data.next = ((octave as i64) << fraction_bits)
                        | (((value.val() << fraction_bits) >> octave as i64) & 0b111);
                }
            }
        }
    }
}
