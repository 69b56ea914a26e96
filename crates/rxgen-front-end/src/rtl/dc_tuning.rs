use rxgen_hdl::prelude::*;

use crate::plan::{DC_PHASE_BITS, Plan};

/// What a tuning turns by in one output sample: its product with the ratio of the rates.
///
/// It multiplies over and over, one bit of the tuning a clock, from the top.
/// Latency: at most twice the tuning's bits, and 2 clocks.
#[derive(Module)]
pub struct DcTuning {
    /// Signed, as a share of the input rate.
    pub tune: Input,
    /// In 1/2^32 of a turn, rounded.
    pub turns: OutputReg,
    /// The bits that are still to come, and how many.
    factor: Reg,
    remaining: Reg,
    /// The fraction of a turn so far.
    product: Reg,
    ratio: Const,
    tune_bits: Const,
    /// Of the product, below those of `turns`.
    dropped_bits: Const,
}

impl DcTuning {
    /// After reset it gives the value for the tuning that the plan has for `channel`.
    pub fn new(plan: &Plan, channel: usize) -> Self {
        let (tune, turns) = (signed(plan.tuning_bits()), signed(DC_PHASE_BITS));
        let (ratio, fraction_bits) = plan.exact_ratio();
        // At least one bit is dropped, and rounds.
        let product_bits = (tune.bits() + fraction_bits).max(turns.bits() + 1);
        let ratio = ratio << (product_bits - tune.bits() - fraction_bits);
        let (product, dropped_bits) = (unsigned(product_bits), product_bits - turns.bits());
        let planned = product.wrap(plan.tuning(channel).wrapping_mul(ratio));
        Self {
            tune: Input::new(tune),
            turns: OutputReg::new(turns).reset_to(((planned >> (dropped_bits - 1)) + 1) >> 1),
            factor: Reg::data(tune),
            remaining: Reg::new(Format::up_to(tune.bits())),
            product: Reg::new(product).reset_to(planned),
            ratio: Const::new(product.wrap(ratio)),
            tune_bits: Const::count(tune.bits()),
            dropped_bits: Const::count(dropped_bits),
        }
    }
}

impl Logic for DcTuning {
    #[hdl_gen]
    fn update(&mut self) {
        let (product, remaining) = (self.product.val(), self.remaining.val());
        if remaining == 0 {
            self.turns.next = ((product >> (self.dropped_bits.val() - 1)) + 1) >> 1;
            // The sign bit counts against the others.
            self.product.next = if self.tune.val() < 0 { -self.ratio.val() } else { 0 };
            self.factor.next = self.tune.val() << 1;
            self.remaining.next = self.tune_bits.val() - 1;
        } else {
            self.product.next =
                (product << 1) + (if self.factor.val() < 0 { self.ratio.val() } else { 0 });
            self.factor.next = self.factor.val() << 1;
            self.remaining.next = remaining - 1;
        }
    }
}
