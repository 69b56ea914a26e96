use rxgen_hdl::prelude::*;

use super::{AVERAGE, EnvelopeMeter, conjugate_mac, mac_shape};
use crate::method::{DOMINANT, Method};

/// Finds where in a symbol the preamble's correlation peaks.
///
/// For each of the 64 positions it keeps R = 3/4 R + S, or 7/8 for the coherent profile.
/// It reports every R that is larger than the
/// best so far, and the best loses an eighth with each `symbol_end`. So in a preamble the true peak is
/// reported once a symbol, and in the delimiter nothing is. Sizes are max + 3/8 min of the parts.
/// The first 64 sums after reset only clear the averages.
///
/// Sums come at least 4 clocks apart. Latency: 4 clocks.
#[derive(Module)]
pub struct PreambleSearch {
    /// S, once a sample.
    pub sums: StreamIn<Iq>,
    /// High for one clock in each symbol.
    pub symbol_end: Input<bool>,
    /// Clears the averages and reports nothing, as it should inside a frame.
    pub hold: Input<bool>,
    /// Forgets the best peak, and keeps the averages.
    pub forget: Input<bool>,
    /// R at each new best peak. Signed, 13 bits, saturated.
    pub peaks: StreamOut<Iq>,
    /// The best peak is above the threshold.
    pub detected: OutputReg<bool>,
    /// It is above what a frame's data reaches.
    pub dominant: OutputReg<bool>,
    position: Reg,
    primed: Reg<bool>,
    updated: Narrow<Iq>,
    /// Bit n: a sum came n + 1 clocks ago.
    stage: Reg,
    /// |Re R| and |Im R|, to within one.
    across: Wire,
    upward: Wire,
    larger: Reg,
    smaller: Reg,
    size: Reg,
    best: Reg,
    averages: Ram<Iq>,
    threshold: Const,
    dominance: Const,
    memory_bits: Const,
}

impl PreambleSearch {
    pub const LATENCY: usize = 4;

    pub fn new(method: Method) -> Self {
        // A tap is half a filtered sample, and S is a product of two.
        let scale =
            EnvelopeMeter::HELD_POWER / f64::from(1 << (2 + 2 * mac_shape(method).dropped_bits));
        let clean_average =
            f64::from(1 << method.memory_bits()) * scale * method.clean_peak(0.0).norm();
        let (part, size) = (unsigned(AVERAGE.bits() - 1), unsigned(AVERAGE.bits()));
        Self {
            sums: StreamIn::new(conjugate_mac(method).sums.data.format()),
            symbol_end: Input::default(),
            hold: Input::default(),
            forget: Input::default(),
            peaks: StreamOut::new(AVERAGE),
            detected: OutputReg::default(),
            dominant: OutputReg::default(),
            position: Reg::new(unsigned(6)),
            primed: Reg::default(),
            updated: Narrow::new(0, AVERAGE),
            stage: Reg::new(unsigned(3)),
            across: Wire::new(part),
            upward: Wire::new(part),
            larger: Reg::data(part),
            smaller: Reg::data(part),
            size: Reg::data(size),
            best: Reg::new(size),
            averages: Ram::new(6, AVERAGE),
            dominance: Const::new((DOMINANT.max(method.threshold) * clean_average).round() as i64),
            memory_bits: Const::count(method.memory_bits()),
            threshold: Const::new((method.threshold * clean_average).round() as i64),
        }
    }
}

impl Logic for PreambleSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.sums.valid.val().to_bits();
        self.averages.read_enable.next = !self.stage.val().get_bit(0);
        self.averages.read_address.next = self.position.val();
        self.updated.next = self.averages.read_data.val()
            - (self.averages.read_data.val() >> self.memory_bits.val())
            + self.sums.data.val();
        if self.sums.valid.val() {
            self.peaks.data.next = self.updated.val();
            if self.hold.val() || !self.primed.val() {
                self.peaks.data.next = ZERO;
            }
        }
        self.averages.write_enable.next = self.stage.val().get_bit(0);
        self.averages.write_address.next = self.position.val();
        self.averages.write_data.next = self.peaks.data.val();
        if self.stage.val().get_bit(0) {
            self.position.next = self.position.val() + 1;
            self.primed.next = self.primed.val() || self.position.val() == 63;
        }

        self.across.next = self.peaks.data.iq().re;
        if self.peaks.data.iq().re < 0 {
            self.across.next = !self.peaks.data.iq().re;
        }
        self.upward.next = self.peaks.data.iq().im;
        if self.peaks.data.iq().im < 0 {
            self.upward.next = !self.peaks.data.iq().im;
        }
        if self.across.val() > self.upward.val() {
            self.larger.next = self.across.val();
            self.smaller.next = self.upward.val();
        } else {
            self.larger.next = self.upward.val();
            self.smaller.next = self.across.val();
        }
        self.size.next = self.larger.val() + (self.smaller.val() >> 2) + (self.smaller.val() >> 3);

        self.peaks.valid.next = false;
        if self.hold.val() || self.forget.val() {
            self.best.next = 0;
        } else if self.stage.val().get_bit(2) && self.size.val() > self.best.val() {
            self.best.next = self.size.val();
            self.peaks.valid.next = true;
        } else if self.symbol_end.val() {
            self.best.next = self.best.val() - (self.best.val() >> 3);
        }
        self.detected.next = self.best.val() > self.threshold.val();
        self.dominant.next = self.best.val() > self.dominance.val();
    }
}
