use rxgen_hdl::prelude::*;

use crate::notch::DC_BITS;
use crate::rtl::formats::RAW;

/// Removes DC with one pole, whose time constant is 512 samples.
///
/// It never hurries, as the receiver's DC blocker does: that would smear a slow tone over the
/// channel. Samples come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct HighPass {
    /// The signal with its offset. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The signal without its offset. Signed, 16 bits, saturated.
    pub centred: StreamOut<Iq>,
    /// The estimate of the offset, with FRACTION_BITS fraction bits.
    mean: Reg<Iq>,
    difference: Narrow<Iq>,
    fraction_bits: Const,
}

impl HighPass {
    /// Clocks from a sample to the centred one.
    pub const LATENCY: usize = 1;
}

impl Default for HighPass {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(RAW),
            centred: StreamOut::new(RAW),
            mean: Reg::new(RAW.widened(DC_BITS)),
            difference: Narrow::new(0, RAW),
            fraction_bits: Const::count(DC_BITS),
        }
    }
}

impl Logic for HighPass {
    #[hdl_gen]
    fn update(&mut self) {
        let offset = self.mean.val() >> self.fraction_bits.val();
        self.difference.next = self.samples.data.val() - offset;
        self.centred.valid.next = self.samples.valid.val();
        self.centred.data.next = self.difference.val();
        if self.centred.valid.val() {
            self.mean.next = self.mean.val() + self.centred.data.val();
        }
    }
}
