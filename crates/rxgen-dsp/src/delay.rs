use rxgen_hdl::Numeric;
use rxgen_hdl::prelude::*;

/// Delays a stream by a fixed number of values, in block RAM. Values before reset count as zero.
///
/// Values come at least 2 clocks apart. Latency: none.
#[derive(Module)]
pub struct Delay<T: Numeric = i64> {
    /// The values to delay.
    pub values: StreamIn<T>,
    /// While a value is offered: the one that it pushes out.
    pub oldest: Output<T>,
    /// The delay has filled since reset.
    pub primed: OutputReg<bool>,
    position: Reg,
    history: Ram<T>,
    last: Const,
    zero: Const<T>,
}

impl<T: Numeric> Delay<T> {
    /// Clocks from a value to the one that it pushes out.
    pub const LATENCY: usize = 0;

    pub fn new(format: Format, length: usize) -> Self {
        let address = Format::up_to(length - 1);
        Self {
            values: StreamIn::new(format),
            oldest: Output::new(format),
            primed: OutputReg::default(),
            position: Reg::new(address),
            history: Ram::new(address.bits(), format),
            last: Const::count(length - 1),
            zero: Const::new(T::default()),
        }
    }
}

impl<T: Numeric> Logic for Delay<T> {
    #[hdl_gen]
    fn update(&mut self) {
        self.history.read_enable.next = !self.values.valid.val();
        self.history.read_address.next = self.position.val();
        self.history.write_enable.next = self.values.valid.val();
        self.history.write_address.next = self.position.val();
        self.history.write_data.next = self.values.data.val();
        self.oldest.next =
            if self.primed.val() { self.history.read_data.val() } else { self.zero.val() };
        if self.values.valid.val() {
            self.position.next = self.position.val() + 1;
            if self.position.val() == self.last.val() {
                self.position.next = 0;
                self.primed.next = true;
            }
        }
    }
}
