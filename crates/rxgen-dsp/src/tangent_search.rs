use std::f64::consts::FRAC_PI_2;

use rxgen_hdl::prelude::*;

/// The angle of a vector, by binary search for |Im / Re| in a table of tangents.
///
/// The result is within 1.5 steps of the true angle minus half a step, for vectors longer than
/// 400. A new vector abandons the search in progress. Latency: 34 clocks.
#[derive(Module)]
pub struct TangentSearch {
    /// Signed, at most 16 bits.
    pub vectors: StreamIn<Iq>,
    /// Signed, in 1/1024 of a turn.
    pub angles: StreamOut,
    /// The vector, mirrored into the first quadrant.
    run: Reg,
    rise: Reg,
    below_axis: Reg<bool>,
    /// Whether the angle runs backwards in this quadrant.
    mirrored: Reg<bool>,
    /// The bits of the angle found so far, and the one on trial.
    found: Reg,
    trial: Reg,
    /// Each trial takes 4 clocks: table, operand, product, comparison.
    phase: Reg,
    finished: Reg<bool>,
    tangent: Reg,
    product: Reg,
    tangents: Rom,
}

impl TangentSearch {
    pub const LATENCY: usize = 34;
    pub const STEPS_PER_TURN: f64 = 1024.0;

    pub fn new(format: Format) -> Self {
        // Unsigned Q8.8.
        let tangent =
            |step: u32| (256.0 * (FRAC_PI_2 * f64::from(step) / 256.0).tan()).round() as i64;
        let magnitude = unsigned(format.bits() - 1);
        Self {
            vectors: StreamIn::new(format),
            angles: StreamOut::new(signed(10)),
            run: Reg::data(magnitude),
            rise: Reg::data(magnitude),
            below_axis: Reg::default().without_reset(),
            mirrored: Reg::default().without_reset(),
            found: Reg::data(unsigned(8)),
            trial: Reg::new(unsigned(8)),
            phase: Reg::data(unsigned(2)),
            finished: Reg::default(),
            tangent: Reg::data(unsigned(16)),
            product: Reg::data(magnitude.widened(16)),
            tangents: Rom::new((0..256).map(tangent)),
        }
    }
}

impl Logic for TangentSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.tangents.address.next = self.found.val() | self.trial.val();
        self.tangent.next = self.tangents.data.val();
        self.product.next = self.run.val() * self.tangent.val();
        self.phase.next = self.phase.val() + 1;
        self.finished.next = self.phase.val() == 3 && self.trial.val().get_bit(0);
        if self.phase.val() == 3 {
            self.trial.next = self.trial.val() >> 1;
            if self.rise.val() > (self.product.val() >> 8) {
                self.found.next = self.found.val() | self.trial.val();
            }
        }

        self.angles.valid.next = self.finished.val();
        if self.finished.val() {
            self.angles.data.next = (self.below_axis.val().to_bits() << 9) | self.found.val();
            if self.mirrored.val() {
                self.angles.data.next =
                    (self.below_axis.val().to_bits() << 9) | (self.found.val() ^ 511);
            }
        }

        if self.vectors.valid.val() {
            self.run.next = self.vectors.data.iq().re;
            self.rise.next = self.vectors.data.iq().im;
            // Inverting the bits negates to within one, with no adder.
            if self.vectors.data.iq().re < 0 {
                self.run.next = !self.vectors.data.iq().re;
            }
            if self.vectors.data.iq().im < 0 {
                self.rise.next = !self.vectors.data.iq().im;
            }
            self.below_axis.next = self.vectors.data.iq().im < 0;
            self.mirrored.next = (self.vectors.data.iq().re < 0) ^ (self.vectors.data.iq().im < 0);
            self.found.next = 0;
            self.trial.next = 128;
            self.phase.next = 0;
            self.finished.next = false;
        }
    }
}
