use rxgen_hdl::prelude::*;

use super::acquisition::Acquisition;
use super::{COHERENCE, ENERGY, FREQUENCY};
use crate::method::{Framing, Method};

/// Frequency control: wide before the sync word, and narrow after it.
///
/// It keeps the acquisition's estimate from the window that held the most preamble. Once a packet is
/// open that estimate is frozen, and each decided tone moves its filter by about 1/24 of its error.
#[derive(Module)]
pub struct Afc {
    pub offsets: StreamIn,
    pub coherence: Input,
    /// A preamble has been recognised, so the kept estimate does not age, and yields only to a
    /// clearly better one. Data can look more coherent than a short preamble.
    pub engaged: Input<bool>,
    pub tracking: Input<bool>,
    pub tones: StreamIn<bool>,
    /// With a tone: the frequency error of the lower filter, and of the upper.
    pub skews: Vec<Input>,
    pub centre: OutputReg,
    /// What each tone has moved since the centre froze.
    pub trims: Vec<Output>,
    /// The coherence behind the centre.
    pub best: OutputReg,
    /// That is more than noise gives.
    pub found: OutputReg<bool>,
    was_tracking: Reg<bool>,
    skew: Reg,
    decided: Reg<bool>,
    was_upper: Reg<bool>,
    /// One for each tone, or one for both.
    integrals: Vec<Reg>,
    integrated: Vec<Narrow>,
    is_upper: Vec<Const<bool>>,
    last: Const,
    gain_bits: Const,
    threshold: Const,
    has_preamble: Const<bool>,
}

impl Afc {
    pub fn new(method: Method) -> Self {
        let count = if method.is_wide() { 2 } else { 1 };
        // The skew grows with the cube of the window, before the detector's scaling.
        let scaled_half = (8 * method.half_window() / method.samples_per_bit()) as f64;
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
            is_upper: (0..count).map(|tone| Const::new(tone == 1)).collect(),
            last: Const::count(count - 1),
            gain_bits: Const::new(gain_bits as i64),
            threshold: Const::new((method.threshold() * Acquisition::CLEAN_COHERENCE) as i64),
            has_preamble: Const::new(method.framing != Framing::G3ruh),
        }
    }
}

impl Logic for Afc {
    #[hdl_gen]
    fn update(&mut self) {
        if self.offsets.valid.val() && !self.tracking.val() {
            if self.coherence.val() >= self.best.val() + (self.engaged.val().to_bits() << 6)
                || !self.has_preamble.val()
            {
                self.centre.next = self.offsets.data.val();
                self.best.next = self.coherence.val();
            } else if !self.engaged.val() {
                self.best.next = self.best.val() - (self.best.val() >> 5);
            }
        }
        self.was_tracking.next = self.tracking.val();
        if self.was_tracking.val() && !self.tracking.val() {
            self.best.next = 0;
        }
        self.found.next = self.best.val() > self.threshold.val();

        self.decided.next = self.tones.valid.val();
        self.was_upper.next = self.tones.data.val();
        self.skew.next = self.skews[0].val();
        if self.tones.data.val() {
            self.skew.next = self.skews[1].val();
        }
        for n in 0..self.integrals.len() {
            self.integrated[n].next = self.integrals[n].val() + self.skew.val();
            if !self.tracking.val() {
                self.integrals[n].next = 0;
            } else if self.decided.val()
                && (self.last.val() == 0 || self.was_upper.val() == self.is_upper[n].val())
            {
                self.integrals[n].next = self.integrated[n].val();
            }
        }
        self.trims[0].next = self.integrals[0].val() >> self.gain_bits.val();
        self.trims[1].next = self.integrals[self.last.index()].val() >> self.gain_bits.val();
    }
}
