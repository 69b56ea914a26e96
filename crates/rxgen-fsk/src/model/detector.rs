//! The model's tone filters and discriminator. Amplitudes are relative to the usual one.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::history::History;
use crate::method::{FAINT_SHARE, Method};

/// The discriminator's part in a decision, beside a tone's energy of 1.
const SWING_SHARE: f64 = 0.267;
/// A smaller swing shows no tone.
const FAINT_SWING: f64 = 0.27;

struct Tone {
    phase: f64,
    newer: History,
    older: History,
    halves: [Complex64; 2],
}

pub struct Detector {
    method: Method,
    /// Lower, then upper.
    tones: [Tone; 2],
    earlier: History,
    swings: History,
    /// The discriminator's mean over a bit, from -1 to 1.
    swing: f64,
}

impl Detector {
    pub fn new(method: Method) -> Self {
        let half = || History::new(method.half_window());
        let tone = || Tone { phase: 0.0, newer: half(), older: half(), halves: Default::default() };
        let (earlier, swings) = (History::new(2), History::new(method.samples_per_bit()));
        Self { method, tones: [tone(), tone()], earlier, swings, swing: 0.0 }
    }

    /// Positive for the upper tone. `centre` and `trims` are in turns a sample.
    pub fn push(&mut self, sample: Complex64, centre: f64, trims: [f64; 2]) -> f64 {
        for ((tone, side), trim) in self.tones.iter_mut().zip([-1.0, 1.0]).zip(trims) {
            tone.older.push(tone.newer.push(sample * Complex64::cis(-TAU * tone.phase)));
            tone.halves = [tone.older.sum(), tone.newer.sum()]
                .map(|sum| sum / self.method.half_window() as f64);
            tone.phase = (tone.phase + centre + side * self.method.tone_turns() + trim).fract();
        }
        if !self.method.is_narrow() {
            let reference = Complex64::cis(self.earlier.push(sample).arg() + 2.0 * TAU * centre);
            self.swings.push(sample * reference.conj());
            self.swing = self.swings.sum().im / self.method.samples_per_bit() as f64;
        }
        let [lower, upper] = self.energies();
        upper - lower + self.swing * SWING_SHARE
    }

    pub fn energies(&self) -> [f64; 2] {
        self.tones.each_ref().map(|tone| (tone.halves[0] + tone.halves[1]).norm_sqr() / 4.0)
    }

    pub fn is_faint(&self) -> bool {
        self.energies().iter().all(|&energy| energy < FAINT_SHARE) && self.swing.abs() < FAINT_SWING
    }

    /// How far the signal lies above this tone's filter, in turns a sample.
    pub fn frequency_error(&self, upper: bool) -> f64 {
        let [older, newer] = self.tones[usize::from(upper)].halves;
        (newer * older.conj()).im / TAU / self.method.half_window() as f64
    }
}
