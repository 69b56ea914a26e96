use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

/// A twiddle factor of 1 is 2^TWIDDLE_FRACTION.
const TWIDDLE: Format = signed(16);
const TWIDDLE_FRACTION: usize = TWIDDLE.bits() - 2;
/// Bits that a value has beyond a sample's: one against rounding, and one for the size of I + jQ.
const EXTRA_BITS: usize = 2;
/// Fraction bits that a product keeps until its butterfly is rounded.
const GUARD_BITS: usize = 3;
/// Clocks from a butterfly's first read to its first write. It is even.
const TO_WRITE: usize = 6;

/// Fast Fourier transform of N samples: bin k is 2/N times the sum of sample n times exp(-j 2 pi k n / N).
///
/// It is radix 2, in place, with two multipliers and one butterfly every two clocks. Each stage halves
/// its results, so no input overflows. The next N samples may arrive during a transform.
///
/// Latency: log2(N) (N + 6) + N + 2 clocks from the last sample to the last bin, which is 1,068 for
/// 128. A block of samples that ends sooner than that after the one before is dropped.
#[derive(Module)]
pub struct Fft {
    /// Signed. Each N of them are a block.
    pub samples: StreamIn<Iq>,
    /// With a sample: it starts a block, and any unfinished one is forgotten. It may stay low.
    pub first: Input<bool>,
    /// High with the sample that starts a transform.
    pub starting: Output<bool>,
    /// Signed, with two bits more than a sample. They come in order, on successive clocks.
    pub bins: StreamOut<Iq>,
    /// With a bin: its number k. From N/2 up they are the negative frequencies.
    pub index: OutputReg,
    /// The samples of this block so far, and the half of `arrivals` that they go to.
    head: Reg,
    bank: Reg,
    /// A sample's place n, and that with its bits in reverse order.
    place: Wire,
    reversed: Vec<Wire>,
    arrivals: Ram<Iq>,
    values: Ram<Iq>,
    /// The distance between the two values of a butterfly. It is N while the bins leave, and 0 at rest.
    span: Reg,
    /// Counts the clocks of a stage.
    step: Reg,
    /// The twiddle factor's angle in 1/N of a turn, and what each butterfly adds to it.
    angle: Reg,
    stride: Reg,
    /// For each angle of half a turn: its cosine, then its sine.
    twiddles: Rom,
    factor: Reg,
    /// A butterfly's values: the one that is turned, and the one that waits for it.
    lower: Reg<Iq>,
    upper: Reg<Iq>,
    waited: Reg<Iq>,
    product: Reg<Iq>,
    by_cosine: Reg<Iq>,
    turned: Reg<Iq>,
    /// Every other stage rounds halves down, so that no bias adds up.
    rounds_down: Reg<bool>,
    halved: Narrow<Iq>,
    result: Reg<Iq>,
    /// A bin was read on the clock before.
    leaving: Reg<bool>,
    points: Const,
    stages: Const,
    advance: Const,
    to_write: Const,
    guard_bits: Const,
    dropped_bits: Const,
}

impl Fft {
    /// For blocks of `points` samples whose parts have `bits` bits.
    ///
    /// # Panics
    ///
    /// Unless `points` is a power of two from 8 to 4096, and `bits` is 4 to 24.
    pub fn new(points: usize, bits: usize) -> Self {
        assert!(
            points.is_power_of_two() && (8..=4096).contains(&points),
            "an FFT's `points` must be a power of two from 8 to 4096, not {points}"
        );
        assert!((4..=24).contains(&bits), "an FFT's `bits` must be 4 to 24, not {bits}");
        let stages = points.ilog2() as usize;
        let (place, value) = (unsigned(stages), signed(bits + EXTRA_BITS));
        let twiddle = |n: usize| {
            let (sin, cos) = (TAU * n as f64 / points as f64).sin_cos();
            [cos, sin].map(|part| (part * f64::from(1 << TWIDDLE_FRACTION)).round() as i64)
        };
        Self {
            samples: StreamIn::new(signed(bits)),
            first: Input::default(),
            starting: Output::default(),
            bins: StreamOut::new(value),
            index: OutputReg::data(place),
            head: Reg::new(place),
            bank: Reg::new(unsigned(1)),
            place: Wire::new(place),
            reversed: (1..=stages).map(|bits| Wire::new(unsigned(bits))).collect(),
            arrivals: Ram::new(stages + 1, signed(bits)),
            values: Ram::new(stages, value),
            span: Reg::new(Format::up_to(points)),
            step: Reg::new(Format::up_to(points + TO_WRITE - 1)),
            angle: Reg::new(unsigned(stages - 1)),
            stride: Reg::new(place),
            twiddles: Rom::new((0..points / 2).flat_map(twiddle)),
            factor: Reg::data(TWIDDLE),
            lower: Reg::data(value),
            upper: Reg::data(value),
            waited: Reg::data(value),
            product: Reg::data(value.widened(TWIDDLE.bits())),
            by_cosine: Reg::data(value.widened(GUARD_BITS)),
            turned: Reg::data(value.widened(GUARD_BITS)),
            rounds_down: Reg::default(),
            halved: Narrow::new(GUARD_BITS + 1, value),
            result: Reg::data(value),
            leaving: Reg::default(),
            points: Const::count(points),
            stages: Const::count(stages),
            advance: Const::count(0),
            to_write: Const::count(TO_WRITE),
            guard_bits: Const::count(GUARD_BITS),
            dropped_bits: Const::count(TWIDDLE_FRACTION - GUARD_BITS),
        }
    }

    /// For OFDM windows that start this many samples inside the cyclic prefix. Those samples count as
    /// the block's last, so the early start leaves no slope in the bins' phase.
    pub fn with_advance(self, samples: usize) -> Self {
        Self { advance: Const::count(samples), ..self }
    }

    /// Clocks from a block's last sample to its last bin.
    pub fn latency(&self) -> usize {
        self.stages.index() * (self.points.index() + TO_WRITE) + self.points.index() + 2
    }
}

impl Logic for Fft {
    #[hdl_gen]
    fn update(&mut self) {
        let (points, span, step) = (self.points.val(), self.span.val(), self.step.val());

        // Samples are stored in bit-reversed order, so that the bins end up in their own.
        let count = if self.first.val() { 0 } else { self.head.val() };
        self.place.next = count - self.advance.val();
        self.reversed[0].next = self.place.val() & 1;
        for n in 1..self.stages.index() {
            self.reversed[n].next =
                (self.reversed[n - 1].val() << 1) | self.place.val().get_bit(n as i64).to_bits();
        }
        self.arrivals.write_enable.next = self.samples.valid.val();
        self.arrivals.write_address.next =
            (self.bank.val() << self.stages.val()) | self.reversed[self.stages.index() - 1].val();
        self.arrivals.write_data.next = self.samples.data.val();
        if self.samples.valid.val() {
            self.head.next = count + 1;
        }
        self.starting.next = self.samples.valid.val() && count == points - 1 && span == 0;

        // An even step reads a butterfly's lower value, and an odd one its upper.
        let (is_odd, is_unloading) = (step.get_bit(0), span == points);
        let in_group = (step >> 1) & (span - 1);
        let upper_address = (((step >> 1) ^ in_group) << 1) | in_group;
        let address = if is_odd { upper_address } else { upper_address | span };
        let reading = span != 0 && step < points;
        self.arrivals.read_enable.next = reading;
        self.arrivals.read_address.next =
            (!self.bank.val() << self.stages.val()) | (address & (points - 1));
        self.values.read_enable.next = reading;
        self.values.read_address.next = if is_unloading { step } else { address };
        self.twiddles.address.next = (self.angle.val() << 1) | is_odd.to_bits();

        let value = if span == 1 {
            self.arrivals.read_data.val() << 1
        } else {
            self.values.read_data.val()
        };
        let scaled = self.product.val() >> self.dropped_bits.val();
        let nudge = self.rounds_down.val().to_bits();
        let waited = (self.waited.val() << self.guard_bits.val()) - (nudge + J * nudge);
        self.factor.next = self.twiddles.data.val();
        self.product.next = self.lower.val() * self.factor.val();
        self.by_cosine.next = scaled;
        if is_odd {
            self.lower.next = value;
            self.angle.next = self.angle.val() + self.stride.val();
            self.halved.next = waited + self.turned.val();
        } else {
            self.upper.next = value;
            self.waited.next = self.upper.val();
            self.turned.next = self.by_cosine.val() - J * scaled;
            self.halved.next = waited - self.turned.val();
        }
        self.result.next = self.halved.val();

        // The sum goes back to the upper value's place, and the difference to the lower's.
        let written = (step - self.to_write.val()) >> 1;
        let written_in_group = written & (span - 1);
        let sum_address = ((written ^ written_in_group) << 1) | written_in_group;
        self.values.write_enable.next = step >= self.to_write.val() && !is_unloading;
        self.values.write_address.next = if is_odd { sum_address | span } else { sum_address };
        self.values.write_data.next = self.result.val();

        self.leaving.next = is_unloading;
        self.bins.valid.next = self.leaving.val();
        self.bins.data.next = self.values.read_data.val();
        self.index.next = step - 1;

        if self.starting.val() {
            self.bank.next = !self.bank.val();
            self.span.next = 1;
            self.rounds_down.next = false;
            self.angle.next = 0;
            self.stride.next = points >> 1;
        } else if is_unloading && step == points - 1 {
            self.span.next = 0;
            self.step.next = 0;
        } else if step == points + self.to_write.val() - 1 {
            self.span.next = span << 1;
            self.rounds_down.next = !self.rounds_down.val();
            self.step.next = 0;
            self.angle.next = 0;
            self.stride.next = self.stride.val() >> 1;
        } else if span != 0 {
            self.step.next = step + 1;
        }
    }
}
