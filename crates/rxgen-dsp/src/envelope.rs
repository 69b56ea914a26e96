use rxgen_hdl::prelude::*;

/// Measures the filtered signal's level, for the gain control, and its steadiness, for the LQI.
///
/// A clean MSK-like signal has a nearly constant envelope. So the mean size of the level error falls
/// as the SNR rises, whatever the timing and the offset. Latency: 1 clock.
#[derive(Module)]
pub struct EnvelopeMeter {
    /// Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// 8 - |I| - |Q|. It holds until the next sample.
    pub error: StreamOut,
    /// 0 for noise, 255 for a clean signal. It follows the last 512 samples or so.
    pub quality: OutputReg,
    folded: Wire<Iq>,
    across: Wire,
    deviation: Reg,
    deviated: Reg<bool>,
    /// The mean of |error|, unsigned Q5.12.
    spread: Reg,
    steadiness: Narrow,
}

impl EnvelopeMeter {
    /// Clocks from a sample to its error.
    pub const LATENCY: usize = 1;
    /// The filtered power at which a constant envelope makes the mean error zero.
    pub const HELD_POWER: f64 = std::f64::consts::TAU * std::f64::consts::TAU;
}

impl Default for EnvelopeMeter {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(signed(5)),
            error: StreamOut::new(signed(6)),
            quality: OutputReg::data(unsigned(8)),
            folded: Wire::new(unsigned(5)),
            across: Wire::new(unsigned(5)),
            deviation: Reg::data(unsigned(5)),
            deviated: Reg::default(),
            spread: Reg::new(unsigned(17)).reset_to(3 << 12),
            steadiness: Narrow::new(0, unsigned(8)),
        }
    }
}

impl Logic for EnvelopeMeter {
    #[hdl_gen]
    fn update(&mut self) {
        self.across.next = self.samples.data.iq().re;
        if self.samples.data.iq().re < 0 {
            self.across.next = -self.samples.data.iq().re;
        }
        self.folded.next = self.across.val() + J * self.samples.data.iq().im;
        if self.samples.data.iq().im < 0 {
            self.folded.next = self.across.val() - J * self.samples.data.iq().im;
        }
        self.error.valid.next = self.samples.valid.val();
        if self.samples.valid.val() {
            self.error.data.next = 8 - self.folded.iq().re - self.folded.iq().im;
        }

        self.deviated.next = self.error.valid.val();
        self.deviation.next = self.error.data.val();
        if self.error.data.val() < 0 {
            self.deviation.next = -self.error.data.val();
        }
        if self.deviated.val() {
            self.spread.next =
                self.spread.val() + (self.deviation.val() << 3) - (self.spread.val() >> 9);
        }
        self.steadiness.next = 400 - (self.spread.val() >> 5);
        self.quality.next = self.steadiness.val();
    }
}
