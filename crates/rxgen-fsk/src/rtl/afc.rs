use rxgen_hdl::prelude::*;

use super::acquisition::Acquisition;
use super::formats::{COHERENCE, ENERGY, FREQUENCY, scaled_half_window};
use crate::method::Method;

/// The coherence by which an estimate must beat the kept one while engaged: an eighth of the range.
const MARGIN: i64 = (COHERENCE.max() + 1) / 8;
/// Otherwise the kept coherence loses 1/2^5 of itself with each estimate.
const AGEING_BITS: usize = 5;

/// Frequency control: wide before the sync word, and narrow after it.
///
/// It keeps the acquisition's estimate from the window that held the most preamble. Once a packet is
/// open that estimate is frozen, and each decided tone moves its filter by about 1/24 of its error.
///
/// Latency: 1 clock from an estimate to the centre, and 2 to `found` or from a tone to the trims.
#[derive(Module)]
pub struct Afc {
    /// From the acquisition. Like all frequencies here: signed, in 1/65536 of the sample rate.
    pub offsets: StreamIn,
    /// With an offset: 0 for noise, and about 506 for a clean preamble.
    pub coherence: Input,
    /// A preamble has been recognised, so the kept estimate does not age, and yields only to a
    /// clearly better one. Data can look more coherent than a short preamble.
    pub engaged: Input<bool>,
    /// A packet is open. Its end clears the trims and the kept coherence.
    pub tracking: Input<bool>,
    /// The decided tones. 1 is the upper.
    pub tones: StreamIn<bool>,
    /// With a tone: the frequency error of the lower filter, and of the upper.
    pub skews: Vec<Input>,
    /// The kept estimate.
    pub centre: OutputReg,
    /// What each tone has moved since the centre froze.
    pub trims: Vec<Output>,
    /// The coherence behind the centre.
    pub best: OutputReg,
    /// That is more than noise gives.
    pub found: OutputReg<bool>,
    was_tracking: Reg<bool>,
    /// The decided tone's skew, while `decided` is high.
    skew: Reg,
    decided: Reg<bool>,
    was_upper: Reg<bool>,
    /// The sums of the skews: one for each tone, or one for both.
    integrals: Vec<Reg>,
    integrated: Vec<Narrow>,
    /// From such a sum to its trim.
    gain_bits: Const,
    threshold: Const,
    /// Without one, every estimate is taken.
    has_preamble: Const<bool>,
    margin: Const,
    ageing_bits: Const,
    /// Both tones have the same trim.
    shared: Const<bool>,
}

impl Afc {
    /// Clocks from an estimate to `centre` and `best`. `found` comes one later.
    pub const LATENCY: usize = 1;
    /// Clocks from a tone to the trims.
    pub const TRIM_LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        let count = if method.is_wide() { 2 } else { 1 };
        // A skew grows with the size of each half's sum, and with the samples between the two.
        let scaled_half = scaled_half_window(method);
        let gain_bits = (scaled_half.powi(2) * method.half_window() as f64 / 2.0).log2().round();
        Self {
            offsets: StreamIn::new(FREQUENCY),
            coherence: Input::new(COHERENCE),
            engaged: Input::default(),
            tracking: Input::default(),
            tones: StreamIn::default(),
            skews: several(2, || Input::new(ENERGY)),
            centre: OutputReg::new(FREQUENCY),
            trims: several(2, || Output::new(FREQUENCY)),
            best: OutputReg::new(COHERENCE),
            found: OutputReg::default(),
            was_tracking: Reg::default(),
            skew: Reg::data(ENERGY),
            decided: Reg::default(),
            was_upper: Reg::default().without_reset(),
            integrals: several(count, || Reg::new(ENERGY)),
            integrated: several(count, || Narrow::new(0, ENERGY)),
            gain_bits: Const::new(gain_bits as i64),
            threshold: Const::new((method.threshold() * Acquisition::CLEAN_COHERENCE) as i64),
            has_preamble: Const::new(method.has_preamble()),
            margin: Const::new(MARGIN),
            ageing_bits: Const::count(AGEING_BITS),
            shared: Const::new(count == 1),
        }
    }
}

impl Logic for Afc {
    #[hdl_gen]
    fn update(&mut self) {
        // The centre.
        let (best, tracking) = (self.best.val(), self.tracking.val());
        let margin = if self.engaged.val() { self.margin.val() } else { 0 };
        if self.offsets.valid.val() && !tracking {
            if self.coherence.val() >= best + margin || !self.has_preamble.val() {
                self.centre.next = self.offsets.data.val();
                self.best.next = self.coherence.val();
            } else if !self.engaged.val() {
                self.best.next = best - (best >> self.ageing_bits.val());
            }
        }
        self.was_tracking.next = tracking;
        if self.was_tracking.val() && !tracking {
            self.best.next = 0;
        }
        self.found.next = best > self.threshold.val();

        // The trims.
        let is_upper = self.tones.data.val();
        self.decided.next = self.tones.valid.val();
        self.was_upper.next = is_upper;
        self.skew.next = if is_upper { self.skews[1].val() } else { self.skews[0].val() };
        for n in 0..self.integrals.len() {
            let is_own = self.shared.val() || self.was_upper.val().to_bits() == n as i64;
            self.integrated[n].next = self.integrals[n].val() + self.skew.val();
            if !tracking {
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
