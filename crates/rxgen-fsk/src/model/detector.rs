//! The model's detection of two tones, one bit at a time.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::decider::{Conditions, Decider, Decision, Tuning};
use super::history::History;
use super::tone_filter::ToneFilter;
use crate::method::Method;

/// The discriminator's part in a decision, beside a tone's energy of 1.
const SWING_SHARE: f64 = 0.267;
/// A smaller swing shows no tone.
const FAINT_SWING: f64 = 0.27;

pub struct ToneDetector {
    method: Method,
    /// Lower, then upper.
    filters: [ToneFilter; 2],
    earlier: History,
    /// The discriminator's terms during the last bit. The sine of each is from -1 to 1.
    swings: History,
    /// The soft values and whether each was faint, back to the one that is decided.
    waiting: VecDeque<(f64, bool)>,
}

impl ToneDetector {
    pub fn new(method: Method) -> Self {
        let filters = [(); 2].map(|()| ToneFilter::new(method, method.half_window()));
        let (earlier, swings) = (History::new(2), History::new(method.samples_per_bit()));
        let waiting =
            vec![(0.0, true); 1 + method.timing_lag_bits() * method.values_per_bit()].into();
        Self { method, filters, earlier, swings, waiting }
    }

    fn soft(&self) -> f64 {
        self.filters[1].energy() - self.filters[0].energy() + SWING_SHARE * self.swings.mean().im
    }
}

impl Decider for ToneDetector {
    fn push(&mut self, sample: Complex64, Tuning { centre, trims }: Tuning) -> Option<f64> {
        if self.method.has_discriminator() {
            let reference = Complex64::cis(self.earlier.push(sample).arg() + 2.0 * TAU * centre);
            self.swings.push(sample * reference.conj());
        }
        let tone = self.method.tone_turns();
        self.filters[0].push(sample, centre - tone + trims[0]);
        if !self.filters[1].push(sample, centre + tone + trims[1]) {
            return None;
        }
        let is_faint = self.filters.iter().all(|each| each.energy() < self.method.faint_energy())
            && self.swings.mean().im.abs() < FAINT_SWING;
        self.waiting.pop_front();
        self.waiting.push_back((self.soft(), is_faint));
        Some(self.soft())
    }

    fn decide(&mut self, _: Conditions) -> Decision {
        let ((soft, is_faint), newest) = (self.waiting[0], self.soft() >= 0.0);
        let filter = &self.filters[usize::from(newest)];
        Decision {
            soft,
            is_faint,
            newest,
            frequency_error: filter.frequency_error(),
            is_boosted: filter.energy() < self.method.broad_share() as f64,
            energies: self.filters.each_ref().map(ToneFilter::energy),
        }
    }
}
