//! The model's frequency control. Frequencies are in turns a sample.

use super::acquisition::Estimate;
use super::decider::{Decision, Tuning};
use crate::loops::{AGEING_BITS, JUMP, MARGIN_BITS, trim_gains};
use crate::method::{Detection, Method};

/// How far a trim reaches: a bit rate, or this many deviations if that is more.
const LARGEST_TRIM: f64 = 0.4;

pub struct Afc {
    method: Method,
    pub tuning: Tuning,
    /// That of the estimate behind the centre.
    pub coherence: f64,
}

impl Afc {
    pub fn new(method: Method) -> Self {
        Self { method, tuning: Tuning { centre: 0.0, trims: [0.0; 2] }, coherence: 0.0 }
    }

    /// Midway between the two tones.
    pub fn tracked(&self) -> f64 {
        self.tuning.centre + (self.tuning.trims[0] + self.tuning.trims[1]) / 2.0
    }

    /// Keeps the estimate from the window that held the most signal.
    pub fn consider(&mut self, estimate: Estimate, engaged: bool) {
        let margin = if engaged { self.coherence / f64::from(1 << MARGIN_BITS) } else { 0.0 };
        if estimate.coherence >= self.coherence + margin {
            if (estimate.turns - self.tuning.centre).abs() > JUMP * self.method.tone_turns() {
                self.tuning.trims = [0.0; 2];
            }
            (self.tuning.centre, self.coherence) = (estimate.turns, estimate.coherence);
        } else if !engaged {
            self.coherence -= self.coherence / f64::from(1 << AGEING_BITS);
        }
    }

    /// At a packet's end: makes way for the next.
    pub fn release(&mut self) {
        (self.tuning.trims, self.coherence) = ([0.0; 2], 0.0);
    }

    pub fn follow(&mut self, decision: &Decision, adapting: bool, tracking: bool) {
        let (method, gains) = (self.method, trim_gains(self.method));
        let doublings = usize::from(!tracking) * gains.searching
            + usize::from(decision.is_boosted) * gains.boosted;
        let step = decision.frequency_error * gains.tracking * f64::from(1 << doublings);
        let limit = (1.0 / method.samples_per_bit() as f64).max(LARGEST_TRIM * method.tone_turns());
        let is_running = match method.detection() {
            Detection::Sequence => adapting,
            Detection::Matched => tracking,
            Detection::Broad => true,
        };
        for (is_upper, trim) in [false, true].into_iter().zip(&mut self.tuning.trims) {
            if !is_running {
                *trim = 0.0;
            } else if is_upper == decision.newest || !method.is_wide() {
                *trim = (*trim + step).clamp(-limit, limit);
            }
        }
    }
}
