use rxgen_hdl::prelude::*;

/// All-pass filter of programmable delay: resamples a stream at a moving offset, with flat gain.
///
/// Output m is the input at time m + advance - 1.5. The whole samples of that come from a RAM, and
/// the fraction from a first-order Thiran filter, whose delay is within 0.12 sample up to an eighth
/// of the sample rate. The filter's state is its last output, so nothing jumps where the fraction
/// wraps: one input is simply skipped or used twice.
///
/// `advance` wraps, and the filter follows it the shorter way round, by at most a quarter of a
/// sample for each output. So it can drift for ever, with slightly more or fewer outputs than
/// inputs. Outputs come at least SPACING clocks apart; inputs must be further apart on average.
/// Latency: LAG samples, and 6 clocks.
#[derive(Module)]
pub struct AllPassDelay {
    pub samples: StreamIn<Iq>,
    /// Unsigned, in 1/256 of a sample. Larger means later sampling.
    pub advance: Input,
    /// Twice the input, in two more bits, rounded and saturated.
    pub delayed: StreamOut<Iq>,
    head: Reg,
    /// The newest input that the next output uses.
    cursor: Reg,
    /// Inputs from the cursor on, plus 2.
    backlog: Wire,
    applied: Reg,
    shortfall: Wire,
    limited: Narrow,
    slew: Reg,
    /// Clocks until the next output may start.
    rest: Reg,
    starting: Wire<bool>,
    /// Bit n: an output started n + 1 clocks ago.
    stage: Reg,
    waiting: Reg,
    operand: Reg,
    coefficient: Reg,
    product: Reg,
    older: Wire,
    part: Narrow,
    history: Ram<Iq>,
    /// (1 - d) / (1 + d) for a delay d from 1.5 down to 0.5, in 1/128.
    coefficients: Rom,
    lag: Const,
    spacing: Const,
}

impl AllPassDelay {
    pub const LATENCY: usize = 6;

    /// `advance` wraps at 2^whole_bits samples. `lag` samples are held back. `spacing` is 5 or more.
    pub fn new(format: Format, whole_bits: usize, lag: usize, spacing: usize) -> Self {
        let coefficient = |index: u32| {
            let delay = 1.5 - (f64::from(index) + 0.375) / 64.0;
            (128.0 * (1.0 - delay) / (1.0 + delay)).round() as i64
        };
        let (address, output) = (Format::up_to(lag + 31), format.widened(2));
        Self {
            samples: StreamIn::new(format),
            advance: Input::new(unsigned(whole_bits + 8)),
            delayed: StreamOut { valid: OutputReg::default(), data: OutputReg::new(output) },
            head: Reg::new(address),
            cursor: Reg::new(address),
            backlog: Wire::new(address),
            applied: Reg::new(unsigned(whole_bits + 8)),
            shortfall: Wire::new(signed(whole_bits + 8)),
            limited: Narrow::new(0, signed(7)),
            slew: Reg::data(signed(7)),
            rest: Reg::new(Format::up_to(spacing - 1)),
            starting: Wire::default(),
            stage: Reg::new(unsigned(4)),
            waiting: Reg::data(output.widened(1)),
            operand: Reg::data(output.widened(1)),
            coefficient: Reg::data(signed(7)),
            product: Reg::data(output.widened(7)),
            older: Wire::new(format),
            part: Narrow::new(7, output),
            history: Ram::new(address.bits(), format),
            coefficients: Rom::new((0..64).map(coefficient)),
            lag: Const::count(lag),
            spacing: Const::count(spacing),
        }
    }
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

        self.backlog.next = self.head.val() - self.cursor.val() + 2;
        self.starting.next = self.rest.val() == 0 && self.backlog.val() > self.lag.val() + 2;
        self.stage.next = (self.stage.val() << 1) | self.starting.val().to_bits();
        if self.starting.val() {
            self.rest.next = self.spacing.val() - 1;
        } else if self.rest.val() != 0 {
            self.rest.next = self.rest.val() - 1;
        }

        // y = a (x[cursor] - y) + x[cursor - 1], first for I and then for Q.
        self.history.read_enable.next = self.starting.val() || self.stage.val().get_bit(0);
        self.history.read_address.next = self.cursor.val() - self.stage.val().get_bit(0).to_bits();
        self.coefficients.address.next = self.applied.val() >> 2;
        self.coefficient.next = self.coefficients.data.val();
        self.waiting.next = (self.history.read_data.iq().im << 1) - self.delayed.data.iq().im;
        self.operand.next = self.waiting.val();
        if self.stage.val().get_bit(0) {
            self.operand.next = (self.history.read_data.iq().re << 1) - self.delayed.data.iq().re;
        }
        self.product.next = self.operand.val() * self.coefficient.val();
        self.older.next = self.history.read_data.iq().im;
        if self.stage.val().get_bit(2) {
            self.older.next = self.history.read_data.iq().re;
        }
        self.part.next = self.product.val() + (self.older.val() << 8);
        if self.stage.val().get_bit(2) || self.stage.val().get_bit(3) {
            self.delayed.data.next = self.delayed.data.iq().im + J * self.part.val();
        }
        self.delayed.valid.next = self.stage.val().get_bit(3);

        self.shortfall.next = self.advance.val() - self.applied.val();
        self.limited.next = self.shortfall.val();
        self.slew.next = self.limited.val();
        if self.stage.val().get_bit(1) {
            self.applied.next = self.applied.val() + self.slew.val();
            self.cursor.next =
                self.cursor.val() + 1 + (((self.applied.val() & 255) + self.slew.val()) >> 8);
        }
    }
}
