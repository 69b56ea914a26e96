use rxgen_hdl::prelude::*;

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
    /// Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 8 bits, rounded and saturated.
    pub scaled: StreamOut<Iq>,
    /// Wanted minus measured level, once a sample. Each unit raises the gain by 0.019 dB.
    pub error: StreamIn,
    /// In 1/320 of an octave. The top 7 bits choose the factor.
    pub gain: OutputReg,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    waiting: Reg,
    operand: Reg,
    factor: Reg,
    product: Reg,
    part: Narrow,
    clipped: Reg<bool>,
    step: Wire,
    stepped: Narrow,
    factors: Rom,
}

impl LevelControl {
    pub const LATENCY: usize = 4;
    pub const GAIN: Format = unsigned(12);
    /// Decibels for each unit of `gain`.
    pub const GAIN_STEP_DB: f64 = 6.020_599_913_279_624 / 320.0;

    pub fn new() -> Self {
        let factor = |index: i32| (32767.0 * (f64::from(index - 127) / 10.0).exp2()).round() as i64;
        Self {
            samples: StreamIn::new(signed(16)),
            scaled: StreamOut::new(signed(8)),
            error: StreamIn::new(signed(6)),
            gain: OutputReg::new(Self::GAIN).reset_to(Self::GAIN.max()),
            stage: Reg::new(unsigned(3)),
            waiting: Reg::data(signed(16)),
            operand: Reg::data(signed(16)),
            factor: Reg::data(signed(16)),
            product: Reg::data(signed(32)),
            part: Narrow::new(15, signed(8)),
            clipped: Reg::default(),
            step: Wire::new(signed(8)),
            stepped: Narrow::new(0, Self::GAIN),
            factors: Rom::new((0..128).map(factor)),
        }
    }

    /// The mean gain in dB while `gain` wanders around this value.
    pub fn gain_db(gain: f64) -> f64 {
        (gain - 127.5 * 32.0) * Self::GAIN_STEP_DB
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
        self.factors.address.next = self.gain.val() >> 5;
        self.operand.next = self.waiting.val();
        if self.samples.valid.val() {
            self.operand.next = self.samples.data.iq().re;
            self.waiting.next = self.samples.data.iq().im;
            self.factor.next = self.factors.data.val();
        }
        self.product.next = self.operand.val() * self.factor.val();
        self.part.next = self.product.val();

        self.step.next = self.error.data.val();
        if self.clipped.val() {
            self.step.next = -128;
        } else if (self.error.data.val() >> 4) == -2 {
            self.step.next = -64;
        }
        self.stepped.next = self.gain.val() + self.step.val();
        if self.error.valid.val() {
            self.gain.next = self.stepped.val();
            self.clipped.next = false;
        }

        // I passes through the place of Q on its way to its own.
        if self.stage.val().get_bit(1) || self.stage.val().get_bit(2) {
            self.scaled.data.next = self.scaled.data.iq().im + J * self.part.val();
        }
        self.scaled.valid.next = self.stage.val().get_bit(2);
        if (self.scaled.valid.val() || self.stage.val().get_bit(2))
            && (self.scaled.data.iq().im == 127 || self.scaled.data.iq().im == -127)
        {
            self.clipped.next = true;
        }
    }
}
