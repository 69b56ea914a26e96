use rxgen_hdl::prelude::*;

use super::ENERGY;

/// Decides when the coherent demodulator starts again, and when it gives up.
///
/// Before a frame, every new peak above the threshold starts it. A decided symbol that is neither
/// preamble nor delimiter ends the attempt, as does the end of a frame; then the search forgets its
/// best peak. Inside a frame the search rests, unless the level has risen by 9 dB: then a dominant
/// peak is a stronger frame, which cuts the current one short.
#[derive(Module)]
pub struct Attempts {
    /// High for one clock with each new best peak; the next two follow it by a clock.
    pub peak: Input<bool>,
    pub detected: Input<bool>,
    pub dominant: Input<bool>,
    pub symbols: StreamIn,
    /// With a symbol: its correlation, and whether it was assumed.
    pub strength: Input,
    pub assumed: Input<bool>,
    /// The framer has seen the delimiter begin.
    pub locked: Input<bool>,
    /// The level control's gain, in steps of 0.6 dB.
    pub gain: Input,
    /// With a symbol: it is more than noise.
    pub present: Output<bool>,
    /// High for one clock, a clock after the peak.
    pub restart: Output<bool>,
    pub give_up: OutputReg<bool>,
    pub hold_search: OutputReg<bool>,
    peaked: Reg<bool>,
    /// A symbol that ends the attempt, unless the framer locks on it.
    stray: Reg<bool>,
    was_locked: Reg<bool>,
    gain_at_lock: Reg,
}

impl Default for Attempts {
    fn default() -> Self {
        Self {
            peak: Input::default(),
            detected: Input::default(),
            dominant: Input::default(),
            symbols: StreamIn::new(unsigned(4)),
            strength: Input::new(ENERGY),
            assumed: Input::default(),
            locked: Input::default(),
            gain: Input::new(unsigned(7)),
            present: Output::default(),
            restart: Output::default(),
            give_up: OutputReg::default(),
            hold_search: OutputReg::default(),
            peaked: Reg::default(),
            stray: Reg::default(),
            was_locked: Reg::default(),
            gain_at_lock: Reg::data(unsigned(7)),
        }
    }
}

impl Logic for Attempts {
    #[hdl_gen]
    fn update(&mut self) {
        self.peaked.next = self.peak.val();
        self.restart.next =
            self.peaked.val() && (self.dominant.val() || self.detected.val() && !self.locked.val());
        self.present.next = (self.strength.val() >> 5) >= 3;
        self.stray.next = self.symbols.valid.val()
            && !self.assumed.val()
            && (self.symbols.data.val() != 0 || !self.present.val())
            && !self.restart.val();
        self.was_locked.next = self.locked.val() && !self.restart.val();
        self.give_up.next = (self.stray.val() || self.was_locked.val())
            && !self.locked.val()
            && !self.restart.val();
        if !self.locked.val() {
            self.gain_at_lock.next = self.gain.val();
        }
        self.hold_search.next = self.locked.val() && self.gain.val() + 15 > self.gain_at_lock.val();
    }
}
