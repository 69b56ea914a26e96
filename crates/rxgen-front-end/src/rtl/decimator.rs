use rxgen_hdl::prelude::*;

use super::stage::{StagePorts, stage};
use crate::shapes::DecimatorShape;

/// Cascaded integrator-comb decimator: several moving sums in a row, of which one in `ratio` is kept.
///
/// The sums wrap, and the combs undo that. The last integrator starts anew for each output, which saves
/// a comb. Low bits are dropped before the combs, which push the error away from the channel.
/// Samples may come on every clock. Latency: a clock for each order.
#[derive(Module)]
pub struct Decimator {
    #[flatten]
    ports: StagePorts,
    integrators: Vec<Reg<Iq>>,
    /// The last integrator, since the last output.
    sum: Reg<Iq>,
    /// Samples in it.
    count: Reg,
    is_first: Reg<bool>,
    /// Bit n: comb n has a new input.
    pending: Reg,
    /// Each comb's input before this one, inverted: a subtraction would need an inverter for each bit.
    earlier: Vec<Reg<Iq>>,
    /// Each comb's input. The last comb gives the result.
    differences: Vec<Reg<Iq>>,
    last_count: Const,
    dropped_bits: Const,
}

impl Decimator {
    pub fn new(shape: DecimatorShape) -> Self {
        let (wide, narrow) = (signed(shape.sum_bits()), signed(shape.output_bits));
        let combs = shape.order - 1;
        Self {
            ports: StagePorts::new(shape.input_bits, shape.output_bits),
            integrators: several(combs, || Reg::new(wide)),
            sum: Reg::data(wide),
            count: Reg::new(Format::up_to(shape.ratio - 1)),
            is_first: Reg::default().reset_to(true),
            pending: Reg::new(unsigned(combs)),
            earlier: several(combs, || Reg::new(narrow).reset_to(Iq::new(-1, -1))),
            differences: several(combs - 1, || Reg::data(narrow)),
            last_count: Const::count(shape.ratio - 1),
            dropped_bits: Const::count(shape.dropped_bits),
        }
    }

    /// Clocks from the last sample of an output to that output.
    pub const fn latency(shape: &DecimatorShape) -> usize {
        shape.order
    }
}

stage!(Decimator);

impl Logic for Decimator {
    #[hdl_gen]
    fn update(&mut self) {
        let (is_new, is_last) =
            (self.ports.samples.valid.val(), self.count.val() == self.last_count.val());
        let last = self.integrators.len() - 1;
        if is_new {
            self.integrators[0].next = self.integrators[0].val() + self.ports.samples.data.val();
            for n in 1..self.integrators.len() {
                self.integrators[n].next =
                    self.integrators[n].val() + self.integrators[n - 1].val();
            }
            let integral = self.integrators[last].val();
            self.sum.next = if self.is_first.val() { integral } else { self.sum.val() + integral };
            self.count.next = if is_last { 0 } else { self.count.val() + 1 };
            self.is_first.next = is_last;
        }

        self.pending.next = (self.pending.val() << 1) | (is_new && is_last).to_bits();
        for n in 0..self.earlier.len() {
            let value = if n == 0 {
                self.sum.val() >> self.dropped_bits.val()
            } else {
                self.differences[n - 1].val()
            };
            if self.pending.val().get_bit(n as i64) {
                self.earlier[n].next = (!value.re) + J * (!value.im);
            }
            // The 1 that makes the inversion a negation enters below the lowest bit.
            let earlier = self.earlier[n].val();
            let difference = ((((value.re << 1) | 1) + ((earlier.re << 1) | 1)) >> 1)
                + J * ((((value.im << 1) | 1) + ((earlier.im << 1) | 1)) >> 1);
            if n == last {
                self.ports.results.data.next = difference;
            } else {
                self.differences[n].next = difference;
            }
        }
        self.ports.results.valid.next = self.pending.val().get_bit(last as i64);
    }
}
