use rxgen_hdl::prelude::*;

/// Clocks from a tap's address to its product: the RAM's register, `operand` and `product`.
const TO_PRODUCT: usize = 3;

/// A filter with real taps that gives an output for every few samples, one tap a clock.
///
/// The first sample after reset gives an output. Reset leaves the old samples in place. Those that
/// give an output come at least as many clocks apart as there are taps, and the others at least 2.
/// Latency: 5 clocks more than there are taps.
#[derive(Module)]
pub struct StridedFir {
    /// The signal to filter.
    pub samples: StreamIn<Iq>,
    /// One output for every `stride` samples. Rounded and saturated.
    pub filtered: StreamOut<Iq>,
    head: Reg,
    cursor: Reg,
    index: Reg,
    running: Reg<bool>,
    /// Bit n: the first or last tap was read n + 1 clocks ago.
    opened: Reg,
    closed: Reg,
    operand: Reg<Iq>,
    tap: Reg,
    product: Reg<Iq>,
    sum: Reg<Iq>,
    rounded: Narrow<Iq>,
    history: Ram<Iq>,
    taps: Rom,
    last_tap: Const,
    stride: Const,
    to_product: Const,
}

impl StridedFir {
    /// The first tap is for the newest sample. `stride` is a power of two.
    pub fn new(
        input: Format,
        taps: &[i64],
        stride: usize,
        dropped_bits: usize,
        output: Format,
    ) -> Self {
        assert!(stride.is_power_of_two(), "the stride must divide the history's length");
        let (address, table) =
            (Format::up_to(taps.len() + 2 * stride), Rom::new(taps.iter().copied()));
        let tap = Format::symmetric(taps.iter().map(|tap| tap.abs()).max().unwrap_or(0));
        Self {
            samples: StreamIn::new(input),
            filtered: StreamOut::new(output),
            head: Reg::new(address),
            cursor: Reg::data(address),
            index: Reg::data(table.address.format()),
            running: Reg::default(),
            opened: Reg::data(unsigned(TO_PRODUCT)),
            closed: Reg::new(unsigned(TO_PRODUCT + 1)),
            operand: Reg::data(input),
            tap: Reg::data(tap),
            product: Reg::data(input.widened(tap.bits())),
            sum: Reg::data(Format::symmetric(
                -input.min() * taps.iter().map(|tap| tap.abs()).sum::<i64>(),
            )),
            rounded: Narrow::new(dropped_bits, output),
            history: Ram::new(address.bits(), input),
            taps: table,
            last_tap: Const::count(taps.len() - 1),
            stride: Const::count(stride),
            to_product: Const::count(TO_PRODUCT),
        }
    }

    /// Clocks from a sample that gives an output to that output.
    pub fn latency(&self) -> usize {
        Self::latency_for(self.last_tap.index() + 1)
    }

    /// The latency of one with this many taps. They are addressed one a clock, and the last one's
    /// product then passes `sum` and `filtered`.
    #[doc(hidden)]
    pub const fn latency_for(taps: usize) -> usize {
        taps + TO_PRODUCT + 2
    }
}

impl Logic for StridedFir {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.write_enable.next = self.samples.valid.val();
        self.history.write_address.next = self.head.val();
        self.history.write_data.next = self.samples.data.val();
        self.history.read_enable.next = self.running.val();
        self.history.read_address.next = self.cursor.val();
        self.taps.address.next = self.index.val();
        self.cursor.next = self.cursor.val() - 1;
        self.index.next = self.index.val() + 1;
        let at_last_tap = self.index.val() == self.last_tap.val();
        if at_last_tap {
            self.running.next = false;
        }
        if self.samples.valid.val() {
            self.head.next = self.head.val() + 1;
            if (self.head.val() & (self.stride.val() - 1)) == 0 {
                self.cursor.next = self.head.val();
                self.index.next = 0;
                self.running.next = true;
            }
        }

        self.opened.next = (self.opened.val() << 1) | (self.index.val() == 0).to_bits();
        self.closed.next = (self.closed.val() << 1) | (self.running.val() && at_last_tap).to_bits();
        let is_first_product = self.opened.val().get_bit(self.to_product.val() - 1);
        let is_summed = self.closed.val().get_bit(self.to_product.val());
        self.operand.next = self.history.read_data.val();
        self.tap.next = self.taps.data.val();
        self.product.next = self.operand.val() * self.tap.val();
        self.sum.next = self.sum.val() + self.product.val();
        if is_first_product {
            self.sum.next = self.product.val();
        }
        self.rounded.next = self.sum.val();
        self.filtered.valid.next = is_summed;
        if is_summed {
            self.filtered.data.next = self.rounded.val();
        }
    }
}
