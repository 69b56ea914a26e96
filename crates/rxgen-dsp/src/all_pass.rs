use rxgen_hdl::prelude::*;

/// `advance` counts in 1/2^FRACTION_BITS of a sample.
const FRACTION_BITS: usize = 8;
/// This many top bits of that fraction choose the coefficient.
const INDEX_BITS: usize = 6;
/// A coefficient counts in 1/2^COEFFICIENT_BITS. It is under a half, so it also has this many bits.
const COEFFICIENT_BITS: usize = 7;
/// The filter's move for one output: under a quarter of a sample either way.
const SLEW: Format = signed(FRACTION_BITS - 1);
/// Clocks from the start of an output to its `valid`: read, subtract, multiply, then I and Q.
const OUTPUT_CLOCKS: usize = 5;
/// The RAM holds at least this many samples beyond the lag, for inputs that wait for their turn.
const SPARE_SAMPLES: usize = 32;

/// All-pass filter of programmable delay: resamples a stream at a moving offset, with flat gain.
///
/// Output m is twice the input at time m + advance / 256 - 1.5, counted in samples from reset. The
/// whole samples of that offset choose an input n from a RAM. The rest is a delay d of 0.5 to 1.5
/// samples behind n, which a first-order Thiran filter makes:
///
/// `y[m] = a (2 x[n] - y[m - 1]) + 2 x[n - 1]`, with `a = (1 - d) / (1 + d)`.
///
/// Its delay is within 0.12 sample of d up to an eighth of the sample rate. Its only state is its
/// last output, so nothing jumps where the fraction wraps: one input is skipped or used twice.
///
/// `advance` wraps, and the filter follows it the shorter way round, by under a quarter of a sample
/// for each output. So it can drift for ever, with slightly more or fewer outputs than inputs.
///
/// Outputs come at least SPACING clocks apart; inputs must be further apart on average.
/// Latency: LAG samples, and 6 clocks.
#[derive(Module)]
pub struct AllPassDelay {
    /// The stream to resample. Signed.
    pub samples: StreamIn<Iq>,
    /// Unsigned, in 1/256 of a sample. Larger means later sampling.
    pub advance: Input,
    /// Twice the input, in two more bits, rounded and saturated.
    pub delayed: StreamOut<Iq>,
    /// Where the next input goes.
    head: Reg,
    /// The newest input that the next output uses.
    cursor: Reg,
    /// Inputs from the cursor on, plus 2 to keep it positive when a skip takes the cursor past the head.
    backlog: Wire,
    /// The advance that the filter has reached.
    applied: Reg,
    shortfall: Wire,
    limited: Narrow,
    slew: Reg,
    /// Clocks until the next output may start.
    rest: Reg,
    /// Bit n: an output started n + 1 clocks ago.
    stage: Reg,
    /// The operand for Q, while I has the multiplier.
    waiting: Reg,
    operand: Reg,
    coefficient: Reg,
    product: Reg,
    part: Narrow,
    history: Ram<Iq>,
    /// (1 - d) / (1 + d) for a delay d from 1.5 down to 0.5, in 1/128.
    coefficients: Rom,
    lag: Const,
    spacing: Const,
    fraction_bits: Const,
    index_bits: Const,
    coefficient_bits: Const,
}

impl AllPassDelay {
    /// Clocks from the input that lets an output start to that output, if the one before is done.
    pub const LATENCY: usize = 1 + OUTPUT_CLOCKS;

    /// A filter for samples whose parts have this `format`.
    ///
    /// - `advance` has `whole_bits` bits above its 8 of fraction, so it wraps at 2^`whole_bits` samples.
    /// - An output starts once `lag` inputs have come after the newest that it uses. 0 is the quickest.
    /// - Outputs come at least `spacing` clocks apart: choose what the next block needs. At most 28
    ///   inputs may be left waiting by that.
    ///
    /// # Panics
    ///
    /// Unless `format` is signed with at most 32 bits, `whole_bits` is at most 32, and `spacing` is
    /// at least 5.
    ///
    /// # Example
    ///
    /// A ramp that rises by 20 for each sample, read a quarter of a sample later:
    ///
    /// ```
    /// use rxgen_dsp::AllPassDelay;
    /// use rxgen_hdl::{Simulator, prelude::*};
    ///
    /// let mut delay = Simulator::new(AllPassDelay::new(signed(12), 2, 0, 5));
    /// delay.advance.next = 256 / 4;
    /// let mut outputs = Vec::new();
    /// for n in 0..20 {
    ///     for clock in 0..AllPassDelay::LATENCY {
    ///         delay.samples.offer((clock == 0).then_some(Iq::new(20 * n, 0)));
    ///         delay.clock();
    ///         outputs.extend(delay.delayed.peek());
    ///     }
    /// }
    /// let ramp = |time: f64| 20.0 * time;
    /// assert_eq!(outputs[19].re as f64, 2.0 * ramp(19.0 + 0.25 - 1.5));
    /// ```
    pub fn new(format: Format, whole_bits: usize, lag: usize, spacing: usize) -> Self {
        assert!(
            format.is_signed() && format.bits() <= 32,
            "an all-pass delay's `format` must be signed, with at most 32 bits"
        );
        assert!(
            whole_bits <= 32,
            "an all-pass delay's `whole_bits` must be at most 32, not {whole_bits}"
        );
        assert!(
            spacing >= OUTPUT_CLOCKS,
            "an all-pass delay's `spacing` must be at least {OUTPUT_CLOCKS} clocks, not {spacing}"
        );
        // One bit is for the doubling, and one for overshoot.
        let output = format.widened(2);
        let address = Format::up_to(lag + SPARE_SAMPLES - 1);
        let advance = unsigned(whole_bits + FRACTION_BITS);
        Self {
            samples: StreamIn::new(format),
            advance: Input::new(advance),
            delayed: StreamOut { valid: OutputReg::default(), data: OutputReg::new(output) },
            head: Reg::new(address),
            cursor: Reg::new(address),
            backlog: Wire::new(address),
            applied: Reg::new(advance),
            shortfall: Wire::new(signed(advance.bits())),
            limited: Narrow::new(0, SLEW),
            slew: Reg::data(SLEW),
            rest: Reg::new(Format::up_to(spacing - 1)),
            stage: Reg::new(unsigned(OUTPUT_CLOCKS - 1)),
            waiting: Reg::data(output.widened(1)),
            operand: Reg::data(output.widened(1)),
            coefficient: Reg::data(signed(COEFFICIENT_BITS)),
            product: Reg::data(output.widened(COEFFICIENT_BITS)),
            part: Narrow::new(COEFFICIENT_BITS, output),
            history: Ram::new(address.bits(), format),
            coefficients: Rom::new((0..1 << INDEX_BITS).map(coefficient)),
            lag: Const::count(lag),
            spacing: Const::count(spacing),
            fraction_bits: Const::count(FRACTION_BITS),
            index_bits: Const::count(INDEX_BITS),
            coefficient_bits: Const::count(COEFFICIENT_BITS),
        }
    }
}

/// For the mean of the fractions whose top bits are `index`.
fn coefficient(index: u32) -> i64 {
    let fractions = f64::from(1 << (FRACTION_BITS - INDEX_BITS));
    let middle = f64::from(index) * fractions + (fractions - 1.0) / 2.0;
    let delay = 1.5 - middle / f64::from(1 << FRACTION_BITS);
    (f64::from(1 << COEFFICIENT_BITS) * (1.0 - delay) / (1.0 + delay)).round() as i64
}

impl Logic for AllPassDelay {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.samples.data.val();
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
        }

        let empty_backlog = 2;
        self.backlog.next = self.head.val() - self.cursor.val() + empty_backlog;
        let starting = self.rest.val() == 0 && self.backlog.val() > self.lag.val() + empty_backlog;
        self.stage.next = (self.stage.val() << 1) | starting.to_bits();
        if starting {
            self.rest.next = self.spacing.val() - 1;
        } else if self.rest.val() != 0 {
            self.rest.next = self.rest.val() - 1;
        }
        let reading_older = self.stage.val().get_bit(0);
        let moving = self.stage.val().get_bit(1);
        let finishing_i = self.stage.val().get_bit(2);
        let finishing_q = self.stage.val().get_bit(3);

        // y = a (2 x[cursor] - y) + 2 x[cursor - 1], first for I and then for Q.
        let (stored, latest) = (&self.history.read_data, &self.delayed.data);
        let difference = (stored.val() << 1) - latest.val();
        let older = if finishing_i { stored.val().re } else { stored.val().im };
        self.history.read_enable.next = starting || reading_older;
        self.history.read_address.next = self.cursor.val() - reading_older.to_bits();
        self.coefficients.address.next =
            self.applied.val() >> (self.fraction_bits.val() - self.index_bits.val());
        self.coefficient.next = self.coefficients.data.val();
        self.waiting.next = difference.im;
        self.operand.next = if reading_older { difference.re } else { self.waiting.val() };
        self.product.next = self.operand.val() * self.coefficient.val();
        self.part.next = self.product.val() + (older << (self.coefficient_bits.val() + 1));
        // I passes through the place of Q on its way to its own.
        if finishing_i || finishing_q {
            self.delayed.data.next = self.delayed.data.val().im + J * self.part.val();
        }
        self.delayed.valid.next = finishing_q;

        self.shortfall.next = self.advance.val() - self.applied.val();
        self.limited.next = self.shortfall.val();
        self.slew.next = self.limited.val();
        if moving {
            let fraction = self.applied.val() & ((1 << self.fraction_bits.val()) - 1);
            let carry = (fraction + self.slew.val()) >> self.fraction_bits.val();
            self.applied.next = self.applied.val() + self.slew.val();
            self.cursor.next = self.cursor.val() + 1 + carry;
        }
    }
}
