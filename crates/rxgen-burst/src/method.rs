//! The settings of the burst receiver, and what follows from them.

use crate::format::{PILOT_SPACING, PILOTS, SAMPLES_PER_SYMBOL, SYMBOL_RATE, SYMBOLS, pulse};

/// Samples on each side of the matched filter's centre.
pub const FILTER_REACH: usize = 12;
/// Samples from a burst's first symbol to its last.
pub const BURST_SPAN: usize = SAMPLES_PER_SYMBOL * (SYMBOLS - 1);
/// Frequencies that the search removes from the pilots. Each yields four, by a DFT across them.
pub const SEARCH_PASSES: usize = 12;
/// Without a strobe: the samples for which a peak must stay the highest.
pub const PEAK_HOLD: usize = 10;
/// Offsets this far apart look the same from one pilot to the next.
pub const ALIAS_HZ: f64 = SYMBOL_RATE / PILOT_SPACING as f64;
/// The search's step.
pub const STEP_HZ: f64 = ALIAS_HZ / 16.0;
/// The size of a soft bit at the pilots' level. Each unit counts as odds of two to one.
pub const USUAL_SOFT: f64 = 4.87;
pub const LARGEST_SOFT: f64 = 15.0;
/// The evidence that a decoded burst needs, in bits. Soft bits that hold no burst match one of the
/// 2^120 messages this well in under one try of 256.
pub const LEAST_EVIDENCE: usize = 132;
/// Candidates that are kept after ranking.
pub const RANKS: usize = 4;

/// How a candidate is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Distance,
    Variance,
    /// In order of distance, the first that passes.
    Crc,
    /// All are decoded, and the likeliest that passes is taken.
    Likelihood,
}

/// How the channel at a symbol follows from the five pilots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    Line,
    Parabola,
    Interpolation,
    /// Of this many nearest pilots.
    Average(usize),
}

/// One run of the decoder.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    /// Which candidate, from 0 for the best.
    pub rank: usize,
    pub samples_late: i64,
    /// Added to the offset, in [`STEP_HZ`].
    pub steps: i64,
    /// Among [`Method::estimators`].
    pub estimator: usize,
}

/// Rank, lateness, steps and estimator: the set that rescued most simulated bursts, in white noise and
/// in fading. The steps serve a fade through zero, which looks like an offset to the search.
const ATTEMPTS: [(usize, i64, i64, usize); 16] = [
    (0, 0, 0, 0),
    (1, 0, 2, 1),
    (0, 1, -2, 1),
    (0, -1, -1, 1),
    (0, 1, 1, 1),
    (2, 0, 0, 0),
    (1, -1, -1, 2),
    (1, 1, -1, 1),
    (0, 0, -2, 1),
    (2, -1, -1, 2),
    (2, 1, -1, 2),
    (0, 0, 2, 1),
    (3, -1, 0, 2),
    (0, -1, 2, 1),
    (1, 0, -1, 0),
    (3, 1, 0, 2),
];

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub branches: usize,
    pub max_offset_hz: f64,
    pub candidates: usize,
    pub choice: Choice,
    /// None for a line, a parabola and interpolation in turn.
    pub estimator: Option<Estimator>,
    /// The search window around a slot strobe, in symbols.
    pub window: Option<usize>,
}

impl Estimator {
    /// A pilot's weight in the channel at a symbol. Four symbols share their weights.
    pub fn weight(self, place: usize, pilot: usize) -> f64 {
        // Both in pilot spacings from the middle of the burst.
        let time = (place / 4 * 4) as f64 / PILOT_SPACING as f64 - 2.0;
        let from = pilot as f64 - 2.0;
        match self {
            Self::Line => 1.0 / PILOTS as f64 + time * from / 10.0,
            Self::Parabola => {
                Self::Line.weight(place, pilot) + (time * time - 2.0) * (from * from - 2.0) / 14.0
            }
            Self::Interpolation => (1.0 - (time - from).abs()).max(0.0),
            Self::Average(count) => {
                let span = (count - 1) as f64;
                let first = (time - span / 2.0).round().clamp(-2.0, 2.0 - span);
                f64::from((first..=first + span).contains(&from)) / count as f64
            }
        }
    }
}

impl Method {
    pub fn estimators(self) -> Vec<Estimator> {
        let fits = vec![Estimator::Line, Estimator::Parabola, Estimator::Interpolation];
        self.estimator.map_or(fits, |only| vec![only])
    }

    /// What is tried after the ranking, until a burst passes.
    pub fn attempts(self) -> Vec<Attempt> {
        let count = if self.choice == Choice::Crc { ATTEMPTS.len() } else { 1 };
        let attempt =
            |&(rank, samples_late, steps, estimator): &(usize, i64, i64, usize)| Attempt {
                rank,
                samples_late,
                steps,
                estimator: estimator.min(self.estimators().len() - 1),
            };
        ATTEMPTS[..count].iter().map(attempt).filter(|each| each.rank < self.candidates).collect()
    }

    /// Each candidate's distance from the search's offset, in [`ALIAS_HZ`]: 0, 1, -1, 2 and so on.
    pub fn aliases(self) -> impl Iterator<Item = i64> {
        (0..self.candidates as i64).map(|n| if n % 2 == 1 { (n + 1) / 2 } else { -n / 2 })
    }

    /// The offset that a pass removes, plus that of a bin of its DFT. The passes are four
    /// neighbouring steps in each third of the range.
    pub fn search_hz(self, pass: usize, bin: usize) -> f64 {
        let third = (pass / 4) as f64 - 1.0;
        let centre = 4.0 * (third * self.max_offset_hz / 6.0 / STEP_HZ).round();
        STEP_HZ * (centre + (pass % 4) as f64 - 1.5 + [0.0, 4.0, -8.0, -4.0][bin])
    }

    /// The strength of a peak that is worth decoding. Each antenna adds up to 1. Unannounced, noise
    /// reaches it about once in a burst's length.
    pub fn threshold(self, announced: bool) -> f64 {
        [0.42, 0.58, 0.72][self.branches - 1] - if announced { 0.15 } else { 0.0 }
    }

    /// The strength above which a burst that does not decode is reported as failed.
    pub fn certainty(self) -> f64 {
        self.threshold(false) + 0.36 * self.branches as f64
    }

    /// What a data symbol, as soft bits, adds to its candidate's score.
    pub fn symbol_score(self, re: f64, im: f64) -> f64 {
        let power = re * re + im * im;
        match self.choice {
            // The fourth powers vary least where they gather most on the negative axis.
            Choice::Variance => {
                ((8.0 * (re * im).powi(2) - power * power) / 800.0).clamp(-31.0, 31.0)
            }
            // Nearness to a diagonal, less its mean over all phases, so that size alone earns nothing.
            _ => re.abs() + im.abs() - 4.0 / std::f64::consts::PI * power.sqrt(),
        }
    }
}

/// With a gain of 1 for a symbol.
pub fn matched_taps() -> Vec<f64> {
    let time = |n: usize| (n as f64 - FILTER_REACH as f64) / SAMPLES_PER_SYMBOL as f64;
    (0..=2 * FILTER_REACH).map(|n| pulse(time(n)) / SAMPLES_PER_SYMBOL as f64).collect()
}

/// What a soft bit of this size says for the sign that it has, in bits.
pub fn evidence(size: f64) -> f64 {
    1.0 - (1.0 + (-size).exp2()).log2()
}
