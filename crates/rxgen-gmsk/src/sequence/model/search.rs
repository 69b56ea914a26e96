//! The model's search for a training sequence: in the whole band, and in the crystal's channel.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::tuner::{STEP, Tuner};
use super::wrapped;
use crate::sequence::plan::*;

/// The last samples at a size of 1, newest first.
struct Lane(VecDeque<Complex64>);

impl Default for Lane {
    fn default() -> Self {
        Self(vec![Complex64::ONE; TEMPLATE_SAMPLES + SAMPLES_PER_BIT].into())
    }
}

impl Lane {
    /// The match with the template, and the offset in steps, if the match is good and within reach.
    fn push(&mut self, sample: Complex64, reach: i64) -> Option<(f64, i64)> {
        self.0.pop_back();
        self.0.push_front(Complex64::cis(sample.arg()));
        let phasors = self.0.make_contiguous();
        let turn = |age: usize, lag: usize| phasors[age] * phasors[age + lag].conj();
        let signed_turn = |age: usize| match age.checked_sub(FLAG_SAMPLES) {
            Some(older) if (older / TONE_SAMPLES).is_multiple_of(2) => -turn(age, SAMPLES_PER_BIT),
            _ => turn(age, SAMPLES_PER_BIT),
        };
        let sum: Complex64 = (0..TEMPLATE_SAMPLES).map(signed_turn).sum();
        let merit = sum.norm() / TEMPLATE_SAMPLES as f64;
        if merit <= LEAST_MATCH {
            return None;
        }
        let drift: Complex64 = (FLAG_SAMPLES..TEMPLATE_SAMPLES).map(|age| turn(age, 1)).sum();
        let coarse = SAMPLES_PER_BIT as f64 * drift.arg() / TAU;
        // The sum lies a quarter turn from the offset's turn in a bit, on either side.
        let offset = coarse + wrapped(2.0 * (sum.arg() / TAU - 0.25 - coarse)) / 2.0;
        (coarse.abs() <= reach as f64 * STEP).then_some((merit, (offset / STEP).round() as i64))
    }
}

struct Match {
    merit: f64,
    tuning: i64,
    /// In samples.
    age: usize,
}

#[derive(Default)]
pub struct Search {
    tuner: Tuner,
    /// The tuner's last sample.
    narrow: Complex64,
    /// Its last tuning, and the samples until the narrow lane has got over a jump in that.
    centre: i64,
    deaf_samples: usize,
    lanes: [Lane; 2],
    pending: Option<Match>,
    /// The match of the burst that is being received.
    started: f64,
}

impl Search {
    /// Takes the input, and the input `SEARCH_DELAY` ago. Returns the tuning of a burst that starts.
    pub fn push(
        &mut self,
        sample: Complex64,
        delayed: Complex64,
        crystal: i64,
        busy: bool,
    ) -> Option<i64> {
        let start = self.wait(busy);
        let jump = crystal - std::mem::replace(&mut self.centre, crystal);
        self.deaf_samples = if jump.abs() > GENTLE_STEPS {
            DEAF_SAMPLES
        } else {
            self.deaf_samples.saturating_sub(1)
        };
        let narrow = std::mem::replace(&mut self.narrow, self.tuner.push(sample, crystal));
        for (lane, (sample, centre)) in [(delayed, 0), (narrow, crystal)].into_iter().enumerate() {
            if let Some((merit, offset)) = self.lanes[lane].push(sample, REACHES[lane])
                && (lane == 0 || self.deaf_samples == 0)
                && self.pending.as_ref().is_none_or(|best| merit > best.merit)
            {
                self.pending = Some(Match { merit, tuning: centre + offset, age: 0 });
            }
        }
        start
    }

    /// A match replaces a burst in progress only if it is better.
    fn wait(&mut self, busy: bool) -> Option<i64> {
        let best = self.pending.as_mut()?;
        best.age += 1;
        let is_due = best.age >= HOLD_SAMPLES && best.age % SAMPLES_PER_BIT == 0;
        if is_due && (!busy || best.merit > self.started) {
            self.started = best.merit;
            return self.pending.take().map(|best| best.tuning);
        }
        self.pending.take_if(|best| best.age == HOLD_SAMPLES + WAIT_SAMPLES);
        None
    }
}
