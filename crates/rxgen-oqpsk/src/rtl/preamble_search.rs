use rxgen_dsp::EnvelopeMeter;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::beats::{conjugate_mac, mac_shape};
use super::formats::{AVERAGE, FILTERED, TAP};
use crate::method::{DOMINANT, Method};
use crate::standard::SAMPLES_PER_SYMBOL;

/// A sample's position in a symbol.
const POSITION: Format = Format::up_to(SAMPLES_PER_SYMBOL - 1);

/// Finds where in a symbol S peaks: the correlation with the preamble that ignores carrier offset.
///
/// For each of the 64 positions it keeps the average R = (1 - 2^-MEMORY_BITS) R + S. It reports
/// every R that is larger than the best so far, and the best loses an eighth with each `symbol_end`.
/// So in a preamble the true peak is reported once a symbol, and in the delimiter nothing is. The
/// size of an R is its larger part plus 3/8 of the smaller. The first 64 sums after reset only clear
/// the averages.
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
    /// At run time: the threshold.
    pub least: Option<Input>,
    /// R at each new best peak. Signed, 13 bits, saturated.
    pub peaks: StreamOut<Iq>,
    /// The best peak is above the threshold.
    pub detected: OutputReg<bool>,
    /// The best peak is above what a frame's data reaches.
    pub dominant: OutputReg<bool>,
    position: Reg,
    /// Every average has been cleared since reset.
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
    last_least: Option<Reg>,
    averages: Ram<Iq>,
    /// The sizes above which the best peak is detected, and dominant.
    threshold: Const,
    dominance: Const,
    memory_bits: Const,
    last_position: Const,
}

impl PreambleSearch {
    /// In clocks: to average, to sort the parts, to take the size, and to compare it.
    pub const LATENCY: usize = 4;

    /// The size of R in a clean preamble.
    fn clean_average(method: Method) -> f64 {
        // S is a sum of products, and each factor has lost these bits since the chip filter.
        let lost_bits = FILTERED.bits() - TAP.bits() + mac_shape(method).dropped_bits;
        let scale = EnvelopeMeter::HELD_POWER / f64::from(1 << (2 * lost_bits));
        f64::from(1 << method.memory_bits()) * scale * method.clean_peak(0.0).norm()
    }

    /// The register behind `least`.
    pub fn knob(method: Method) -> Knob {
        Self::knob_for(method, unsigned(AVERAGE.bits()), Self::clean_average(method))
    }

    /// The same for any search, in which a clean preamble has this size.
    pub(crate) fn knob_for(method: Method, size: Format, clean: f64) -> Knob {
        let comment = "The correlation that counts as a preamble.";
        let reset = (method.threshold * clean).round() as i64;
        Knob::threshold(comment, size, reset, (clean, "clean preambles"))
    }

    /// Adds the input `least`.
    pub fn adjustable(self) -> Self {
        let size = self.best.format();
        Self { least: Some(Input::new(size)), last_least: Some(Reg::new(size)), ..self }
    }

    pub fn new(method: Method) -> Self {
        let clean_average = Self::clean_average(method);
        let share_of_clean = |share: f64| Const::new((share * clean_average).round() as i64);
        let (part, size) = (unsigned(AVERAGE.bits() - 1), unsigned(AVERAGE.bits()));
        Self {
            sums: StreamIn::new(conjugate_mac(method).sums.data.format()),
            symbol_end: Input::default(),
            hold: Input::default(),
            forget: Input::default(),
            least: None,
            peaks: StreamOut::new(AVERAGE),
            detected: OutputReg::default(),
            dominant: OutputReg::default(),
            position: Reg::new(POSITION),
            primed: Reg::default(),
            updated: Narrow::new(0, AVERAGE),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            across: Wire::new(part),
            upward: Wire::new(part),
            larger: Reg::data(part),
            smaller: Reg::data(part),
            size: Reg::data(size),
            last_least: None,
            best: Reg::new(size),
            averages: Ram::new(POSITION.bits(), AVERAGE),
            threshold: share_of_clean(method.threshold),
            dominance: share_of_clean(DOMINANT.max(method.threshold)),
            memory_bits: Const::count(method.memory_bits()),
            last_position: Const::new(POSITION.max()),
        }
    }
}

impl Logic for PreambleSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let (storing, comparing) = (self.stage.val().get_bit(0), self.stage.val().get_bit(2));
        self.stage.next = (self.stage.val() << 1) | self.sums.valid.val().to_bits();

        // The new average waits in the data of `peaks`.
        let (old, average) = (self.averages.read_data.val(), self.peaks.data.val());
        self.averages.read_enable.next = !storing;
        self.averages.read_address.next = self.position.val();
        self.updated.next = old - (old >> self.memory_bits.val()) + self.sums.data.val();
        if self.sums.valid.val() {
            let clearing = self.hold.val() || !self.primed.val();
            self.peaks.data.next = if clearing { ZERO } else { self.updated.val() };
        }
        self.averages.write_enable.next = storing;
        self.averages.write_address.next = self.position.val();
        self.averages.write_data.next = average;
        if storing {
            self.position.next = self.position.val() + 1;
            self.primed.next = self.primed.val() || self.position.val() == self.last_position.val();
        }

        // Its size. Inverting the bits negates to within one, with no adder.
        self.across.next = if average.re < 0 { !average.re } else { average.re };
        self.upward.next = if average.im < 0 { !average.im } else { average.im };
        if self.across.val() > self.upward.val() {
            self.larger.next = self.across.val();
            self.smaller.next = self.upward.val();
        } else {
            self.larger.next = self.upward.val();
            self.smaller.next = self.across.val();
        }
        self.size.next = self.larger.val() + (self.smaller.val() >> 2) + (self.smaller.val() >> 3);

        // The best so far.
        let best = self.best.val();
        self.peaks.valid.next = false;
        if self.hold.val() || self.forget.val() {
            self.best.next = 0;
        } else if comparing && self.size.val() > best {
            self.best.next = self.size.val();
            self.peaks.valid.next = true;
        } else if self.symbol_end.val() {
            let eighth = best >> 3;
            self.best.next = best - eighth;
        }
        self.detected.next = best > self.threshold.val();
        self.dominant.next = best > self.dominance.val();
        if let Some(least) = &self.least
            && let Some(last_least) = &mut self.last_least
        {
            // A peak that was under the old threshold would hide those over a lower one.
            last_least.next = least.val();
            if least.val() != last_least.val() {
                self.best.next = 0;
            }
            let best = if least.val() == last_least.val() { best } else { 0 };
            self.detected.next = best > least.val();
            self.dominant.next = best > least.val() && best > self.dominance.val();
        }
    }
}
