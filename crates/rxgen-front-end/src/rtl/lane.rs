use rxgen_hdl::prelude::*;

use super::scheduler::Scheduler;
use super::weights::{Weights, recoded};
use crate::shapes::ResamplerShape;

/// The widths of a factor that just fill a multiplier, of an iCE40 and of an ECP5.
const FULL_FACTORS: [usize; 2] = [16, 18];

/// What a lane is told. It is the scheduler's output, and the same for all lanes.
#[derive(Bundle)]
pub struct Orders {
    /// The input, of which each lane keeps a copy.
    pub samples: StreamIn<Iq>,
    /// With a sample: its place in the history.
    pub write_address: Input,
    /// High with each visit, which reads one product's operands.
    pub visiting: Input<bool>,
    /// With a visit: the address of the output's newest sample.
    pub newest: Input,
    /// With a visit: the output's set of weights.
    pub phase: Input,
    /// With a visit: which of the lane's products, counted from the newest sample.
    pub product: Input,
    /// The addresses have wrapped since reset. Until then, those before 0 stand for silence.
    pub has_wrapped: Input<bool>,
    /// One clock after a visit: its digit.
    pub digit: Input,
    /// Three clocks after a visit: its term is to be added.
    pub adding: Input<bool>,
    /// With `adding`: the term is the first of its digit.
    pub starts_digit: Input<bool>,
    /// With `adding`: the term is the first of its output.
    pub starts_output: Input<bool>,
}

/// One lane of the resampler: its own copy of the history, its share of the weights, and their sum.
///
/// Without multipliers it goes through its samples once for each digit of the weights, lowest first,
/// and quarters the sum between digits. Latency: 4 clocks from a visit to the sum.
#[derive(Module)]
pub struct Lane {
    #[flatten]
    pub orders: Orders,
    /// The terms of this output so far.
    pub sum: OutputReg<Iq>,
    /// One; or two, for the two samples that share a weight of a symmetric filter.
    histories: Vec<Ram<Iq>>,
    /// For each: the word that is read is from before reset.
    is_stale: Vec<Reg<bool>>,
    weights: Rom,
    operand: Reg<Iq>,
    /// The weight; or one digit of it, where 3 stands for -1.
    factor: Reg,
    term: Reg<Iq>,
    /// Without multipliers: the term was inverted, and lacks 1 to be negated.
    carry: Option<Reg<bool>>,
    /// How far before the newest sample this lane's first lies, and the partner of that.
    first_tap: Const,
    first_partner: Const,
    /// Bits of a weight's address that count the products, and a mask for the phase above them.
    product_bits: Const,
    phase_mask: Const,
    /// Of the sum of two samples, where it would not fit a multiplier.
    dropped_bits: Const,
    /// Below each term, for the quartering.
    guard_bits: Const,
}

impl Lane {
    /// Clocks from a visit: to the samples, the operands, the term and the sum.
    pub const LATENCY: usize = 4;

    pub fn new(
        shape: &ResamplerShape,
        weights: &Weights,
        scheduler: &Scheduler,
        index: usize,
    ) -> Self {
        let (data, each) = (signed(shape.input_bits), shape.products_per_lane());
        let (address, copies) = (scheduler.newest.format(), 1 + usize::from(shape.is_folded()));
        let product = scheduler.product.format();
        let entry = |weight: &i64| shape.digits.map_or(*weight, |digits| recoded(*weight, digits));
        let entries = weights.phases.iter().flat_map(|phase| {
            let own = phase[index * each..][..each].iter().map(entry);
            own.chain(std::iter::repeat(0)).take(1 << product.bits())
        });
        let table = Rom::new(entries);
        let operand = data.widened(copies - 1 - Self::dropped_bits(shape));
        let (factor, term) = match shape.digits {
            Some(_) => (unsigned(2), operand.widened(1 + Self::guard_bits(shape))),
            None => (table.data.format(), operand.widened(table.data.format().bits())),
        };
        Self {
            orders: Orders {
                samples: StreamIn::new(data),
                write_address: Input::new(address),
                visiting: Input::default(),
                newest: Input::new(address),
                phase: Input::new(scheduler.phase.format()),
                product: Input::new(product),
                has_wrapped: Input::default(),
                digit: Input::new(scheduler.digit.format()),
                adding: Input::default(),
                starts_digit: Input::default(),
                starts_output: Input::default(),
            },
            sum: OutputReg::data(match shape.digits {
                // The digits before have left at most a third of what one can add.
                Some(_) => Format::symmetric(term.min().abs() * each as i64 * 4 / 3 + 1),
                None => Format::symmetric(operand.min().abs() * weights.largest_sum()),
            }),
            histories: several(copies, || Ram::new(address.bits(), data)),
            is_stale: several(copies, || Reg::default().without_reset()),
            weights: table,
            operand: Reg::data(operand),
            factor: Reg::data(factor),
            term: Reg::data(term),
            carry: shape.digits.map(|_| Reg::default().without_reset()),
            first_tap: Const::count(index * each),
            first_partner: Const::count(shape.filter.taps - 1 - index * each),
            product_bits: Const::count(product.bits()),
            phase_mask: Const::hex((1 << shape.phase_bits) - 1),
            dropped_bits: Const::count(Self::dropped_bits(shape)),
            guard_bits: Const::count(Self::guard_bits(shape)),
        }
    }

    /// The bits after the point in the sum. It may be negative.
    pub fn fraction_bits(shape: &ResamplerShape, weights: &Weights) -> i32 {
        let quartered = 2 * (shape.digits.unwrap_or(1) - 1);
        weights.fraction_bits + Self::guard_bits(shape) as i32
            - (Self::dropped_bits(shape) + quartered) as i32
    }

    fn dropped_bits(shape: &ResamplerShape) -> usize {
        usize::from(
            shape.is_folded() && shape.digits.is_none() && FULL_FACTORS.contains(&shape.input_bits),
        )
    }

    /// Quartering rounds each lane's sum down, and the lanes' errors add up.
    fn guard_bits(shape: &ResamplerShape) -> usize {
        shape.digits.map_or(0, |_| 1 + shape.lanes.next_power_of_two().ilog2() as usize)
    }
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        // Reading.
        let orders = &self.orders;
        for n in 0..self.histories.len() {
            let place = if n == 0 {
                orders.newest.val() - orders.product.val() - self.first_tap.val()
            } else {
                orders.newest.val() + orders.product.val() - self.first_partner.val()
            };
            self.histories[n].write_enable.next = orders.samples.valid.val();
            self.histories[n].write_address.next = orders.write_address.val();
            self.histories[n].write_data.next = orders.samples.data.val();
            self.histories[n].read_enable.next = orders.visiting.val();
            self.histories[n].read_address.next = place;
            self.is_stale[n].next = place < 0 && !orders.has_wrapped.val();
        }
        let phase = orders.phase.val() & self.phase_mask.val();
        self.weights.address.next = (phase << self.product_bits.val()) | orders.product.val();

        // Operands.
        let sample = if self.is_stale[0].val() { ZERO } else { self.histories[0].read_data.val() };
        self.operand.next = sample;
        for n in 1..self.histories.len() {
            let partner =
                if self.is_stale[n].val() { ZERO } else { self.histories[n].read_data.val() };
            self.operand.next = (sample + partner) >> self.dropped_bits.val();
        }

        // The term, and the sum.
        let (operand, sum) = (self.operand.val() << self.guard_bits.val(), self.sum.val());
        if let Some(carry) = &mut self.carry {
            self.factor.next = self.weights.data.val() >> (orders.digit.val() << 1);
            carry.next = self.factor.val() == 3;
            self.term.next = match self.factor.val() {
                1 => operand,
                2 => operand << 1,
                3 => (!operand.re) + J * (!operand.im),
                _ => ZERO,
            };
            let kept = if orders.starts_output.val() {
                ZERO
            } else if orders.starts_digit.val() {
                sum >> 2
            } else {
                sum
            };
            // The carry enters below the lowest bit, so that one adder does it all.
            let (term, carried) = (self.term.val(), carry.val().to_bits());
            if orders.adding.val() {
                self.sum.next = ((((kept.re << 1) | 1) + ((term.re << 1) | carried)) >> 1)
                    + J * ((((kept.im << 1) | 1) + ((term.im << 1) | carried)) >> 1);
            }
        } else {
            self.factor.next = self.weights.data.val();
            self.term.next = self.operand.val() * self.factor.val();
            if orders.adding.val() {
                self.sum.next = if orders.starts_output.val() {
                    self.term.val()
                } else {
                    sum + self.term.val()
                };
            }
        }
    }
}
