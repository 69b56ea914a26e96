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
    /// The signal with its offset. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The signal without its offset. Signed, 16 bits, saturated. It holds until the next sample.
    pub centred: StreamOut<Iq>,
    /// The estimate of the offset, with SLOW_BITS fraction bits. Its bits are inverted, so that
    /// subtracting it is adding.
    inverted_mean: Reg<Iq>,
    /// The mean sign of each part over about 32 outputs, from -256 to 256.
    balance: Reg<Iq>,
    /// One less than what the last output adds to the balance.
    change: Reg<Iq>,
    voted: Reg<bool>,
    hurrying: Reg<bool>,
    slow_bits: Const,
    quick_bits: Const,
    sign_bit: Const,
    greatest: Const,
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
            inverted_mean: Reg::new(SAMPLE.widened(SLOW_BITS)).reset_to(Iq::new(!0, !0)),
            balance: Reg::new(signed(10)),
            change: Reg::data(signed(6)),
            voted: Reg::default(),
            hurrying: Reg::default(),
            slow_bits: Const::count(SLOW_BITS),
            quick_bits: Const::count(QUICK_BITS),
            sign_bit: Const::count(SAMPLE.bits() - 1),
            greatest: Const::hex(SAMPLE.max()),
        }
    }
}

impl Logic for DcBlocker {
    #[hdl_gen]
    fn update(&mut self) {
        let (inverted_mean, greatest) = (self.inverted_mean.val(), self.greatest.val());
        let difference =
            self.samples.data.val() + (inverted_mean >> self.slow_bits.val()) + (1 + J);
        // The top two bits are 01 above the range, and 10 below it.
        let top = difference >> self.sign_bit.val();
        let re = (difference.re & greatest) | (-(top.re == 1).to_bits() & greatest);
        let im = (difference.im & greatest) | (-(top.im == 1).to_bits() & greatest);
        let signs = (top >> 1) << self.sign_bit.val();
        self.centred.valid.next = self.samples.valid.val();
        if self.samples.valid.val() {
            self.centred.data.next = (if top.re == -2 { -greatest } else { signs.re | re })
                + J * (if top.im == -2 { -greatest } else { signs.im | im });
        }

        let centred = self.centred.data.val();
        let speed_bits = self.slow_bits.val() - self.quick_bits.val();
        let step = if self.hurrying.val() { centred << speed_bits } else { centred };
        if self.centred.valid.val() {
            self.inverted_mean.next = inverted_mean - step;
        }

        // Each output votes with its sign, and the balance leaks by 1/32: so it settles at 32 votes.
        let (vote, leak_bits) = (8, 5);
        let leak = self.balance.val() >> leak_bits;
        let vote_re = if centred.re < 0 { -vote } else { vote };
        let vote_im = if centred.im < 0 { -vote } else { vote };
        self.change.next = (vote_re + !leak.re) + J * (vote_im + !leak.im);
        self.voted.next = self.centred.valid.val();
        if self.voted.val() {
            self.balance.next = self.balance.val() + self.change.val() + (1 + J);
        }
        // The leak is the mean vote. Beyond 4.5 either way, about 80 % of the outputs have one sign.
        // This has a bit for each leak from 0 to 15 and then from -16 to -1, which needs no comparator.
        let lopsided = 0x0fff_ffe0;
        self.hurrying.next =
            ((lopsided >> (leak.re & 0x1f)) | (lopsided >> (leak.im & 0x1f))) & 1 == 1;
    }
}
