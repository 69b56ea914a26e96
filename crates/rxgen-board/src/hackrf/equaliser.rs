use rxgen_front_end::shapes::OUTPUT_BITS;
use rxgen_hdl::prelude::*;

/// Undoes the droop of a CIC decimator of order 4, with the weights -1, 6 and -1.
///
/// The two together are flat to 0.5 dB up to a quarter of the rate. The result is saturated.
/// Samples may come on every clock. Latency: 3 clocks.
#[derive(Module)]
pub struct Equaliser {
    /// From the decimator. Signed, 14 bits.
    pub samples: StreamIn<Iq>,
    /// Signed, 16 bits, with the same full scale.
    pub results: StreamOut<Iq>,
    last: Reg<Iq>,
    before_last: Reg<Iq>,
    outer: Reg<Iq>,
    /// Three times the middle sample.
    inner: Reg<Iq>,
    sum: Reg<Iq>,
    limited: Narrow<Iq>,
    pending: Reg,
}

impl Equaliser {
    /// The weights add up to 4.
    pub const INPUT_BITS: usize = OUTPUT_BITS - 2;
    pub const DELAY_SAMPLES: f64 = 1.0;
    /// Clocks from a result's last sample to that result.
    pub const LATENCY: usize = 3;
}

impl Default for Equaliser {
    fn default() -> Self {
        let input = signed(Self::INPUT_BITS);
        Self {
            samples: StreamIn::new(input),
            results: StreamOut::new(signed(OUTPUT_BITS)),
            last: Reg::new(input),
            before_last: Reg::new(input),
            outer: Reg::data(input.widened(1)),
            inner: Reg::data(input.widened(2)),
            sum: Reg::data(input.widened(3)),
            limited: Narrow::new(0, signed(OUTPUT_BITS)),
            pending: Reg::new(unsigned(Self::LATENCY - 1)),
        }
    }
}

impl Logic for Equaliser {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, last) = (self.samples.data.val(), self.last.val());
        if self.samples.valid.val() {
            self.last.next = sample;
            self.before_last.next = last;
        }
        self.outer.next = sample + self.before_last.val();
        self.inner.next = (last << 1) + last;
        self.sum.next = (self.inner.val() << 1) - self.outer.val();
        self.limited.next = self.sum.val();
        self.results.data.next = self.limited.val();
        self.pending.next = (self.pending.val() << 1) | self.samples.valid.val().to_bits();
        self.results.valid.next = self.pending.val().get_bit(1);
    }
}
