use rxgen_hdl::prelude::*;

const SAMPLE: Format = signed(16);
/// The time constant is 2^SLOW_BITS samples as a rule, and 2^QUICK_BITS while an offset dominates.
const SLOW_BITS: usize = 9;
const QUICK_BITS: usize = 4;

/// Removes a DC offset: slowly as a rule, and quickly while one dominates.
///
/// The usual time constant of 512 samples costs a wide signal almost nothing. While over 80 % of the
/// last 32 outputs of I or of Q have one sign, it is 16 samples. So a large offset, or what a strong
/// carrier has left in the estimate, is gone within about 200 samples at any level.
///
/// Samples come at least 3 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct DcBlocker {
    /// Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 16 bits, saturated.
    pub centred: StreamOut<Iq>,
    /// The estimate of the offset, with SLOW_BITS fraction bits.
    mean: Reg<Iq>,
    difference: Narrow<Iq>,
    /// The mean sign of each part over about 32 outputs, from -256 to 256.
    balance: Reg<Iq>,
    hurrying: Reg<bool>,
    slow_bits: Const,
    quick_bits: Const,
}

impl DcBlocker {
    /// Clocks from a sample to the centred one.
    pub const LATENCY: usize = 1;
}

impl Default for DcBlocker {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(SAMPLE),
            centred: StreamOut::new(SAMPLE),
            mean: Reg::new(SAMPLE.widened(SLOW_BITS)),
            difference: Narrow::new(0, SAMPLE),
            balance: Reg::new(signed(10)),
            hurrying: Reg::default(),
            slow_bits: Const::count(SLOW_BITS),
            quick_bits: Const::count(QUICK_BITS),
        }
    }
}

impl Logic for DcBlocker {
    #[hdl_gen]
    fn update(&mut self) {
        self.difference.next = self.samples.data.val() - (self.mean.val() >> self.slow_bits.val());
        self.centred.valid.next = self.samples.valid.val();
        self.centred.data.next = self.difference.val();

        // Each output votes with its sign, and the balance leaks by 1/32: so it settles at 32 votes.
        let (vote, leak_bits) = (8, 5);
        let leak = self.balance.val() >> leak_bits;
        if self.centred.valid.val() {
            let centred = self.centred.data.val();
            let speed_bits = self.slow_bits.val() - self.quick_bits.val();
            let step = if self.hurrying.val() { centred << speed_bits } else { centred };
            let vote_re = if centred.re < 0 { -vote } else { vote };
            let vote_im = if centred.im < 0 { -vote } else { vote };
            self.mean.next = self.mean.val() + step;
            self.balance.next = self.balance.val() - leak + (vote_re + J * vote_im);
        }
        // The leak is the mean vote. Beyond 4.5 either way, about 80 % of the outputs have one sign.
        let most_even = 4;
        self.hurrying.next = leak.re > most_even
            || leak.re < -most_even
            || leak.im > most_even
            || leak.im < -most_even;
    }
}
