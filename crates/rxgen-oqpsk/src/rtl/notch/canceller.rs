use rxgen_hdl::prelude::*;

use super::formats::{GEAR, PREDICTION, RESIDUAL, TURN};
use crate::notch::GEARS;
use crate::rtl::formats::RAW;

/// Bits of a product that are kept below the unit of a sample, until two are added.
const GUARD_BITS: usize = 6;

/// A notch with one pole: predicts each sample from an estimate of the tone, and subtracts that.
///
/// ```text
/// prediction = tone * turn     residual = sample - prediction     tone = prediction + residual / 2^k
/// ```
///
/// The gear gives k. Two multipliers, one for each part of the tone, work three times a sample.
/// Samples come at least 6 clocks apart. Latency: 6 clocks.
#[derive(Module)]
pub struct ToneCanceller {
    /// The signal with the tone. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The tone's advance in one sample, with 15 fraction bits. Read a clock after the sample.
    pub turn: Input<Iq>,
    /// Read 5 clocks after the sample.
    pub gear: Input,
    /// Each sample less its prediction. Signed, 18 bits.
    pub residuals: StreamOut<Iq>,
    /// With a residual: its sample.
    pub sample: OutputReg<Iq>,
    /// With a residual: the tone that was expected in that sample.
    pub prediction: OutputReg<Iq>,
    /// 3 clocks after a sample: whether the one before it was ahead of the tone in phase.
    pub leads: StreamOut<bool>,
    /// Bit n: a sample came n + 1 clocks ago.
    stage: Reg,
    tone: Reg<Iq>,
    /// What the tone's I and Q are multiplied by, and the results.
    factor_i: Reg,
    factor_q: Reg,
    product_i: Reg,
    product_q: Reg,
    /// k - 1, which leaves one bit to round by.
    shift: Reg,
    corrected: Narrow<Iq>,
    shifts: Table,
    dropped_bits: Const,
    guard_bits: Const,
}

impl ToneCanceller {
    /// Clocks from a sample to its residual: factors, three products, their last sum, and the
    /// difference.
    pub const LATENCY: usize = 6;
    /// Clocks from a sample to when `turn` is read, and to `leads`.
    pub const TURN_READ: usize = 1;
    pub const LEAD_LATENCY: usize = 3;
}

impl Default for ToneCanceller {
    fn default() -> Self {
        let shifts = GEARS.map(|gear| gear.width_bits - 1);
        let product = RAW.widened(TURN.bits());
        Self {
            samples: StreamIn::new(RAW),
            turn: Input::new(TURN),
            gear: Input::new(GEAR),
            residuals: StreamOut::new(RESIDUAL),
            sample: OutputReg::new(RAW),
            prediction: OutputReg::data(PREDICTION),
            leads: StreamOut::default(),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            tone: Reg::new(RAW),
            factor_i: Reg::data(TURN),
            factor_q: Reg::data(TURN),
            product_i: Reg::data(product),
            product_q: Reg::data(product),
            shift: Reg::data(Format::up_to(shifts[GEARS.len() - 1])),
            corrected: Narrow::new(0, RAW),
            shifts: Table::new(shifts.map(|shift| shift as i64)),
            dropped_bits: Const::count(TURN.bits() - 1 - GUARD_BITS),
            guard_bits: Const::count(GUARD_BITS),
        }
    }
}

impl Logic for ToneCanceller {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = self.stage.val();
        self.stage.next = (stage << 1) | self.samples.valid.val().to_bits();

        // The factors give Im(sample conj(tone)) for the last sample, then I and Q of tone * turn.
        if self.samples.valid.val() {
            self.sample.next = self.samples.data.val();
            self.factor_i.next = self.sample.val().im;
            self.factor_q.next = self.sample.val().re;
        } else if stage.get_bit(0) {
            self.factor_i.next = self.turn.val().re;
            self.factor_q.next = self.turn.val().im;
        } else {
            self.factor_i.next = self.factor_q.val();
            self.factor_q.next = self.factor_i.val();
        }
        self.product_i.next = self.tone.val().re * self.factor_i.val();
        self.product_q.next = self.tone.val().im * self.factor_q.val();

        self.leads.valid.next = stage.get_bit(1);
        self.leads.data.next = self.product_i.val() > self.product_q.val();

        let half = 1 << (self.guard_bits.val() - 1);
        let from_i = (self.product_i.val() >> self.dropped_bits.val()) + half;
        let from_q = self.product_q.val() >> self.dropped_bits.val();
        let prediction = self.prediction.val();
        if stage.get_bit(2) {
            self.prediction.next = ((from_i - from_q) >> self.guard_bits.val()) + J * prediction.im;
        } else if stage.get_bit(3) {
            self.prediction.next = prediction.re + J * ((from_i + from_q) >> self.guard_bits.val());
        }

        self.residuals.valid.next = stage.get_bit(4);
        self.residuals.data.next = self.sample.val() - prediction;
        self.shift.next = self.shifts.at(self.gear.val());

        // In halves. The half that is set in the prediction rounds the sum.
        let halves = ((prediction.re << 1) | 1) + J * ((prediction.im << 1) | 1);
        self.corrected.next = (halves + (self.residuals.data.val() >> self.shift.val())) >> 1;
        if self.residuals.valid.val() {
            self.tone.next = self.corrected.val();
        }
    }
}
