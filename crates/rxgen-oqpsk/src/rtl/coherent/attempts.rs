use rxgen_hdl::prelude::*;

use crate::rtl::at_least::AtLeast;
use crate::rtl::formats::{ENERGY, GAIN, GAIN_STEP_DB, SYMBOL};

/// The least strength that is more than the best of 16 correlations in noise, at the held level.
const PRESENT_FROM: i64 = 96;
/// The least strength that noise, or a preamble at the wrong place, hardly ever reaches.
const CONFIRMED_FROM: i64 = 192;
/// The rise in level, inside a frame, that may be a stronger frame.
const LOUDER_DB: f64 = 9.0;

/// Decides when the coherent demodulator starts again, and when it gives up.
///
/// Before a frame, every new peak above the threshold starts it. But while the last symbol was strong
/// only a dominant peak does: in a weak preamble a coherent symbol is better evidence than a peak,
/// which noise or the delimiter can raise. A decided symbol that is neither preamble nor delimiter ends
/// the attempt, as does the end of a frame; then the search forgets its best peak. Inside a frame the
/// search rests, unless the level has risen by 9 dB: then a dominant peak is a stronger frame, which
/// cuts the current one short.
///
/// Latency: 1 clock from a peak to `restart`, and 2 from a symbol to `give_up`.
#[derive(Module)]
pub struct Attempts {
    /// High for one clock with each new best peak; `detected` and `dominant` follow it by a clock.
    pub peak: Input<bool>,
    /// The best peak is above the threshold.
    pub detected: Input<bool>,
    /// The best peak is above what a frame's data reaches.
    pub dominant: Input<bool>,
    /// The demodulator's symbols.
    pub symbols: StreamIn,
    /// With a symbol: its correlation.
    pub strength: Input,
    /// With a symbol: it was taken to be preamble, and not decided.
    pub assumed: Input<bool>,
    /// The framer has seen the delimiter begin.
    pub locked: Input<bool>,
    /// The level control's gain, in steps of 0.6 dB.
    pub gain: Input,
    /// With a symbol: it is more than noise.
    pub present: Output<bool>,
    /// High for one clock, a clock after the peak.
    pub restart: Output<bool>,
    /// High for one clock when an attempt ends.
    pub give_up: OutputReg<bool>,
    /// High while the search rests.
    pub hold_search: OutputReg<bool>,
    peaked: Reg<bool>,
    /// A symbol that ends the attempt, unless the framer locks on it.
    stray: Reg<bool>,
    /// The last symbol of this attempt was strong.
    confirmed: Reg<bool>,
    was_locked: Reg<bool>,
    /// What the gain lacked of its largest at the lock, plus LOUDER_STEPS.
    headroom: Reg,
    audible: AtLeast,
    convincing: AtLeast,
    /// The fall in gain that wakes the search inside a frame.
    louder_steps: Const,
    gain_bits: Const,
}

impl Attempts {
    /// Clocks from a peak to `restart`.
    pub const LATENCY: usize = 1;
    /// Clocks from a stray symbol to `give_up`. In the first, the framer may lock on it.
    pub const GIVE_UP_LATENCY: usize = 2;
}

impl Default for Attempts {
    fn default() -> Self {
        Self {
            peak: Input::default(),
            detected: Input::default(),
            dominant: Input::default(),
            symbols: StreamIn::new(SYMBOL),
            strength: Input::new(ENERGY),
            assumed: Input::default(),
            locked: Input::default(),
            gain: Input::new(GAIN),
            present: Output::default(),
            restart: Output::default(),
            give_up: OutputReg::default(),
            hold_search: OutputReg::default(),
            peaked: Reg::default(),
            stray: Reg::default(),
            confirmed: Reg::default(),
            was_locked: Reg::default(),
            headroom: Reg::data(GAIN.widened(1)),
            audible: AtLeast::new(ENERGY, PRESENT_FROM),
            convincing: AtLeast::new(ENERGY, CONFIRMED_FROM),
            gain_bits: Const::count(GAIN.bits()),
            louder_steps: Const::new((LOUDER_DB / GAIN_STEP_DB).round() as i64),
        }
    }
}

impl Logic for Attempts {
    #[hdl_gen]
    fn update(&mut self) {
        let locked = self.locked.val();
        let worth_trying =
            self.dominant.val() || self.detected.val() && !locked && !self.confirmed.val();
        let restart = self.peaked.val() && worth_trying;
        self.peaked.next = self.peak.val();
        self.restart.next = restart;

        self.audible.value.next = self.strength.val();
        self.convincing.value.next = self.strength.val();
        if self.symbols.valid.val() {
            self.confirmed.next = self.convincing.holds.val();
        }
        if restart || self.give_up.val() {
            self.confirmed.next = false;
        }

        let present = self.audible.holds.val();
        let decided = self.symbols.valid.val() && !self.assumed.val();
        let is_preamble = self.symbols.data.val() == 0 && present;
        self.present.next = present;
        self.stray.next = decided && !is_preamble && !restart;
        self.was_locked.next = locked && !restart;
        self.give_up.next = (self.stray.val() || self.was_locked.val()) && !locked && !restart;

        let (gain, gain_bits) = (self.gain.val(), self.gain_bits.val());
        if !locked {
            self.headroom.next = (gain ^ ((1 << gain_bits) - 1)) + self.louder_steps.val();
        }
        let is_no_louder = (gain + self.headroom.val()) >> gain_bits != 0;
        self.hold_search.next = locked && is_no_louder;
    }
}
