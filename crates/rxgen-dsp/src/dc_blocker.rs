use rxgen_hdl::prelude::*;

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
    /// With 9 fraction bits.
    mean: Reg<Iq>,
    difference: Narrow<Iq>,
    step: Wire<Iq>,
    /// The mean sign of each part, from -256 to 256.
    balance: Reg<Iq>,
    hurrying: Reg<bool>,
}

impl DcBlocker {
    pub const LATENCY: usize = 1;
}

impl Default for DcBlocker {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(signed(16)),
            centred: StreamOut::new(signed(16)),
            mean: Reg::new(signed(25)),
            difference: Narrow::new(0, signed(16)),
            step: Wire::new(signed(21)),
            balance: Reg::new(signed(10)),
            hurrying: Reg::default(),
        }
    }
}

impl Logic for DcBlocker {
    #[hdl_gen]
    fn update(&mut self) {
        self.difference.next = self.samples.data.val() - (self.mean.val() >> 9);
        self.centred.valid.next = self.samples.valid.val();
        self.centred.data.next = self.difference.val();
        self.step.next = self.centred.data.val();
        if self.hurrying.val() {
            self.step.next = self.centred.data.val() << 5;
        }
        if self.centred.valid.val() {
            self.mean.next = self.mean.val() + self.step.val();
            self.balance.next = self.balance.val() - (self.balance.val() >> 5)
                + ((8 - ((self.centred.data.iq().re < 0).to_bits() << 4))
                    + J * (8 - ((self.centred.data.iq().im < 0).to_bits() << 4)));
        }
        self.hurrying.next = (self.balance.iq().re >> 5) >= 5
            || (self.balance.iq().re >> 5) < -4
            || (self.balance.iq().im >> 5) >= 5
            || (self.balance.iq().im >> 5) < -4;
    }
}
