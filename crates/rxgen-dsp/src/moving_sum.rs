use std::ops::{Add, Sub};

use rxgen_hdl::Numeric;
use rxgen_hdl::prelude::*;

use crate::delay::Delay;

/// The sum of a fixed number of the latest values. Values before reset count as zero.
///
/// Values come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct MovingSum<T: Numeric + Add<Output = T> + Sub<Output = T> = i64> {
    /// The values to sum.
    pub values: StreamIn<T>,
    /// The sum that includes each value. It holds until the next value.
    pub sum: StreamOut<T>,
    /// The window has filled since reset.
    pub primed: Output<bool>,
    window: Delay<T>,
}

impl<T: Numeric + Add<Output = T> + Sub<Output = T>> MovingSum<T> {
    /// Clocks from a value to the sum that includes it.
    pub const LATENCY: usize = Delay::<T>::LATENCY + 1;

    pub fn new(format: Format, length: usize) -> Self {
        let data = OutputReg::new(format.widened(length.next_power_of_two().ilog2() as usize));
        Self {
            values: StreamIn::new(format),
            sum: StreamOut { valid: OutputReg::default(), data },
            primed: Output::default(),
            window: Delay::new(format, length),
        }
    }
}

impl<T: Numeric + Add<Output = T> + Sub<Output = T>> Logic for MovingSum<T> {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.values, &mut self.window.values);
        self.sum.valid.next = self.values.valid.val();
        if self.values.valid.val() {
            self.sum.data.next =
                self.sum.data.val() + self.values.data.val() - self.window.oldest.val();
        }
        self.primed.next = self.window.primed.val();
    }
}
