use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

/// One turn of a cosine, with the largest amplitude that `bits` signed bits hold.
pub fn cosine_table(angle_bits: usize, bits: usize) -> Rom {
    let (entries, amplitude) = (1 << angle_bits, signed(bits).max() as f64);
    Rom::new(
        (0..entries)
            .map(|n| (amplitude * (TAU * f64::from(n) / f64::from(entries)).cos()).round() as i64),
    )
}

/// Multiplies each sample by exp(-j angle), with a table of cosines and one multiplier.
///
/// Samples come at least 4 clocks apart. Latency: 7 clocks.
#[derive(Module)]
pub struct TableRotator {
    /// The signal to turn.
    pub samples: StreamIn<Iq>,
    /// With a sample: a fraction of a turn, one unit for each entry of the table.
    pub angle: Input,
    /// Each sample, turned. Rounded and saturated.
    pub rotated: StreamOut<Iq>,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    held: Reg<Iq>,
    held_angle: Reg,
    cosines: Rom,
    operand: Reg,
    cosine: Reg,
    product: Reg,
    previous: Reg,
    part: Narrow,
    quarter_bits: Const,
}

impl TableRotator {
    /// Clocks from a sample to the rotated one. Its four products start one a clock, and the last then
    /// passes three more registers: `cosine`, `product` and `rotated`.
    pub const LATENCY: usize = 4 + 3;

    /// The gain is (2^(cosine_bits - 1) - 1) / 2^dropped_bits.
    pub fn new(
        input: Format,
        angle_bits: usize,
        cosine_bits: usize,
        dropped_bits: usize,
        output: Format,
    ) -> Self {
        let product = input.widened(cosine_bits - 1);
        Self {
            samples: StreamIn::new(input),
            angle: Input::new(unsigned(angle_bits)),
            rotated: StreamOut::new(output),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            held: Reg::data(input),
            held_angle: Reg::data(unsigned(angle_bits)),
            cosines: cosine_table(angle_bits, cosine_bits),
            operand: Reg::data(input),
            cosine: Reg::data(signed(cosine_bits)),
            product: Reg::data(product),
            previous: Reg::data(product),
            part: Narrow::new(dropped_bits, output),
            quarter_bits: Const::count(angle_bits - 2),
        }
    }
}

impl Logic for TableRotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.samples.valid.val().to_bits();
        // The products are I cos, Q sin, Q cos and -I sin. Each factor is looked up a clock before its
        // part of the sample is chosen, and the cosine of the first while the sample arrives.
        let (wants_sine, wants_minus_sine) =
            (self.stage.val().get_bit(0), self.stage.val().get_bit(2));
        let wants_q = self.stage.val().get_bit(1) || self.stage.val().get_bit(2);
        let (finishing_i, finishing_q) = (self.stage.val().get_bit(3), self.stage.val().get_bit(5));

        let quarter_turns = if wants_sine { 3 } else { wants_minus_sine.to_bits() };
        self.cosines.address.next =
            self.held_angle.val() + (quarter_turns << self.quarter_bits.val());
        if self.samples.valid.val() {
            self.held.next = self.samples.data.val();
            self.held_angle.next = self.angle.val();
            self.cosines.address.next = self.angle.val();
        }

        self.operand.next = if wants_q { self.held.val().im } else { self.held.val().re };
        self.cosine.next = self.cosines.data.val();
        self.product.next = self.operand.val() * self.cosine.val();
        self.previous.next = self.product.val();
        self.part.next = self.product.val() + self.previous.val();

        // I passes through the place of Q on its way to its own.
        if finishing_i || finishing_q {
            self.rotated.data.next = self.rotated.data.val().im + J * self.part.val();
        }
        self.rotated.valid.next = finishing_q;
    }
}
