//! How strong a peak of the search must be. A perfect match of the pilots gives 1 for each antenna.

use crate::format::{SAMPLES_PER_SYMBOL, Shape};
use crate::method::{MOST_BRANCHES, Method};

/// By the number of antennas: the strength that noise reaches about once in a usual burst's length.
const USUAL_NOISE_STRENGTHS: [f64; MOST_BRANCHES] = [0.42, 0.58, 0.72];
/// For each antenna: what a clean burst surely reaches, between two of the search's offsets.
const HIGHEST_THRESHOLD: f64 = 0.6;
/// A strobe's window gives noise few tries, so a usual peak in it may be this much weaker.
const WINDOW_ALLOWANCE: f64 = 0.15;
/// The further strength, on one antenna, that puts a peak beyond doubt.
const CERTAINTY_MARGIN: f64 = 0.42;
/// Fewer pilot symbols are never beyond doubt: data, or another code, can match them as well.
const FEWEST_FOR_CERTAINTY: usize = 20;

/// With fewer pilot symbols than this, the rise in level at a burst's start adds to its strength.
const FEWEST_WITHOUT_RISE: usize = 16;
/// The rise compares the mean levels of two runs of this many samples.
pub const RISE_SAMPLES: usize = 8 * SAMPLES_PER_SYMBOL;
/// The second run starts this many samples before the first symbol's centre.
pub const RISE_LEAD: usize = SAMPLES_PER_SYMBOL;
/// A rise counts in whole steps of this many dB, up to the second number of them.
pub const RISE_STEP_DB: f64 = 1.505;
pub const MOST_RISE_STEPS: usize = 31;
/// The rise that a burst is expected to have at least.
const LEAST_RISE_STEPS: usize = 3;

/// The pilots alone are too few to tell a burst's start from its data.
pub fn needs_rise(shape: Shape) -> bool {
    shape.known_symbols() < FEWEST_WITHOUT_RISE
}

/// What a rise adds to the strength, for each antenna. It grows ever more slowly, so that the tail of a
/// very strong burst's first pulse does not outweigh the pilots.
pub fn rise_strength(steps: usize) -> f64 {
    (1.0 + steps.min(MOST_RISE_STEPS) as f64 / 4.0).log2() / 4.0
}

/// Random phases reach this strength on one antenna with a chance of about exp(-surprise) for each
/// pilot symbol.
fn surprise(strength: f64) -> f64 {
    (strength - (1.0 - strength).ln()) / 2.0
}

impl Method {
    /// The strength that noise reaches about once in a burst's length. It is as surprising as that of
    /// the usual burst, and more so for each further position and offset that is tried.
    fn noise_strength(self, branches: usize) -> f64 {
        let tries = |method: Method| {
            (method.shape.symbols() * method.range_parts() * method.shape.pilots) as f64
        };
        let total = |shape: Shape, strength: f64| {
            (shape.known_symbols() * branches) as f64 * surprise(strength / branches as f64)
        };
        let usual = total(Shape::USUAL, USUAL_NOISE_STRENGTHS[branches - 1]);
        let wanted = usual + (tries(self) / tries(Self::USUAL)).ln();
        let mut hundredths = (0..100 * branches).map(|count| count as f64 / 100.0);
        hundredths.rfind(|&strength| total(self.shape, strength) <= wanted).unwrap_or_default()
    }

    /// The strength of a peak that is worth decoding.
    pub fn threshold(self, announced: bool) -> f64 {
        let branches = self.branches as f64;
        let pilots = self.noise_strength(self.branches).min(HIGHEST_THRESHOLD * branches);
        let rise =
            if needs_rise(self.shape) { branches * rise_strength(LEAST_RISE_STEPS) } else { 0.0 };
        let allowance = WINDOW_ALLOWANCE * self.noise_strength(1) / USUAL_NOISE_STRENGTHS[0];
        pilots + rise - if announced { allowance } else { 0.0 }
    }

    /// The strength above which a burst that does not decode is reported as failed. More antennas do
    /// not lower it, as all of them see the same data in a strong burst of another code.
    pub fn certainty(self) -> Option<f64> {
        (self.shape.known_symbols() >= FEWEST_FOR_CERTAINTY)
            .then(|| self.branches as f64 * (self.noise_strength(1) + CERTAINTY_MARGIN))
    }
}
