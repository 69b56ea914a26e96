use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Scale;

use super::formats::{PRODUCT, SAMPLE};
use crate::downlink::{BLOCK, CHANNEL_GAIN, TERM_SIZE};
use crate::protocol::{FULL_SCALE, UNIT};

const COUNT: Format = Format::up_to(BLOCK);
/// Of |I| + |Q| over all terms.
const SUM: Format = unsigned(PRODUCT.bits() + COUNT.bits());
/// The sum is halved until it has this many bits: a leading 1, and the eighths of its octave.
const MANTISSA_BITS: usize = 4;
const EIGHTH_BITS: usize = MANTISSA_BITS - 1;
const HALVINGS: Format = Format::up_to(SUM.bits() - MANTISSA_BITS);
/// A part is shifted by whole steps of 2^STEP_BITS bits, and the factor does the rest of the halvings.
const STEP_BITS: usize = 2;
/// The steps keep this many fraction bits, so that any part up to the sum just fits an operand.
const OPERAND: Format = signed(18);
const KEPT_BITS: usize = OPERAND.bits() - 1 - MANTISSA_BITS - ((1 << STEP_BITS) - 1);
const FACTOR: Format = unsigned(12);
const FACTOR_FRACTION: usize = 4;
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
    /// High for one clock, 40 or more after the last term, to send them.
    pub send: Input<bool>,
    /// The block, in which unit power is 8192 counts. It saturates.
    pub scaled: StreamOut<Iq>,
    /// The terms' summed size in quarters of an octave, from 40 clocks after the last. It is at least 12.
    pub level: Output,
    store: Ram<Iq>,
    count: Reg,
    size: Reg,
    is_sized: Reg<bool>,
    sum: Reg,
    /// The sum, as it is halved after each term.
    mantissa: Reg,
    halvings: Reg,
    is_summed: Reg<bool>,
    sending: Reg<bool>,
    /// Counts the parts: I, then Q.
    step: Reg,
    /// Bit n: a term's first address was read n + 1 clocks ago.
    read: Reg,
    was_stored: Reg<bool>,
    operand: Reg,
    /// By the halvings that the steps leave, above the mantissa's eighths.
    factors: Table,
    factor: Reg,
    product: Reg,
    part: Narrow,
    last_step: Const,
    mantissa_bits: Const,
    step_bits: Const,
    kept_bits: Const,
    sign_bit: Const,
}

impl TermStore {
    /// Clocks from `send` to the last of the block.
    pub const LATENCY: usize = 1 + 2 * (BLOCK - 1) + TO_SCALED;

    /// From a level to the power of one of the broadcast channel's resource elements.
    pub fn scale() -> Scale {
        let full_scale = TERM_SIZE * CHANNEL_GAIN * (2.0 * FULL_SCALE).powi(2);
        // The level is the logarithm of a power as `Logarithm` gives it, without the last bit.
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
        let factor = |index: u32| {
            let mantissa = f64::from(1 << EIGHTH_BITS | index & ((1 << EIGHTH_BITS) - 1)) + 0.5;
            let halved = UNIT * TERM_SIZE / mantissa / f64::from(1 << (index >> EIGHTH_BITS));
            (halved / f64::from(1 << (KEPT_BITS - FACTOR_FRACTION))).round() as i64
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
            mantissa: Reg::new(SUM),
            halvings: Reg::new(HALVINGS),
            is_summed: Reg::default(),
            sending: Reg::default(),
            step: Reg::new(COUNT.widened(1)),
            read: Reg::new(unsigned(TO_SCALED - 1)),
            was_stored: Reg::default(),
            operand: Reg::data(OPERAND),
            factors: Table::new((0..1 << (STEP_BITS + EIGHTH_BITS)).map(factor)),
            factor: Reg::data(FACTOR),
            product: Reg::data(OPERAND.widened(FACTOR.bits())),
            part: Narrow::new(FACTOR_FRACTION, SAMPLE),
            last_step: Const::count(2 * BLOCK - 1),
            mantissa_bits: Const::count(MANTISSA_BITS),
            step_bits: Const::count(STEP_BITS),
            kept_bits: Const::count(KEPT_BITS),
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

        let (mantissa, halvings) = (self.mantissa.val(), self.halvings.val());
        self.is_summed.next = self.is_sized.val();
        if self.is_summed.val() {
            self.mantissa.next = self.sum.val();
            self.halvings.next = 0;
        } else if (mantissa >> self.mantissa_bits.val()) != 0 {
            self.mantissa.next = mantissa >> 1;
            self.halvings.next = halvings + 1;
        }
        let eighth_bits = self.mantissa_bits.val() - 1;
        let eighths = mantissa & ((1 << eighth_bits) - 1);
        let left_over = halvings & ((1 << self.step_bits.val()) - 1);
        self.level.next = (((halvings + eighth_bits) << eighth_bits) | eighths) >> 1;
        self.factor.next = self.factors.at((left_over << eighth_bits) | eighths);

        let (step, read) = (self.step.val(), self.read.val());
        self.step.next = if self.sending.val() { step + 1 } else { 0 };
        self.sending.next = self.send.val() || self.sending.val() && step != self.last_step.val();
        store.read_enable.next = self.sending.val();
        store.read_address.next = step >> 1;
        self.was_stored.next = (step >> 1) < self.count.val();
        self.read.next = (read << 1) | (self.sending.val() && !step.get_bit(0)).to_bits();

        let part =
            if read.get_bit(0) { store.read_data.val().re } else { store.read_data.val().im };
        let steps = (halvings >> self.step_bits.val()) << self.step_bits.val();
        self.operand.next =
            if self.was_stored.val() { (part << self.kept_bits.val()) >> steps } else { 0 };
        self.product.next = self.operand.val() * self.factor.val();
        self.part.next = self.product.val();
        // I passes through the place of Q on its way to its own.
        self.scaled.data.next = self.scaled.data.val().im + J * self.part.val();
        self.scaled.valid.next = read.get_bit(3);
    }
}
