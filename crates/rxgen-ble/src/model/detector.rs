//! Coherent detection, with loops for the phase, the frequency, the index and the timing.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::search::Candidate;
use crate::method::{
    BLIND_RUN_BITS, FIRST_PLACE, FIRST_SCATTER, Gear, MATCHED_PULSE_BITS, SAMPLES_PER_BIT,
    SCATTER_SHIFT, SHORTFALL, TIMING_SHIFT, pulse,
};
use crate::standard::ADDRESS_BITS;

const BIT_SAMPLES: f64 = SAMPLES_PER_BIT as f64;
/// It runs so far behind the newest sample that an address is still open to a better candidate.
const LAG_SAMPLES: f64 = 43.0 * BIT_SAMPLES;

/// Angles are in turns.
pub struct Detector {
    /// The latest error, and the mean size of all.
    pub error: f64,
    pub scatter: f64,
    /// Where the next bit ends, in samples since reset.
    end: f64,
    /// For each bit: what the filter is tuned by, and what the loop adds.
    tuning: f64,
    residue: f64,
    /// At the end of the last bit: as the loops have it, and as it was measured.
    phase: f64,
    angle: f64,
    /// The turn that a bit makes.
    swing: f64,
    /// 1 for the upper tone and -1 for the lower, newest first.
    signs: [f64; BLIND_RUN_BITS],
}

fn wrapped(turns: f64) -> f64 {
    turns - turns.round()
}

fn share(shift: usize) -> f64 {
    0.5_f64.powi(shift as i32)
}

impl Detector {
    pub fn new(candidate: Candidate) -> Self {
        Self {
            error: 0.0,
            scatter: FIRST_SCATTER,
            end: candidate.end + (FIRST_PLACE + 1 - ADDRESS_BITS as i64) as f64 * BIT_SAMPLES,
            tuning: candidate.frequency,
            residue: 0.0,
            phase: 0.0,
            angle: 0.0,
            swing: 0.25,
            signs: [0.0; _],
        }
    }

    /// In turns a bit.
    pub fn frequency(&self) -> f64 {
        self.tuning + self.residue
    }

    pub fn is_due(&self, now: i64) -> bool {
        now as f64 >= self.end + LAG_SAMPLES
    }

    /// Decides the next bit. The loops follow the `known` one, if there is one.
    pub fn detect(
        &mut self,
        sample: impl Fn(i64) -> Complex64,
        known: Option<bool>,
        gear: Gear,
    ) -> bool {
        let reach = MATCHED_PULSE_BITS * BIT_SAMPLES / 2.0;
        let term = |n: i64| {
            let weight = pulse((n as f64 - self.end) / BIT_SAMPLES, MATCHED_PULSE_BITS);
            sample(n) * Complex64::from_polar(weight, -TAU * self.tuning * n as f64 / BIT_SAMPLES)
        };
        let filtered: Complex64 =
            ((self.end - reach) as i64..=(self.end + reach) as i64).map(term).sum();
        let angle = filtered.arg() / TAU;
        let bit = wrapped(angle - self.phase - self.residue) >= 0.0;
        self.signs.rotate_right(1);
        self.signs[0] = if known.unwrap_or(bit) { 1.0 } else { -1.0 };

        // Only this bit tells what the angle at the end of the last should have been.
        let [sign, last, second, third, ..] = self.signs;
        let error = wrapped(self.angle - self.phase + SHORTFALL * (last - sign) / 2.0);
        self.phase += share(gear.phase_shift()) * error + self.residue + sign * self.swing;
        (self.error, self.angle, self.end) = (error, angle, self.end + BIT_SAMPLES);
        if let Some([frequency_shift, swing_shift]) = gear.slow_shifts() {
            self.residue += share(frequency_shift) * error;
            self.scatter += share(SCATTER_SHIFT) * (error.abs() - self.scatter);
            if self.signs.contains(&-sign) {
                self.swing += share(swing_shift) * error * (last + (second + third) / 2.0);
                self.end -= share(TIMING_SHIFT) * BIT_SAMPLES * error * (last + sign) / 2.0;
            }
        }
        bit
    }
}
