//! The model's Viterbi detector.

use super::{scaled, wrapped};
use crate::sequence::plan::*;

/// The last two tones.
const STATES: usize = 4;

/// A sequence of tones, and the signal that fits it best.
#[derive(Clone, Copy, Default)]
struct Survivor {
    /// Newest lowest; 1 is the upper.
    tones: u32,
    /// The sum of its squared errors.
    cost: f64,
    /// At the next bit boundary, if tones changed at once.
    phase: f64,
    /// The turn in each bit: the carrier's, and a tone's.
    rate: f64,
    swing: f64,
    /// What the tone before a boundary and the one after it add to the phase there.
    trail: f64,
    lead: f64,
}

impl Survivor {
    fn extended(mut self, upper: bool, phase: f64, gains: Option<Gains>) -> Self {
        self.tones = self.tones << 1 | u32::from(upper);
        let [after, before, oldest] =
            [0, 1, 2].map(|age| f64::from(self.tones >> age & 1) * 2.0 - 1.0);
        let error = wrapped(phase - self.phase - self.trail * before - self.lead * after);
        let correction = scaled(error, gains.map_or(0, |gains| gains.phase_bits));
        let (tones, phase) =
            (self.tones, wrapped(self.phase + correction + self.rate + self.swing * after));
        let Some(gains) = gains else {
            let (swing, lead) = (USUAL_SWING, USUAL_ROUNDING);
            return Self { tones, phase, swing, trail: -lead, lead, ..Self::default() };
        };
        Self {
            tones,
            cost: self.cost + error * error,
            phase,
            rate: wrapped(self.rate + scaled(error, gains.rate_bits)),
            swing: self.swing + scaled(error * (before + oldest) / 2.0, SWING_GAIN_BITS),
            trail: self.trail + scaled(error * before, ROUNDING_GAIN_BITS),
            lead: self.lead + scaled(error * after, ROUNDING_GAIN_BITS),
        }
    }
}

#[derive(Default)]
pub struct Detector([Survivor; STATES]);

impl Detector {
    /// Takes the phase at a bit boundary. Without gains, the survivors forget all but their tones.
    /// Returns the best one's tone `DECISION_DEPTH` bits ago, and its rate.
    pub fn push(&mut self, phase: f64, gains: Option<Gains>) -> (bool, f64) {
        let cheaper = |a: Survivor, b: Survivor| if b.cost < a.cost { b } else { a };
        self.0 = std::array::from_fn(|state| {
            let from = |oldest: usize| self.0[oldest << 1 | state >> 1];
            let [a, b] = [0, 1].map(|oldest| from(oldest).extended(state & 1 == 1, phase, gains));
            cheaper(a, b)
        });
        let best = self.0.into_iter().fold(self.0[0], cheaper);
        (best.tones >> DECISION_DEPTH & 1 == 1, best.rate)
    }
}
