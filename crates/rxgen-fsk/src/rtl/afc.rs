use std::f64::consts::TAU;

use rxgen_hdl::prelude::*;

use super::broad_filter::BroadFilter;
use super::formats::{
    COHERENCE, ENERGY, FREQUENCY, PHASE, UNIT_FREQUENCY, USUAL_AMPLITUDE, scaled_half_window,
};
use crate::loops::{AGEING_BITS, JUMP, MARGIN_BITS, trim_gains};
use crate::method::{Detection, Method};

/// Frequency control: wide before the sync word, and narrow after it.
///
/// It keeps the acquisition's estimate from the window that held the most signal. Once a packet is
/// open that estimate is frozen, and each decision moves its tone's trim by a share of its error.
///
/// Latency: 1 clock from an estimate to the centre, and 2 from a decision to the trims.
#[derive(Module)]
pub struct Afc {
    /// From the acquisition. Like all frequencies here: signed, in 1/65536 of the sample rate.
    pub offsets: StreamIn,
    /// With an offset: 0 for noise, and about 506 for a clean preamble.
    pub coherence: Input,
    /// A signal has been recognised, so the kept estimate does not age, and yields only to a clearly
    /// better one.
    pub engaged: Input<bool>,
    /// A packet is open.
    pub tracking: Input<bool>,
    /// High for one clock: its transmission has ended. That clears the trims and the kept coherence.
    pub ended: Input<bool>,
    /// The kept estimate finds no signal, so any other may replace it.
    pub missed: Input<bool>,
    /// The decided tones. 1 is the upper.
    pub tones: StreamIn<bool>,
    /// With a tone: its frequency error, on the detector's scale.
    pub skew: Input,
    /// With a tone: the error calls for the higher gain.
    pub boosted: Input<bool>,
    /// The kept estimate.
    pub centre: OutputReg,
    /// What each tone lacks beyond that.
    pub trims: Vec<Output>,
    /// The coherence behind the centre.
    pub best: OutputReg,
    /// The trims belong to a signal that has gone.
    is_stale: Reg<bool>,
    /// The skew times its gain, while `decided` is high.
    step: Reg,
    decided: Reg<bool>,
    was_upper: Reg<bool>,
    /// The sums of the steps: one for each tone, or one for both.
    integrals: Vec<Reg>,
    integrated: Vec<Narrow>,
    /// From a skew to its step: always, before a packet, and if boosted.
    step_shift: Const,
    searching_shift: Const,
    boosted_shift: Const,
    /// From a sum to its trim.
    gain_bits: Const,
    /// The trims run before a packet: once engaged, or at all times.
    runs_engaged: Const<bool>,
    runs_always: Const<bool>,
    /// The low bits of a change of the centre that keeps the trims.
    jump_bits: Const,
    margin_bits: Const,
    ageing_bits: Const,
    /// Both tones have the same trim.
    shared: Const<bool>,
}

/// The skew of a tone at the usual level, for each step of its frequency error.
fn skew_slope(method: Method) -> f64 {
    let (half, block) = (method.half_window() as f64, method.block() as f64);
    let radians = TAU / UNIT_FREQUENCY;
    match method.detection() {
        Detection::Sequence => (method.samples_per_bit() << PHASE.bits()) as f64 / UNIT_FREQUENCY,
        Detection::Matched => {
            (USUAL_AMPLITUDE * scaled_half_window(method)).powi(2) * half * radians
        }
        Detection::Broad => {
            let term = (USUAL_AMPLITUDE * block / 2.0).powi(2) * block * radians;
            2.0 * term * method.values_per_bit() as f64 / f64::from(1 << BroadFilter::TERM_BITS)
        }
    }
}

impl Afc {
    /// Clocks from an estimate to `centre` and `best`.
    pub const LATENCY: usize = 1;
    /// Clocks from a tone to the trims.
    pub const TRIM_LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        let (count, gains) = (if method.is_wide() { 2 } else { 1 }, trim_gains(method));
        let halvings = (skew_slope(method) / gains.tracking).log2().round() as i64;
        // A sum saturates at a trim of 1/16 of the sample rate, or less.
        let gain_bits = if method.detection() == Detection::Matched { halvings } else { 6 };
        let jump = JUMP * method.tone_turns() * UNIT_FREQUENCY;
        Self {
            offsets: StreamIn::new(FREQUENCY),
            coherence: Input::new(COHERENCE),
            engaged: Input::default(),
            tracking: Input::default(),
            ended: Input::default(),
            missed: Input::default(),
            tones: StreamIn::default(),
            skew: Input::new(ENERGY),
            boosted: Input::default(),
            centre: OutputReg::new(FREQUENCY),
            trims: several(2, || Output::new(FREQUENCY)),
            best: OutputReg::new(COHERENCE),
            is_stale: Reg::default(),
            step: Reg::data(ENERGY),
            decided: Reg::default(),
            was_upper: Reg::default().without_reset(),
            integrals: several(count, || Reg::new(ENERGY)),
            integrated: several(count, || Narrow::new(0, ENERGY)),
            step_shift: Const::new(gain_bits - halvings),
            searching_shift: Const::count(gains.searching),
            boosted_shift: Const::count(gains.boosted),
            gain_bits: Const::new(gain_bits),
            runs_engaged: Const::new(
                method.detection() == Detection::Sequence && method.adapts_early(),
            ),
            runs_always: Const::new(method.detection() == Detection::Broad),
            jump_bits: Const::new(jump.log2().round() as i64),
            margin_bits: Const::count(MARGIN_BITS),
            ageing_bits: Const::count(AGEING_BITS),
            shared: Const::new(count == 1),
        }
    }
}

impl Logic for Afc {
    #[hdl_gen]
    fn update(&mut self) {
        // The centre.
        let (best, tracking, engaged) = (self.best.val(), self.tracking.val(), self.engaged.val());
        let margin = if engaged { best >> self.margin_bits.val() } else { 0 };
        let change = (self.offsets.data.val() - self.centre.val()) >> self.jump_bits.val();
        let runs_early = self.runs_always.val() || self.runs_engaged.val();
        self.is_stale.next = false;
        if self.offsets.valid.val() && !tracking {
            if self.coherence.val() >= best + margin {
                self.centre.next = self.offsets.data.val();
                self.best.next = self.coherence.val();
                self.is_stale.next = runs_early && change != 0 && change != -1;
            } else if !engaged {
                self.best.next = best - (best >> self.ageing_bits.val());
            }
        }
        if self.ended.val() || self.missed.val() {
            self.best.next = 0;
        }
        if self.ended.val() {
            self.is_stale.next = true;
        }

        // The trims.
        self.decided.next = self.tones.valid.val();
        self.was_upper.next = self.tones.data.val();
        let plain = self.skew.val() << self.step_shift.val();
        let staged = if tracking { plain } else { plain << self.searching_shift.val() };
        self.step.next =
            if self.boosted.val() { staged << self.boosted_shift.val() } else { staged };
        let is_running = tracking || self.runs_always.val() || engaged && self.runs_engaged.val();
        for n in 0..self.integrals.len() {
            let is_own = self.shared.val() || self.was_upper.val().to_bits() == n as i64;
            self.integrated[n].next = self.integrals[n].val() + self.step.val();
            if !is_running || self.is_stale.val() {
                self.integrals[n].next = 0;
            } else if self.decided.val() && is_own {
                self.integrals[n].next = self.integrated[n].val();
            }
        }
        for n in 0..2 {
            self.trims[n].next =
                self.integrals[n % self.integrals.len()].val() >> self.gain_bits.val();
        }
    }
}
