use rxgen_hdl::prelude::*;

use super::formats::{COSINE, MODULATION, SYMBOL};
use super::slicer::Slicer;
use super::symbol_rotator::SymbolRotator;
use super::weigher::Weigher;
use crate::method::Method;
use crate::protocol::Modulation;

/// Clocks from a symbol to its error over both axes, and to that error times its weight.
const TO_ERROR: usize = SymbolRotator::LATENCY + Slicer::LATENCY + 1;
const TO_WEIGHTED: usize = TO_ERROR + 1;

/// Turns a block back by one candidate, and sums its errors against the hard decisions.
///
///   symbols - rotator - slicers for I and Q - times the weight - sums
///      +------------- weigher, if any ----------------+
///
/// It takes a symbol on any clock, and a pair's terms on successive ones. A symbol that is exactly
/// zero counts as absent. Latency from the last symbol: 9 clocks.
#[derive(Module)]
pub struct Scorer {
    /// Sets the sums to zero.
    pub clear: Input<bool>,
    /// Unit power is 512.
    pub symbols: StreamIn<Iq>,
    /// With a symbol: it ends the block.
    pub last: Input<bool>,
    /// With a symbol: it is the first term of a pair.
    pub first_term: Input<bool>,
    /// With a symbol: it is the second.
    pub second_term: Input<bool>,
    /// Of the candidate, times 1024 times the RMS of the odd numbers at which the points lie.
    pub cosine: Input,
    /// The candidate's sine, on the same scale.
    pub sine: Input,
    /// 1 QPSK, 2 16QAM, 3 64QAM. It holds still.
    pub modulation: Input,
    /// High for one clock when the sums hold the last symbol.
    pub done: OutputReg<bool>,
    /// The weighted sum of the squared errors, with the points at odd multiples of 64.
    pub error: OutputReg,
    /// The weighted sum of the points' power, with them at the odd numbers.
    pub power: OutputReg,
    /// The symbols that were present.
    pub count: OutputReg,
    rotator: SymbolRotator,
    i_slicer: Slicer,
    q_slicer: Slicer,
    weigher: Option<Weigher>,
    symbol_error: Reg,
    symbol_power: Reg,
    weighted_error: Reg,
    weighted_power: Reg,
    /// The term of the clock before was not zero.
    was_present: Reg<bool>,
    /// Bit n: a symbol that counts, or a block's last, came n + 1 clocks ago.
    counted: Reg,
    closed: Reg,
    /// By modulation.
    mean_powers: Table,
    /// The power is that of the decisions, and not the constellation's mean.
    by_snr: Const<bool>,
    guard_bits: Const,
    to_weighted: Const,
}

impl Scorer {
    /// Clocks from the last symbol to `done`.
    pub const LATENCY: usize = TO_WEIGHTED + 1;

    pub fn new(method: Method) -> Self {
        let count = Format::up_to(method.subset);
        let weigher =
            (method.weight_power > 0).then(|| Weigher::new(TO_ERROR, method.weight_power == 2));
        let weight_bits = weigher.as_ref().map_or(0, |weigher| weigher.weight.format().bits());
        let (error, power) = (Slicer::SQUARED_ERROR.widened(1), Slicer::POWER.widened(1));
        // No modulation has the code 0.
        let by_code = [Modulation::Qpsk].into_iter().chain(Modulation::ALL);
        Self {
            clear: Input::default(),
            symbols: StreamIn::new(SYMBOL),
            last: Input::default(),
            first_term: Input::default(),
            second_term: Input::default(),
            cosine: Input::new(COSINE),
            sine: Input::new(COSINE),
            modulation: Input::new(MODULATION),
            done: OutputReg::default(),
            error: OutputReg::data(count.widened(error.bits() + weight_bits)),
            power: OutputReg::data(count.widened(power.bits() + weight_bits)),
            count: OutputReg::data(count),
            rotator: SymbolRotator::default(),
            i_slicer: Slicer::default(),
            q_slicer: Slicer::default(),
            weigher,
            symbol_error: Reg::data(error),
            symbol_power: Reg::data(power),
            weighted_error: Reg::data(error.widened(weight_bits)),
            weighted_power: Reg::data(power.widened(weight_bits)),
            was_present: Reg::default(),
            counted: Reg::new(unsigned(TO_WEIGHTED)),
            closed: Reg::new(unsigned(TO_WEIGHTED)),
            mean_powers: Table::new(by_code.map(|modulation| modulation.power() as i64)),
            by_snr: Const::new(method.by_snr),
            guard_bits: Const::count(SymbolRotator::GUARD_BITS),
            to_weighted: Const::count(TO_WEIGHTED),
        }
    }
}

impl Logic for Scorer {
    #[hdl_gen]
    fn update(&mut self) {
        let term = &self.symbols.data;
        self.rotator.term.next = term.val();
        self.rotator.is_second.next = self.second_term.val();
        self.rotator.cosine.next = self.cosine.val();
        self.rotator.sine.next = self.sine.val();

        let (i, q) = (&mut self.i_slicer, &mut self.q_slicer);
        let turned = self.rotator.turned.val() >> self.guard_bits.val();
        i.part.next = turned.re;
        q.part.next = turned.im;
        i.modulation.next = self.modulation.val();
        q.modulation.next = self.modulation.val();
        // The shifts keep Yosys from merging two multipliers and their adder, which it does wrongly.
        self.symbol_error.next = ((i.squared_error.val() >> 1) + (q.squared_error.val() >> 1)) << 1;
        self.symbol_power.next = if self.by_snr.val() {
            i.power.val() + q.power.val()
        } else {
            self.mean_powers.at(self.modulation.val())
        };

        if let Some(weigher) = &mut self.weigher {
            weigher.term.next = term.val();
            weigher.is_second.next = self.second_term.val();
            self.weighted_error.next = self.symbol_error.val() * weigher.weight.val();
            self.weighted_power.next = self.symbol_power.val() * weigher.weight.val();
        } else {
            self.weighted_error.next = self.symbol_error.val();
            self.weighted_power.next = self.symbol_power.val();
        }

        // A pair counts once, with its second term, unless both are zero.
        let term_is_present = term.val().re != 0 || term.val().im != 0;
        let is_present = term_is_present || self.second_term.val() && self.was_present.val();
        let counts = self.symbols.valid.val() && !self.first_term.val() && is_present;
        let closes = self.symbols.valid.val() && self.last.val();
        self.was_present.next = term_is_present;
        self.counted.next = (self.counted.val() << 1) | counts.to_bits();
        self.closed.next = (self.closed.val() << 1) | closes.to_bits();

        self.done.next = self.closed.val().get_bit(self.to_weighted.val() - 1);
        if self.clear.val() {
            self.error.next = 0;
            self.power.next = 0;
            self.count.next = 0;
        } else if self.counted.val().get_bit(self.to_weighted.val() - 1) {
            self.error.next = self.error.val() + self.weighted_error.val();
            self.power.next = self.power.val() + self.weighted_power.val();
            self.count.next = self.count.val() + 1;
        }
    }
}
