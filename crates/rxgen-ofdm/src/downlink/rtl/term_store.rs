use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Scale;

use super::formats::{PRODUCT, SAMPLE};
use crate::downlink::{BLOCK, CHANNEL_GAIN, TERM_SIZE};
use crate::protocol::{FULL_SCALE, UNIT};

const COUNT: Format = Format::up_to(BLOCK);
/// Of |I| + |Q| over all terms.
const SUM: Format = unsigned(PRODUCT.bits() + COUNT.bits());
/// A part is first brought to about 2^SHIFT_BITS over the sum, and then times a factor with FACTOR_BITS of fraction.
const SHIFT_BITS: usize = 18;
const FACTOR_BITS: usize = 5;
const FACTOR: Format = unsigned(8);
const EIGHTH_BITS: usize = 3;
/// Clocks from a term's address to the scaled term.
const TO_SCALED: usize = 5;

/// Keeps a frame's terms, and sends them as one block of 240 whose points have unit power.
///
/// The gain comes from the terms' summed size, to 0.6 dB. Zeros fill the block up.
///
/// Terms come at least 2 clocks apart, and leave every other clock. Latency: 484 clocks from `send`
/// to the last of the block.
#[derive(Module)]
pub struct TermStore {
    /// Forgets the terms.
    pub clear: Input<bool>,
    /// Up to 240, on any scale.
    pub terms: StreamIn<Iq>,
    /// High for one clock, 3 or more after the last term.
    pub send: Input<bool>,
    /// Unit power is 8192 counts. Saturated.
    pub scaled: StreamOut<Iq>,
    /// The terms' summed size in quarters of an octave, from 3 clocks after the last.
    pub level: Output,
    store: Ram<Iq>,
    count: Reg,
    size: Reg,
    is_sized: Reg<bool>,
    sum: Reg,
    logarithm: Logarithm,
    sending: Reg<bool>,
    /// Counts the parts: I, then Q.
    step: Reg,
    /// Bit n: a term's first address was read n + 1 clocks ago; and it was of a stored term.
    read: Reg,
    was_stored: Reg<bool>,
    shifted: Narrow,
    operand: Reg,
    /// By the eighth of an octave that the sum lies in.
    factors: Table,
    factor: Reg,
    product: Reg,
    part: Narrow,
    last_step: Const,
    shift_bits: Const,
    eighth_bits: Const,
    sign_bit: Const,
}

impl TermStore {
    /// Clocks from `send` to the last of the block.
    pub const LATENCY: usize = 1 + 2 * (BLOCK - 1) + TO_SCALED;

    /// From a level to the power of one of the broadcast channel's resource elements.
    pub fn scale() -> Scale {
        let full_scale = TERM_SIZE * CHANNEL_GAIN * (2.0 * FULL_SCALE).powi(2);
        // The logarithm is of a power, and the level drops its last bit.
        let offset = (Logarithm::offset_db(full_scale) + Logarithm::DB_PER_EIGHTH / 2.0) / 2.0;
        Scale {
            unit: "dBFS",
            scale: Logarithm::DB_PER_EIGHTH,
            offset: (100.0 * offset).round() / 100.0,
        }
    }
}

impl Default for TermStore {
    fn default() -> Self {
        let factor = |eighth: u32| {
            let mantissa = 1.0 + (f64::from(eighth) + 0.5) / f64::from(1 << EIGHTH_BITS);
            (UNIT * TERM_SIZE / f64::from(1 << (SHIFT_BITS - FACTOR_BITS)) / mantissa).round()
                as i64
        };
        Self {
            clear: Input::default(),
            terms: StreamIn::new(PRODUCT),
            send: Input::default(),
            scaled: StreamOut::new(SAMPLE),
            level: Output::new(unsigned(8)),
            store: Ram::new(COUNT.bits(), PRODUCT),
            count: Reg::new(COUNT),
            size: Reg::data(unsigned(PRODUCT.bits())),
            is_sized: Reg::default(),
            sum: Reg::new(SUM),
            logarithm: Logarithm::new(SUM.bits()),
            sending: Reg::default(),
            step: Reg::new(COUNT.widened(1)),
            read: Reg::new(unsigned(TO_SCALED - 1)),
            was_stored: Reg::default(),
            shifted: Narrow::new(0, SAMPLE),
            operand: Reg::data(SAMPLE),
            factors: Table::new((0..1 << EIGHTH_BITS).map(factor)),
            factor: Reg::data(FACTOR),
            product: Reg::data(SAMPLE.widened(FACTOR.bits())),
            part: Narrow::new(FACTOR_BITS, SAMPLE),
            last_step: Const::count(2 * BLOCK - 1),
            shift_bits: Const::count(SHIFT_BITS),
            eighth_bits: Const::count(EIGHTH_BITS),
            sign_bit: Const::count(PRODUCT.bits() - 1),
        }
    }
}

impl Logic for TermStore {
    #[hdl_gen]
    fn update(&mut self) {
        let (term, store) = (self.terms.data.val(), &mut self.store);
        store.write_enable.next = self.terms.valid.val();
        store.write_address.next = self.count.val();
        store.write_data.next = term;
        // Inverting the bits negates to within one, with no adder.
        self.size.next = (term.re ^ (term.re >> self.sign_bit.val()))
            + (term.im ^ (term.im >> self.sign_bit.val()));
        self.is_sized.next = self.terms.valid.val();
        if self.is_sized.val() {
            self.count.next = self.count.val() + 1;
            self.sum.next = self.sum.val() + self.size.val();
        }
        if self.clear.val() {
            self.count.next = 0;
            self.sum.next = 0;
        }
        self.logarithm.values.valid.next = true;
        self.logarithm.values.data.next = self.sum.val();
        let eighths = self.logarithm.eighths.data.val();
        self.level.next = eighths >> 1;

        let (step, read) = (self.step.val(), self.read.val());
        self.step.next = if self.sending.val() { step + 1 } else { 0 };
        self.sending.next = self.send.val() || self.sending.val() && step != self.last_step.val();
        store.read_enable.next = self.sending.val();
        store.read_address.next = step >> 1;
        self.was_stored.next = (step >> 1) < self.count.val();
        self.read.next = (read << 1) | (self.sending.val() && !step.get_bit(0)).to_bits();

        let part =
            if read.get_bit(0) { store.read_data.val().re } else { store.read_data.val().im };
        self.shifted.next = (part << self.shift_bits.val()) >> (eighths >> self.eighth_bits.val());
        self.operand.next = if self.was_stored.val() { self.shifted.val() } else { 0 };
        self.factor.next = self.factors.at(eighths & ((1 << self.eighth_bits.val()) - 1));
        self.product.next = self.operand.val() * self.factor.val();
        self.part.next = self.product.val();
        // I passes through the place of Q on its way to its own.
        self.scaled.data.next = self.scaled.data.val().im + J * self.part.val();
        self.scaled.valid.next = read.get_bit(3);
    }
}
