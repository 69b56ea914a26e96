use rxgen_hdl::prelude::*;

/// Sums a stream in blocks that do not overlap, counted from reset. Latency: 1 clock.
#[derive(Module)]
pub struct BlockSum {
    /// The values to sum.
    pub values: StreamIn<Iq>,
    /// One for each block. It holds only until the next value.
    pub sums: StreamOut<Iq>,
    /// Values of the block so far.
    count: Reg,
    last: Const,
}

impl BlockSum {
    /// Clocks from a block's last value to its sum.
    pub const LATENCY: usize = 1;

    /// `length` is a power of two, and at least 2.
    pub fn new(format: Format, length: usize) -> Self {
        let bits = length.ilog2() as usize;
        Self {
            values: StreamIn::new(format),
            sums: StreamOut::new(format.widened(bits)),
            count: Reg::new(unsigned(bits)),
            last: Const::count(length - 1),
        }
    }
}

impl Logic for BlockSum {
    #[hdl_gen]
    fn update(&mut self) {
        let count = self.count.val();
        self.sums.valid.next = self.values.valid.val() && count == self.last.val();
        if self.values.valid.val() {
            let so_far = if count == 0 { ZERO } else { self.sums.data.val() };
            self.sums.data.next = so_far + self.values.data.val();
            self.count.next = count + 1;
        }
    }
}
