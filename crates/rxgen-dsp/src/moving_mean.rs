use rxgen_hdl::prelude::*;

/// The mean of the last 2^n values, rounded down. Values before reset count as zero.
///
/// Values come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct MovingMean {
    pub values: StreamIn,
    pub mean: Output,
    position: Reg,
    primed: Reg<bool>,
    leaving: Wire,
    sum: Reg,
    history: Ram,
    length_bits: Const,
}

impl MovingMean {
    pub fn new(format: Format, length_bits: usize) -> Self {
        Self {
            values: StreamIn::new(format),
            mean: Output::new(format),
            position: Reg::new(unsigned(length_bits)),
            primed: Reg::default(),
            leaving: Wire::new(format),
            sum: Reg::new(format.widened(length_bits)),
            history: Ram::new(length_bits, format),
            length_bits: Const::count(length_bits),
        }
    }
}

impl Logic for MovingMean {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.read_enable.next = !self.values.valid.val();
        self.history.read_address.next = self.position.val();
        self.history.write_enable.next = self.values.valid.val();
        self.history.write_address.next = self.position.val();
        self.history.write_data.next = self.values.data.val();
        self.leaving.next = 0;
        if self.primed.val() {
            self.leaving.next = self.history.read_data.val();
        }
        if self.values.valid.val() {
            self.sum.next = self.sum.val() + self.values.data.val() - self.leaving.val();
            self.position.next = self.position.val() + 1;
            self.primed.next =
                self.primed.val() || ((self.position.val() + 1) >> self.length_bits.val()) != 0;
        }
        self.mean.next = self.sum.val() >> self.length_bits.val();
    }
}
