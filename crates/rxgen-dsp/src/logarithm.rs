use rxgen_hdl::prelude::*;

/// The base-2 logarithm in eighths, with a straight line within each octave.
///
/// It is low by up to 1.7 eighths, and by 0.96 on average. Zero gives zero. Latency: 1 clock.
#[derive(Module)]
pub struct Logarithm {
    /// Unsigned.
    pub values: StreamIn,
    pub eighths: StreamOut,
    places: Vec<Const>,
}

impl Logarithm {
    /// Clocks from a value to its logarithm.
    pub const LATENCY: usize = 1;
    /// The mean shortfall, in eighths.
    pub const BIAS: f64 = 0.96;

    pub fn new(bits: usize) -> Self {
        Self {
            values: StreamIn::new(unsigned(bits)),
            eighths: StreamOut::new(Format::up_to(8 * bits - 1)),
            places: (0..bits).map(Const::count).collect(),
        }
    }
}

impl Logic for Logarithm {
    #[hdl_gen]
    fn update(&mut self) {
        self.eighths.valid.next = self.values.valid.val();
        if self.values.valid.val() {
            self.eighths.data.next = 0;
            for n in 0..self.places.len() {
                if self.values.data.val().get_bit(self.places[n].val()) {
                    self.eighths.data.next = (self.places[n].val() << 3)
                        | (((self.values.data.val() << 3) >> self.places[n].val()) & 7);
                }
            }
        }
    }
}
