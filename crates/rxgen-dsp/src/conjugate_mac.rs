use rxgen_hdl::prelude::*;

use crate::conjugate_product::ConjugateProduct;

/// Clocks from a beat to the sum of its products.
const TO_BEAT_SUM: usize = ConjugateProduct::LATENCY + 1;

/// The sizes of a [`ConjugateMac`].
#[derive(Clone, Copy, Debug)]
pub struct MacShape {
    /// Of each part of a value: signed, with at most 32 bits.
    pub input: Format,
    /// Low bits that are rounded off each part before it is multiplied: fewer than `input` has.
    pub dropped_bits: usize,
    /// Bits that each part is then saturated to, with its sign: 2 to 5.
    pub operand_bits: usize,
    /// Values on each beat. Each takes one 16 x 16 multiplier.
    pub lanes: usize,
    /// Clocks that a list takes. It has `lanes` x `beats` values, and at least 2.
    pub beats: usize,
}

/// Conjugate-multiply accumulator: sums conj(older) x newer over neighbours in a list of values.
///
/// For a list v of N values, newest first: `sum = conj(v[1]) v[0] + ... + conj(v[N - 1]) v[N - 2]`.
/// The angle of the sum is the phase advance from each value to the next, whatever their common
/// phase. So it measures a frequency offset.
///
/// The list comes a few values at once, on successive clocks that are called beats; pad a short list
/// with zeros. Each part of a value is rounded and saturated to an operand of at most 5 bits, so that
/// a complex product takes one multiplier. The sum of those products is exact.
///
/// A list may follow the one before with no gap. Latency from the last beat: 5 clocks.
#[derive(Module)]
pub struct ConjugateMac {
    /// High during each beat.
    pub valid: Input<bool>,
    /// The number of the beat, from 0.
    pub beat: Input,
    /// The values of this beat, newest first. Signed.
    pub values: Vec<Input<Iq>>,
    /// One for each list. Signed, and wide enough for any list. It does not hold.
    pub sums: StreamOut<Iq>,
    operands: Vec<Narrow<Iq>>,
    /// The oldest value of the beat before; zero on the first beat.
    carried: Reg<Iq>,
    multipliers: Vec<ConjugateProduct>,
    running_sums: Vec<Wire<Iq>>,
    beat_sum: Reg<Iq>,
    /// Bit n: the first or last beat came n + 1 clocks ago.
    opened: Reg,
    closed: Reg,
    last_beat: Const,
    last_lane: Const,
    /// The bit of `opened` and `closed` whose beat is in `beat_sum`.
    summed: Const,
}

impl ConjugateMac {
    /// Clocks from the last beat of a list to its sum.
    pub const LATENCY: usize = TO_BEAT_SUM + 1;

    /// An accumulator whose `valid`, `beat` and `values` can come straight from the `valid`, `beat`
    /// and `taps` of a [`DelayLine`](crate::DelayLine) with as many beats.
    ///
    /// # Panics
    ///
    /// If a field of `shape` is outside the range that [`MacShape`] gives.
    ///
    /// # Example
    ///
    /// Four values of size 10, each a quarter turn ahead of the one before it in time:
    ///
    /// ```
    /// use rxgen_dsp::{ConjugateMac, MacShape};
    /// use rxgen_hdl::{Simulator, prelude::*};
    ///
    /// let shape = MacShape { input: signed(5), dropped_bits: 0, operand_bits: 5, lanes: 2, beats: 2 };
    /// let mut mac = Simulator::new(ConjugateMac::new(shape));
    /// let newest_first = [Iq::new(0, -10), Iq::new(-10, 0), Iq::new(0, 10), Iq::new(10, 0)];
    /// for (beat, values) in newest_first.chunks(shape.lanes).enumerate() {
    ///     (mac.valid.next, mac.beat.next) = (true, beat as i64);
    ///     (mac.values[0].next, mac.values[1].next) = (values[0], values[1]);
    ///     mac.clock();
    /// }
    /// mac.valid.next = false;
    /// (1..ConjugateMac::LATENCY).for_each(|_| mac.clock());
    /// assert_eq!(mac.sums.peek(), Some(J * (3 * 10 * 10)));
    /// ```
    pub fn new(shape: MacShape) -> Self {
        const WHOSE: &str = "a conjugate-multiply accumulator's";
        let MacShape { input, dropped_bits, operand_bits, lanes, beats } = shape;
        assert!(
            input.is_signed() && input.bits() <= 32,
            "{WHOSE} `input` must be signed, with at most 32 bits"
        );
        assert!(
            dropped_bits < input.bits(),
            "{WHOSE} `dropped_bits` must be under the {} bits of `input`, not {dropped_bits}",
            input.bits()
        );
        assert!(
            (2..=ConjugateProduct::MOST_BITS).contains(&operand_bits),
            "{WHOSE} `operand_bits` must be 2 to {}, not {operand_bits}",
            ConjugateProduct::MOST_BITS
        );
        assert!(
            lanes * beats >= 2,
            "{WHOSE} `lanes` x `beats` must be at least 2, not {lanes} x {beats}"
        );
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
            multipliers: several(lanes, || ConjugateProduct::new(operand_bits)),
            running_sums: several(lanes, || Wire::new(sum_of(lanes))),
            beat_sum: Reg::data(sum_of(lanes)),
            opened: Reg::new(unsigned(TO_BEAT_SUM)),
            closed: Reg::new(unsigned(TO_BEAT_SUM)),
            last_beat: Const::count(beats - 1),
            last_lane: Const::count(lanes - 1),
            summed: Const::count(TO_BEAT_SUM - 1),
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

        let opening = self.valid.val() && self.beat.val() == 0;
        let closing = self.valid.val() && self.beat.val() == self.last_beat.val();
        self.carried.next = self.operands[self.last_lane.index()].val();
        if closing || !self.valid.val() {
            self.carried.next = ZERO;
        }
        self.opened.next = (self.opened.val() << 1) | opening.to_bits();
        self.closed.next = (self.closed.val() << 1) | closing.to_bits();
        self.sums.valid.next = self.closed.val().get_bit(self.summed.val());
        if self.opened.val().get_bit(self.summed.val()) {
            self.sums.data.next = self.beat_sum.val();
        } else {
            self.sums.data.next = self.sums.data.val() + self.beat_sum.val();
        }
    }
}
