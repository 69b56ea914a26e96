use rxgen_hdl::prelude::*;

use crate::conjugate_product::ConjugateProduct;

/// The sizes of a [`ConjugateMac`].
#[derive(Clone, Copy, Debug)]
pub struct MacShape {
    pub input: Format,
    /// Low bits that are rounded off each value before it is multiplied.
    pub dropped_bits: usize,
    /// Bits that each value is then saturated to: at most 5.
    pub operand_bits: usize,
    /// Values on each beat. Each takes one multiplier.
    pub lanes: usize,
    pub beats: usize,
}

/// Conjugate-multiply accumulator: sums conj(older) x newer over neighbours in a list of values.
///
/// The angle of the sum is the phase advance from each value to the next. The list comes newest
/// first, a few values a clock, on successive clocks; a short list is padded with zeros. Values are
/// rounded and saturated to the width of the multipliers, and the sum of their products is exact.
///
/// Latency from the last beat: 5 clocks.
#[derive(Module)]
pub struct ConjugateMac {
    /// High during each beat.
    pub valid: Input<bool>,
    /// Counts from 0.
    pub beat: Input,
    /// The values of this beat, newest first.
    pub values: Vec<Input<Iq>>,
    pub sums: StreamOut<Iq>,
    operands: Vec<Narrow<Iq>>,
    /// The oldest value of the beat before; zero on the first beat.
    carried: Reg<Iq>,
    closing: Wire<bool>,
    multipliers: Vec<ConjugateProduct>,
    running_sums: Vec<Wire<Iq>>,
    beat_sum: Reg<Iq>,
    /// Bit n: the first or last beat came n + 1 clocks ago.
    opened: Reg,
    closed: Reg,
    last_beat: Const,
    last_lane: Const,
}

impl ConjugateMac {
    pub const LATENCY: usize = ConjugateProduct::LATENCY + 2;

    pub fn new(shape: MacShape) -> Self {
        let MacShape { input, dropped_bits, operand_bits, lanes, beats } = shape;
        let operand = signed(operand_bits);
        let sum_of =
            |products: usize| Format::symmetric(2 * operand.max().pow(2) * products as i64);
        Self {
            valid: Input::default(),
            beat: Input::new(Format::up_to(beats - 1)),
            values: several(lanes, || Input::new(input)),
            sums: StreamOut::new(sum_of(lanes * beats - 1)),
            operands: several(lanes, || Narrow::new(dropped_bits, operand)),
            carried: Reg::new(operand),
            closing: Wire::default(),
            multipliers: several(lanes, || ConjugateProduct::new(operand_bits)),
            running_sums: several(lanes, || Wire::new(sum_of(lanes))),
            beat_sum: Reg::data(sum_of(lanes)),
            opened: Reg::new(unsigned(4)),
            closed: Reg::new(unsigned(4)),
            last_beat: Const::count(beats - 1),
            last_lane: Const::count(lanes - 1),
        }
    }
}

impl Logic for ConjugateMac {
    #[hdl_gen]
    fn update(&mut self) {
        for lane in 0..self.values.len() {
            self.operands[lane].next = self.values[lane].val();
            self.multipliers[lane].x.next = self.operands[lane].val();
        }
        self.multipliers[0].y.next = self.carried.val();
        self.running_sums[0].next = self.multipliers[0].product.val();
        for lane in 1..self.values.len() {
            self.multipliers[lane].y.next = self.operands[lane - 1].val();
            self.running_sums[lane].next =
                self.running_sums[lane - 1].val() + self.multipliers[lane].product.val();
        }
        self.beat_sum.next = self.running_sums[self.last_lane.index()].val();

        self.closing.next = self.valid.val() && self.beat.val() == self.last_beat.val();
        self.carried.next = self.operands[self.last_lane.index()].val();
        if self.closing.val() || !self.valid.val() {
            self.carried.next = ZERO;
        }
        self.opened.next =
            (self.opened.val() << 1) | (self.valid.val() && self.beat.val() == 0).to_bits();
        self.closed.next = (self.closed.val() << 1) | self.closing.val().to_bits();
        self.sums.valid.next = self.closed.val().get_bit(3);
        if self.opened.val().get_bit(3) {
            self.sums.data.next = self.beat_sum.val();
        } else {
            self.sums.data.next = self.sums.data.val() + self.beat_sum.val();
        }
    }
}
