use rxgen_hdl::prelude::*;

use super::discriminator::Discriminator;
use super::formats::{
    ENERGY, FREQUENCY, PHASE, SHOWN, UNIT_FREQUENCY, USUAL_AMPLITUDE, WEIGHT, scaled_half_window,
};
use super::tone_filter::ToneFilter;
use crate::method::Method;

/// The least that the usual energy is among those that are shown.
const LEAST_SHOWN: f64 = 56.0;
/// A full swing times 2^5 is about a quarter of the usual energy.
const SWING_GAIN_BITS: usize = 5;
/// A swing that fits this many bits and a sign, about a quarter of a full one, shows no tone.
const FAINT_SWING_BITS: usize = 5;
/// Low bits of an energy that do not count in judging it faint.
const FINE_ENERGY_BITS: usize = 8;

/// Matched detection of two tones, without a phase reference.
///
/// From an index of 1.1 to 8, a discriminator adds a quarter as much as a tone's filter, which sharpens
/// the zero crossings, and decides when a strong signal misses both filters. Over 8, a broad
/// filter for each tone does that. Frequencies are signed, in 1/65536 of the sample rate.
///
/// Phases come at least 8 clocks apart. Latency: 10 clocks; over an index of 8, 11.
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
    /// One for each phase; over an index of 8, for every eighth. Positive for the upper tone.
    pub soft: StreamOut,
    /// Of the lower tone and the upper, where about 64 is usual.
    pub energies: Vec<Output>,
    /// Each is positive if the signal lies above that tone's filter.
    pub skews: Vec<Output>,
    /// Neither tone is there.
    pub faint: OutputReg<bool>,
    frequencies: Vec<Reg>,
    filters: Vec<ToneFilter>,
    discriminator: Option<Discriminator>,
    swing: Reg,
    shown: Vec<Narrow>,
    /// From the carrier to each tone.
    sides: Table,
    faint_energy: Const,
    fine_energy_bits: Const,
    swing_gain_bits: Const,
    faint_swing_bits: Const,
}

impl ToneDetector {
    /// Clocks from a phase to its soft value, and to `faint`.
    pub fn latency(method: Method) -> usize {
        ToneFilter::latency(method) + 1
    }

    /// Of a matched filter on its tone.
    pub fn usual_energy(method: Method) -> f64 {
        (2.0 * USUAL_AMPLITUDE * scaled_half_window(method)).powi(2)
    }

    /// The low bits that an energy loses to be shown.
    pub fn shown_shift(method: Method) -> usize {
        let whole_energy = Self::usual_energy(method) * (1 + method.broad_share()) as f64;
        (whole_energy / LEAST_SHOWN).log2() as usize
    }

    pub fn new(method: Method) -> Self {
        let usual_energy = Self::usual_energy(method);
        let tone = (UNIT_FREQUENCY * method.tone_turns()).round() as i64;
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            centre: Input::new(FREQUENCY),
            trims: several(2, || Input::new(FREQUENCY)),
            soft: StreamOut::new(ENERGY),
            energies: several(2, || Output::new(SHOWN)),
            skews: several(2, || Output::new(ENERGY)),
            faint: OutputReg::default(),
            frequencies: several(2, || Reg::new(FREQUENCY)),
            filters: several(2, || ToneFilter::new(method, method.half_window())),
            discriminator: method.has_discriminator().then(|| Discriminator::new(method)),
            swing: Reg::new(Discriminator::SWING),
            shown: several(2, || Narrow::new(Self::shown_shift(method), SHOWN)),
            sides: Table::new([-tone, tone]),
            faint_energy: Const::new(
                (method.faint_energy() * usual_energy / f64::from(1 << FINE_ENERGY_BITS)).round()
                    as i64,
            ),
            fine_energy_bits: Const::count(FINE_ENERGY_BITS),
            swing_gain_bits: Const::count(SWING_GAIN_BITS),
            faint_swing_bits: Const::count(FAINT_SWING_BITS),
        }
    }
}

impl Logic for ToneDetector {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..2 {
            let filter = &mut self.filters[n];
            self.frequencies[n].next =
                self.centre.val() + self.sides.at(n as i64) + self.trims[n].val();
            Stream::join(&mut self.phases, &mut filter.phases);
            filter.weight.next = self.weight.val();
            filter.frequency.next = self.frequencies[n].val();
            self.shown[n].next = filter.energy.data.val();
            self.energies[n].next = self.shown[n].val();
            self.skews[n].next = filter.skew.val();
        }
        if let Some(discriminator) = &mut self.discriminator {
            Stream::join(&mut self.phases, &mut discriminator.phases);
            discriminator.weight.next = self.weight.val();
            discriminator.centre.next = self.centre.val();
            self.swing.next = discriminator.swing.val();
        } else {
            self.swing.next = 0;
        }

        let (lower, upper) = (self.filters[0].energy.data.val(), self.filters[1].energy.data.val());
        self.soft.valid.next = self.filters[0].energy.valid.val();
        self.soft.data.next = upper - lower + (self.swing.val() << self.swing_gain_bits.val());
        let coarse_swing = self.swing.val() >> self.faint_swing_bits.val();
        self.faint.next = (lower >> self.fine_energy_bits.val()) < self.faint_energy.val()
            && (upper >> self.fine_energy_bits.val()) < self.faint_energy.val()
            && (coarse_swing == 0 || coarse_swing == -1);
    }
}
