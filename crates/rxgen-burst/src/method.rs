//! The settings of the burst receiver, and what follows from them.
//!
//! The search finds a *peak*: a time and a carrier offset at which the pilots match. Each offset that
//! the pilots' spacing cannot tell from that one is a *candidate*. The candidates are scored and
//! ranked, and the decoder makes *attempts* on the best.

use std::f64::consts::PI;

use strum::{EnumString, VariantNames};

use crate::attempts::{ATTEMPTS, Attempt};
use crate::estimator::Estimator;
use crate::format::{
    CODED_BITS, DATA_BITS, PILOT_SPACING, SAMPLES_PER_SYMBOL, SYMBOL_RATE, SYMBOLS,
    TERMINATED_BITS, pulse,
};

/// Samples on each side of the matched filter's centre: three symbols.
pub const FILTER_REACH: usize = 3 * SAMPLES_PER_SYMBOL;
pub const FILTER_TAPS: usize = 2 * FILTER_REACH + 1;
/// Samples from a burst's first symbol to its last.
pub const BURST_SPAN: usize = SAMPLES_PER_SYMBOL * (SYMBOLS - 1);
/// Samples from a burst's first symbol entering the filter to its last leaving it.
pub const SEARCH_LAG: usize = FILTER_REACH + BURST_SPAN;
/// The earliest sample at which a burst is looked for. One that starts at 0 may peak a sample early.
pub const FIRST_POSITION: i64 = -1;

/// Offsets this far apart look the same from one pilot to the next.
pub const ALIAS_HZ: f64 = SYMBOL_RATE / PILOT_SPACING as f64;
/// The points of the search's DFT across the pilots. They lie evenly within [`ALIAS_HZ`].
pub const BINS: usize = 4;
/// The search's steps from one bin to the next. Each takes a pass over the pilots.
const STEPS_PER_BIN: usize = 4;
pub const STEP_HZ: f64 = ALIAS_HZ / (BINS * STEPS_PER_BIN) as f64;
/// The range of offsets is searched in this many parts, as a pilot's own symbols add up only nearby.
pub const RANGE_PARTS: usize = 3;
/// The offsets that the search removes from the pilots, one after the other.
pub const SEARCH_PASSES: usize = RANGE_PARTS * STEPS_PER_BIN;
/// Without a strobe: the samples for which a peak must stay the highest.
pub const PEAK_HOLD: usize = 10;
/// In symbols.
pub const WIDEST_WINDOW: usize = 9;
pub const MOST_CANDIDATES: usize = 15;
pub const MOST_BRANCHES: usize = 3;

/// By the number of antennas: the strength that noise reaches about once in a burst's length.
const NOISE_STRENGTHS: [f64; MOST_BRANCHES] = [0.42, 0.58, 0.72];
/// A strobe's window gives noise few tries, so a peak in it may be this much weaker.
const WINDOW_ALLOWANCE: f64 = 0.15;
/// For each antenna: the further strength that puts a peak beyond doubt.
const CERTAINTY_MARGIN: f64 = 0.36;

/// The size of a soft bit at the pilots' level. Each unit counts as odds of two to one.
pub const USUAL_SOFT: f64 = 4.87;
pub const LARGEST_SOFT: f64 = 15.0;
/// The monitor ports give soft bits shifted up by this many bits.
pub const MONITOR_SHIFT: usize = 3;
/// For `choice=variance`: the fourth power of soft bits that scores 1, and the limit of a score.
const FOURTH_POWER_UNIT: f64 = 800.0;
const LARGEST_VARIANCE_SCORE: f64 = 31.0;

/// Soft bits that hold no burst reach [`LEAST_EVIDENCE`] in under one try of 2 to this power.
const EVIDENCE_MARGIN: usize = 8;
/// The [`evidence`] that a decoded burst needs, in bits. Noise can earn a bit for each data bit, as
/// the decoder picks the best of all messages, and for each coded bit that the decoder does not read.
pub const LEAST_EVIDENCE: usize = DATA_BITS + (CODED_BITS - TERMINATED_BITS) + EVIDENCE_MARGIN;
/// The evidence at which the link quality is 0. Each further bit adds 2, up to the most possible.
pub const ZERO_QUALITY_EVIDENCE: usize = CODED_BITS / 2;

/// How a candidate is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Choice {
    /// In order of distance, the first that passes.
    Crc,
    /// All are decoded, and the likeliest that passes is taken.
    Likelihood,
    /// The one whose symbols lie nearest to the constellation.
    Distance,
    /// The one whose symbols' fourth powers vary least.
    Variance,
}

/// Which estimators of the channel are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Estimation {
    Fit,
    Interpolate,
    Average2,
    Average3,
}

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub branches: usize,
    pub max_offset_hz: f64,
    pub candidates: usize,
    pub choice: Choice,
    pub estimation: Estimation,
    /// The search window around a slot strobe, in symbols.
    pub window: Option<usize>,
}

impl Method {
    /// The first ranks the candidates. Attempts may use any.
    pub fn estimators(self) -> &'static [Estimator] {
        match self.estimation {
            Estimation::Fit => &[Estimator::Line, Estimator::Parabola, Estimator::Interpolation],
            Estimation::Interpolate => &[Estimator::Interpolation],
            Estimation::Average2 => &[Estimator::Average(2)],
            Estimation::Average3 => &[Estimator::Average(3)],
        }
    }

    /// What is tried after the ranking, until a burst passes.
    pub fn attempts(self) -> Vec<Attempt> {
        let count = if self.choice == Choice::Crc { ATTEMPTS.len() } else { 1 };
        let last_estimator = self.estimators().len() - 1;
        let possible = ATTEMPTS[..count].iter().filter(|each| each.rank < self.candidates);
        possible
            .map(|&each| Attempt { estimator: each.estimator.min(last_estimator), ..each })
            .collect()
    }

    /// Each candidate's distance from the search's offset, in [`ALIAS_HZ`]: 0, 1, -1, 2 and so on.
    pub fn aliases(self) -> impl Iterator<Item = i64> {
        (0..self.candidates as i64).map(|n| if n % 2 == 1 { (n + 1) / 2 } else { -n / 2 })
    }

    /// The samples of a strobe's window, or 0 without strobes.
    pub fn window_samples(self) -> usize {
        SAMPLES_PER_SYMBOL * self.window.unwrap_or(0)
    }

    /// The offset that a pass removes, plus that of a bin of its DFT. The passes are neighbouring
    /// steps around the middle of each part of the range, which is rounded to whole bins.
    pub fn search_hz(self, pass: usize, bin: usize) -> f64 {
        let (parts, bin_steps) = (RANGE_PARTS as f64, STEPS_PER_BIN as f64);
        let part = (pass / STEPS_PER_BIN) as f64 - (parts - 1.0) / 2.0;
        let middle = (2.0 * part * self.max_offset_hz / (parts * bin_steps) / STEP_HZ).round();
        // The upper half of a DFT holds its negative frequencies.
        let bins = middle + bin as f64 - if bin < BINS / 2 { 0.0 } else { BINS as f64 };
        STEP_HZ * (bin_steps * bins + (pass % STEPS_PER_BIN) as f64 - (bin_steps - 1.0) / 2.0)
    }

    /// The candidates that reach every offset of a part of the range, from any that its passes give.
    pub fn fewest_candidates(self) -> usize {
        // From the middle of the part: half of the DFT, and a bin more for the passes and the
        // rounding. The last hertz counts a candidate that lies just on the edge.
        let stray_hz = (((BINS / 2 + 1) * STEPS_PER_BIN) as f64 * STEP_HZ).round() + 1.0;
        2 * ((self.max_offset_hz / RANGE_PARTS as f64 + stray_hz) / ALIAS_HZ) as usize + 1
    }

    /// The strength of a peak that is worth decoding. A perfect match gives 1 for each antenna.
    pub fn threshold(self, announced: bool) -> f64 {
        NOISE_STRENGTHS[self.branches - 1] - if announced { WINDOW_ALLOWANCE } else { 0.0 }
    }

    /// The strength above which a burst that does not decode is reported as failed.
    pub fn certainty(self) -> f64 {
        self.threshold(false) + CERTAINTY_MARGIN * self.branches as f64
    }

    /// What a data symbol, as soft bits, adds to its candidate's score.
    pub fn symbol_score(self, re: f64, im: f64) -> f64 {
        let power = re * re + im * im;
        match self.choice {
            // Minus the real part of the fourth power. Those vary least where they gather most on
            // the negative axis.
            Choice::Variance => ((8.0 * (re * im).powi(2) - power * power) / FOURTH_POWER_UNIT)
                .clamp(-LARGEST_VARIANCE_SCORE, LARGEST_VARIANCE_SCORE),
            // Nearness to a diagonal, less its mean over all phases, so that size alone earns nothing.
            _ => re.abs() + im.abs() - 4.0 / PI * power.sqrt(),
        }
    }
}

/// With a gain of 1 for a symbol.
pub fn matched_taps() -> Vec<f64> {
    let time = |n: usize| (n as f64 - FILTER_REACH as f64) / SAMPLES_PER_SYMBOL as f64;
    (0..FILTER_TAPS).map(|n| pulse(time(n)) / SAMPLES_PER_SYMBOL as f64).collect()
}

/// The evidence of a soft bit of this size for the sign that it has: log2 of how much likelier than a
/// coin toss it makes that sign. For the other sign it is less by the size.
pub fn evidence(size: f64) -> f64 {
    1.0 - (1.0 + (-size).exp2()).log2()
}
