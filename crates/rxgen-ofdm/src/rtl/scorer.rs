use rxgen_hdl::prelude::*;

use super::SYMBOL;
use super::block_memory::Amplitude;
use crate::method::Method;

/// From the last symbol to `done`.
pub const LATENCY: usize = 10;
/// Stages between a symbol's weight and its error.
const WEIGHT_STAGES: usize = 5;

/// Decides one axis of a symbol whose points lie at odd multiples of 64. Latency: 3 clocks.
#[derive(Module)]
struct Axis {
    part: Input,
    /// Of the outermost point: 0, 1 or 3.
    last_ring: Input,
    /// The error is limited to 127, so that an outlier cannot outweigh a block.
    squared_error: OutputReg,
    /// The square of the point, in units of 64.
    power: OutputReg,
    size: Reg,
    ring: Wire,
    limited: Narrow,
    error: Reg,
    decided: Reg,
}

impl Default for Axis {
    fn default() -> Self {
        Self {
            part: Input::new(signed(14)),
            last_ring: Input::new(unsigned(2)),
            squared_error: OutputReg::data(unsigned(14)),
            power: OutputReg::data(unsigned(6)),
            size: Reg::data(unsigned(13)),
            ring: Wire::new(unsigned(2)),
            limited: Narrow::new(0, signed(8)),
            error: Reg::data(signed(8)),
            decided: Reg::data(unsigned(2)),
        }
    }
}

impl Logic for Axis {
    #[hdl_gen]
    fn update(&mut self) {
        self.size.next = self.part.val();
        if self.part.val() < 0 {
            self.size.next = -self.part.val();
        }
        self.ring.next = self.size.val() >> 7;
        if (self.size.val() >> 7) > self.last_ring.val() {
            self.ring.next = self.last_ring.val();
        }
        self.limited.next = self.size.val() - ((self.ring.val() << 7) | 64);
        self.error.next = self.limited.val();
        self.decided.next = self.ring.val();
        self.squared_error.next = self.error.val() * self.error.val();
        match self.decided.val() {
            0 => self.power.next = 1,
            1 => self.power.next = 9,
            2 => self.power.next = 25,
            _ => self.power.next = 49,
        }
    }
}

/// Turns a block back by one candidate, and sums its errors against the hard decisions.
///
/// It takes a symbol a clock. A symbol that is exactly zero counts as absent.
#[derive(Module)]
pub struct Scorer {
    pub clear: Input<bool>,
    pub symbols: StreamIn<Iq>,
    /// With a symbol: it ends the block, or is the first or the second term of a pair.
    pub last: Input<bool>,
    pub first_term: Input<bool>,
    pub second_term: Input<bool>,
    /// The candidate, times 1024 times the RMS of the modulation's points.
    pub cosine: Input,
    pub sine: Input,
    /// 1 to 3.
    pub modulation: Input,
    pub done: OutputReg<bool>,
    /// Weighted sums of the squared errors, and of the points' power in units of 64 squared.
    pub error: OutputReg,
    pub power: OutputReg,
    pub count: OutputReg,
    operand: Reg<Iq>,
    factor: Reg<Iq>,
    products: Vec<Reg<Iq>>,
    turned: Reg<Iq>,
    axes: Vec<Axis>,
    /// Bit n, of the input n + 1 clocks ago.
    present: Reg,
    counted: Reg,
    seconds: Reg,
    lasts: Reg,
    amplitude: Vec<Amplitude>,
    weight: Narrow,
    weights: Vec<Reg>,
    symbol_error: Reg,
    symbol_power: Reg,
    weighted_error: Reg,
    weighted_power: Reg,
    by_snr: Const<bool>,
}

impl Scorer {
    pub fn new(method: Method) -> Self {
        let (count, weight_bits) =
            (Format::up_to(method.subset), if method.weighted { 4 } else { 0 });
        Self {
            clear: Input::default(),
            symbols: StreamIn::new(SYMBOL),
            last: Input::default(),
            first_term: Input::default(),
            second_term: Input::default(),
            cosine: Input::new(signed(14)),
            sine: Input::new(signed(14)),
            modulation: Input::new(unsigned(2)),
            done: OutputReg::default(),
            error: OutputReg::data(count.widened(15 + weight_bits)),
            power: OutputReg::data(count.widened(7 + weight_bits)),
            count: OutputReg::data(count),
            operand: Reg::data(SYMBOL),
            factor: Reg::data(signed(14)),
            products: several(2, || Reg::data(signed(26))),
            turned: Reg::data(signed(17)),
            axes: several(2, Axis::default),
            present: Reg::new(unsigned(1)),
            counted: Reg::new(unsigned(8)),
            seconds: Reg::new(unsigned(2)),
            lasts: Reg::new(unsigned(8)),
            amplitude: several(method.weighted.into(), Amplitude::default),
            weight: Narrow::new(0, unsigned(4)),
            weights: several(WEIGHT_STAGES, || Reg::data(unsigned(4))),
            symbol_error: Reg::data(unsigned(15)),
            symbol_power: Reg::data(unsigned(7)),
            weighted_error: Reg::data(unsigned(15 + weight_bits)),
            weighted_power: Reg::data(unsigned(7 + weight_bits)),
            by_snr: Const::new(method.by_snr),
        }
    }
}

impl Logic for Scorer {
    #[hdl_gen]
    fn update(&mut self) {
        self.operand.next = self.symbols.data.val();
        self.factor.next = self.cosine.val() - J * self.sine.val();
        if self.second_term.val() {
            self.factor.next = self.cosine.val() + J * self.sine.val();
        }
        self.products[0].next = self.operand.val() * self.factor.iq().re;
        self.products[1].next = self.operand.val() * self.factor.iq().im;
        // Three fraction bits, with half of the next bit up for rounding.
        self.turned.next =
            4 + J * 4 + (self.products[0].val() >> 10) + J * (self.products[1].val() >> 10);
        if self.seconds.val().get_bit(1) {
            self.turned.next = self.turned.val()
                + (self.products[0].val() >> 10)
                + J * (self.products[1].val() >> 10);
        }
        self.axes[0].part.next = self.turned.iq().re >> 3;
        self.axes[1].part.next = self.turned.iq().im >> 3;
        for n in 0..2 {
            self.axes[n].last_ring.next = (1 << self.modulation.val() >> 1) - 1;
        }
        // The shifts keep Yosys from merging two multipliers and their adder, which it does wrongly.
        self.symbol_error.next = ((self.axes[0].squared_error.val() >> 1)
            + (self.axes[1].squared_error.val() >> 1))
            << 1;
        match self.modulation.val() {
            2 => self.symbol_power.next = 10,
            3 => self.symbol_power.next = 42,
            _ => self.symbol_power.next = 2,
        }
        if self.by_snr.val() {
            self.symbol_power.next = self.axes[0].power.val() + self.axes[1].power.val();
        }

        self.weighted_error.next = self.symbol_error.val();
        self.weighted_power.next = self.symbol_power.val();
        self.weight.next = 0;
        for n in 0..self.amplitude.len() {
            self.amplitude[n].value.next = self.symbols.data.val();
            self.weight.next = (self.amplitude[n].size.val() + 64) >> 7;
            if self.seconds.val().get_bit(1) {
                self.weight.next =
                    self.weights[0].val() + ((self.amplitude[n].size.val() + 64) >> 7);
            }
            self.weighted_error.next = self.symbol_error.val() * self.weights[4].val();
            self.weighted_power.next = self.symbol_power.val() * self.weights[4].val();
        }
        self.weights[0].next = self.weight.val();
        for n in 1..self.weights.len() {
            self.weights[n].next = self.weights[n - 1].val();
        }

        self.present.next =
            (self.symbols.data.iq().re != 0 || self.symbols.data.iq().im != 0).to_bits();
        self.counted.next = (self.counted.val() << 1)
            | (self.symbols.valid.val()
                && !self.first_term.val()
                && (self.symbols.data.iq().re != 0
                    || self.symbols.data.iq().im != 0
                    || self.second_term.val() && self.present.val() == 1))
                .to_bits();
        self.seconds.next = (self.seconds.val() << 1) | self.second_term.val().to_bits();
        self.lasts.next =
            (self.lasts.val() << 1) | (self.symbols.valid.val() && self.last.val()).to_bits();
        self.done.next = self.lasts.val().get_bit(7);
        if self.clear.val() {
            self.error.next = 0;
            self.power.next = 0;
            self.count.next = 0;
        } else if self.counted.val().get_bit(7) {
            self.error.next = self.error.val() + self.weighted_error.val();
            self.power.next = self.power.val() + self.weighted_power.val();
            self.count.next = self.count.val() + 1;
        }
    }
}
