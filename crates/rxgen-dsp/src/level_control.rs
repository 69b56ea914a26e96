use rxgen_hdl::prelude::*;

const SAMPLE: Format = signed(16);
const SCALED: Format = signed(8);
/// A factor is under 1: all its bits but the sign are fraction.
const FACTOR: Format = signed(16);
const FACTORS_PER_OCTAVE: usize = 10;
/// Low bits of the gain that only integrate the errors. Those above choose the factor.
const FINE_BITS: usize = 5;
/// The place of the largest factor in the table.
const LAST_FACTOR: i64 = LevelControl::GAIN.max() >> FINE_BITS;
/// 20 log10(2), written out so that it is the same with every maths library.
const DB_PER_OCTAVE: f64 = 6.020_599_913_279_624;

/// Automatic gain control over 76 dB, with one multiplier.
///
/// Scales 16-bit samples to 8 bits. The gain is logarithmic, so the loop is equally fast at every
/// level. It integrates `error`, which is measured after whatever filter follows. An error under
/// -16 means that the filter clips, and cuts the gain by 1.2 dB at once. A clipped output
/// cuts it by 2.4 dB. After reset the gain is 1, its largest.
///
/// Samples come at least 4 clocks apart. Latency: 4 clocks.
#[derive(Module)]
pub struct LevelControl {
    /// The signal, at any level. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// Each sample times the gain. Signed, 8 bits, rounded and saturated.
    pub scaled: StreamOut<Iq>,
    /// Wanted minus measured level, once a sample. Each unit raises the gain by 0.019 dB.
    pub error: StreamIn,
    /// In 1/320 of an octave. The top 7 bits choose the factor.
    pub gain: OutputReg,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    /// Q, while I has the multiplier, unless the input holds it.
    waiting: Option<Reg>,
    operand: Reg,
    factor: Reg,
    product: Reg,
    part: Narrow,
    clipped: Reg<bool>,
    stepped: Narrow,
    factors: Rom,
    fine_bits: Const,
    /// Where an output saturates.
    limit: Const,
}

impl LevelControl {
    /// Clocks from a sample to the scaled one: operand, product, then I and Q.
    pub const LATENCY: usize = 4;
    pub const GAIN: Format = unsigned(12);
    /// Decibels for each unit of `gain`.
    pub const GAIN_STEP_DB: f64 = DB_PER_OCTAVE / (FACTORS_PER_OCTAVE << FINE_BITS) as f64;

    pub fn new() -> Self {
        let factor = |index: i64| {
            let octaves = (index - LAST_FACTOR) as f64 / FACTORS_PER_OCTAVE as f64;
            (FACTOR.max() as f64 * octaves.exp2()).round() as i64
        };
        Self {
            samples: StreamIn::new(SAMPLE),
            scaled: StreamOut::new(SCALED),
            error: StreamIn::new(signed(6)),
            gain: OutputReg::new(Self::GAIN).reset_to(Self::GAIN.max()),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            waiting: Some(Reg::data(SAMPLE)),
            operand: Reg::data(SAMPLE),
            factor: Reg::data(FACTOR),
            product: Reg::data(SAMPLE.widened(FACTOR.bits())),
            part: Narrow::new(FACTOR.bits() - 1, SCALED),
            clipped: Reg::default(),
            stepped: Narrow::new(0, Self::GAIN),
            // The last entry is never read. Without a sign bit, Yosys leaves `factor` outside the multiplier.
            factors: Rom::new((0..=LAST_FACTOR).map(factor).chain([-1])),
            fine_bits: Const::count(FINE_BITS),
            limit: Const::new(SCALED.max()),
        }
    }

    /// For samples that hold for a clock after their `valid`, which saves a register.
    pub fn with_held_samples(self) -> Self {
        Self { waiting: None, ..self }
    }

    /// The mean gain in dB while `gain` wanders around this value.
    pub fn gain_db(gain: f64) -> f64 {
        // It is 0 dB in the middle of the gains that choose the last factor.
        (gain - (LAST_FACTOR as f64 + 0.5) * f64::from(1 << FINE_BITS)) * Self::GAIN_STEP_DB
    }
}

impl Default for LevelControl {
    fn default() -> Self {
        Self::new()
    }
}

impl Logic for LevelControl {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.samples.valid.val().to_bits();
        let (finishing_i, finishing_q) = (self.stage.val().get_bit(1), self.stage.val().get_bit(2));
        self.factors.address.next = self.gain.val() >> self.fine_bits.val();
        self.operand.next = self.samples.data.val().im;
        if let Some(waiting) = &mut self.waiting {
            self.operand.next = waiting.val();
            if self.samples.valid.val() {
                waiting.next = self.samples.data.val().im;
            }
        }
        if self.samples.valid.val() {
            self.operand.next = self.samples.data.val().re;
            self.factor.next = self.factors.data.val();
        }
        self.product.next = self.operand.val() * self.factor.val();
        self.part.next = self.product.val();

        // A cut by four factors is 2.4 dB, and by two 1.2 dB.
        let one_factor = 1 << self.fine_bits.val();
        // The top two bits tell an error under -16, with no comparator.
        let filter_clips = (self.error.data.val() >> 4) == -2;
        let step = if self.clipped.val() {
            -4 * one_factor
        } else if filter_clips {
            -2 * one_factor
        } else {
            self.error.data.val()
        };
        self.stepped.next = self.gain.val() + step;
        if self.error.valid.val() {
            self.gain.next = self.stepped.val();
            self.clipped.next = false;
        }

        // I passes through the place of Q on its way to its own, so one test there sees both.
        let newest_part = self.scaled.data.val().im;
        let at_limit = newest_part == self.limit.val() || newest_part == -self.limit.val();
        if finishing_i || finishing_q {
            self.scaled.data.next = newest_part + J * self.part.val();
        }
        self.scaled.valid.next = finishing_q;
        if (finishing_q || self.scaled.valid.val()) && at_limit {
            self.clipped.next = true;
        }
    }
}
