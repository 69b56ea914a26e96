use rxgen_hdl::prelude::*;

use super::lane::Lane;
use super::scheduler::Scheduler;
use super::stage::{StagePorts, stage};
use super::weights::Weights;
use crate::shapes::{OUTPUT_BITS, ResamplerShape};

/// Channel filter and resampler in one: a polyphase FIR filter, at any ratio of rates.
///
/// Each set of weights is a whole low-pass filter, so a neighbour is rejected whatever the error of the
/// timing; that touches only the channel itself. The result is rounded and saturated to 16 bits.
///
/// ```text
/// samples - lanes: history x weights - total - results
///             ^-- scheduler
/// ```
///
/// Latency from an output's newest sample, if no other output is under way: 7 clocks, and 1 for each
/// visit. Several lanes take 1 more.
#[derive(Module)]
pub struct Resampler {
    #[flatten]
    ports: StagePorts,
    scheduler: Scheduler,
    lanes: Vec<Lane>,
    /// Bit n tells of the visit n + 1 clocks ago: that there was one, that it was its digit's first,
    /// that it was its output's first, and its last.
    visited: Reg,
    started_digit: Reg,
    started_output: Reg,
    ended: Reg,
    digit: Reg,
    /// Of the lanes up to each.
    subtotals: Vec<Wire<Iq>>,
    /// Of all, where there are several.
    total: Option<Reg<Iq>>,
    rounded: Narrow<Iq>,
    /// By which a sum with few bits is raised to the output's scale.
    raised_bits: Const,
    /// The bit of `visited` that goes with a lane's term, and of `ended` with what is rounded.
    adding_bit: Const,
    done_bit: Const,
}

impl Resampler {
    pub fn new(shape: &ResamplerShape) -> Self {
        let (scheduler, weights) = (Scheduler::new(shape), Weights::of(shape));
        let lanes: Vec<Lane> =
            (0..shape.lanes).map(|index| Lane::new(shape, &weights, &scheduler, index)).collect();
        let total = lanes[0].sum.format().widened(shape.lanes.next_power_of_two().ilog2() as usize);
        let fraction_bits = Lane::fraction_bits(shape, &weights);
        let until_term = unsigned(Lane::LATENCY - 1);
        Self {
            ports: StagePorts::new(shape.input_bits, OUTPUT_BITS),
            visited: Reg::new(until_term),
            started_digit: Reg::data(until_term),
            started_output: Reg::data(until_term),
            ended: Reg::new(unsigned(Self::total_latency(shape))),
            digit: Reg::data(scheduler.digit.format()),
            subtotals: several(shape.lanes, || Wire::new(total)),
            total: (shape.lanes > 1).then(|| Reg::data(total)),
            rounded: Narrow::new(fraction_bits.max(0) as usize, signed(OUTPUT_BITS)),
            raised_bits: Const::new((-fraction_bits).max(0).into()),
            adding_bit: Const::count(until_term.bits() - 1),
            done_bit: Const::count(Self::total_latency(shape) - 1),
            scheduler,
            lanes,
        }
    }

    /// Clocks from an output's newest sample to that output, if no other is under way.
    pub fn latency(shape: &ResamplerShape) -> usize {
        Scheduler::LATENCY + (shape.working_clocks() - 1) + Self::total_latency(shape) + 1
    }

    /// Clocks from the last visit to the total.
    fn total_latency(shape: &ResamplerShape) -> usize {
        Lane::LATENCY + usize::from(shape.lanes > 1)
    }
}

stage!(Resampler);

impl Logic for Resampler {
    #[hdl_gen]
    fn update(&mut self) {
        let scheduler = &mut self.scheduler;
        scheduler.storing.next = self.ports.samples.valid.val();
        let starts_digit = scheduler.product.val() == 0;
        let starts_output = starts_digit && scheduler.digit.val() == 0;
        self.visited.next = (self.visited.val() << 1) | scheduler.visiting.val().to_bits();
        self.started_digit.next = (self.started_digit.val() << 1) | starts_digit.to_bits();
        self.started_output.next = (self.started_output.val() << 1) | starts_output.to_bits();
        self.ended.next = (self.ended.val() << 1) | scheduler.is_last.val().to_bits();
        self.digit.next = scheduler.digit.val();

        for n in 0..self.lanes.len() {
            let orders = &mut self.lanes[n].orders;
            Stream::join(&mut self.ports.samples, &mut orders.samples);
            orders.write_address.next = scheduler.write_address.val();
            orders.visiting.next = scheduler.visiting.val();
            orders.newest.next = scheduler.newest.val();
            orders.phase.next = scheduler.phase.val();
            orders.product.next = scheduler.product.val();
            orders.has_wrapped.next = scheduler.has_wrapped.val();
            orders.digit.next = self.digit.val();
            orders.adding.next = self.visited.val().get_bit(self.adding_bit.val());
            orders.starts_digit.next = self.started_digit.val().get_bit(self.adding_bit.val());
            orders.starts_output.next = self.started_output.val().get_bit(self.adding_bit.val());
        }

        self.subtotals[0].next = self.lanes[0].sum.val();
        for n in 1..self.lanes.len() {
            self.subtotals[n].next = self.subtotals[n - 1].val() + self.lanes[n].sum.val();
        }
        let all = self.subtotals[self.lanes.len() - 1].val();
        if let Some(total) = &mut self.total {
            total.next = all;
            self.rounded.next = total.val() << self.raised_bits.val();
        } else {
            self.rounded.next = all << self.raised_bits.val();
        }
        self.ports.results.valid.next = self.ended.val().get_bit(self.done_bit.val());
        self.ports.results.data.next = self.rounded.val();
    }
}
