use rxgen_hdl::prelude::*;

use super::discriminator::Discriminator;
use super::tone_filter::ToneFilter;
use super::{ENERGY, FREQUENCY, PHASE, USUAL_AMPLITUDE, WEIGHT};
use crate::method::{FAINT_SHARE, Method};

/// Matched detection of two tones, without a phase reference.
///
/// Above an index of 1.1, a discriminator adds a quarter as much as a tone's filter, which sharpens
/// the zero crossings, and decides when a strong signal misses both filters. Frequencies are signed, in 1/65536 of the sample rate.
///
/// Phases come at least 8 clocks apart. Latency: 10 clocks.
#[derive(Module)]
pub struct ToneDetector {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// The carrier.
    pub centre: Input,
    /// Added to the lower tone, and to the upper.
    pub trims: Vec<Input>,
    /// One for each phase. Positive for the upper tone.
    pub soft: StreamOut,
    /// Of the lower tone and the upper, where about 64 is usual.
    pub energies: Vec<Output>,
    /// Each is positive if the signal lies above that tone's filter.
    pub skews: Vec<Output>,
    /// Neither tone is there.
    pub faint: OutputReg<bool>,
    frequencies: Vec<Reg>,
    filters: Vec<ToneFilter>,
    discriminator: Vec<Discriminator>,
    swing: Reg,
    shown: Vec<Narrow>,
    sides: Vec<Const>,
    faint_energy: Const,
}

impl ToneDetector {
    pub const LATENCY: usize = ToneFilter::LATENCY + 1;

    pub fn new(method: Method) -> Self {
        let taps = (16 * method.half_window() / method.samples_per_bit()) as f64;
        let usual_energy = (USUAL_AMPLITUDE * taps).powi(2);
        let tone = (65536.0 * method.tone_turns()).round() as i64;
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            centre: Input::new(FREQUENCY),
            trims: several(2, || Input::new(FREQUENCY)),
            soft: StreamOut::new(ENERGY),
            energies: several(2, || Output::new(unsigned(7))),
            skews: several(2, || Output::new(ENERGY)),
            faint: OutputReg::default(),
            frequencies: several(2, || Reg::new(FREQUENCY)),
            filters: several(2, || ToneFilter::new(method)),
            discriminator: several((!method.is_narrow()).into(), || Discriminator::new(method)),
            swing: Reg::new(signed(9)),
            shown: several(2, || Narrow::new((usual_energy / 56.0).log2() as usize, unsigned(7))),
            sides: vec![Const::new(-tone), Const::new(tone)],
            faint_energy: Const::new((FAINT_SHARE * usual_energy / 256.0).round() as i64),
        }
    }
}

impl Logic for ToneDetector {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..2 {
            self.frequencies[n].next =
                self.centre.val() + self.sides[n].val() + self.trims[n].val();
            Stream::join(&mut self.phases, &mut self.filters[n].phases);
            self.filters[n].weight.next = self.weight.val();
            self.filters[n].frequency.next = self.frequencies[n].val();
            self.shown[n].next = self.filters[n].energy.data.val();
            self.energies[n].next = self.shown[n].val();
            self.skews[n].next = self.filters[n].skew.val();
        }
        self.swing.next = 0;
        for n in 0..self.discriminator.len() {
            Stream::join(&mut self.phases, &mut self.discriminator[n].phases);
            self.discriminator[n].weight.next = self.weight.val();
            self.discriminator[n].centre.next = self.centre.val();
            self.swing.next = self.discriminator[n].swing.val();
        }
        self.soft.valid.next = self.filters[0].energy.valid.val();
        self.soft.data.next = self.filters[1].energy.data.val() - self.filters[0].energy.data.val()
            + (self.swing.val() << 5);
        self.faint.next = (self.filters[0].energy.data.val() >> 8) < self.faint_energy.val()
            && (self.filters[1].energy.data.val() >> 8) < self.faint_energy.val()
            && ((self.swing.val() >> 5) == 0 || (self.swing.val() >> 5) == -1);
    }
}
