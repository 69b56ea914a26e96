//! The settings of the burst receiver, and what follows from them.
//!
//! The search finds a *peak*: a time and a carrier offset at which the pilots match. Each offset that
//! the pilots' spacing cannot tell from that one is a *candidate*. The candidates are scored and
//! ranked, and the decoder makes *attempts* on the best.

use std::f64::consts::PI;

use strum::{EnumString, VariantNames};

use crate::attempts::{ATTEMPTS, Attempt};
use crate::estimator::Estimator;
use crate::format::{SAMPLES_PER_SYMBOL, Shape, pulse};

pub const USUAL_SYMBOL_RATE: f64 = 9600.0;
/// Offsets as parts of the symbol rate: the usual range of the search, and that with a strobe.
pub const USUAL_OFFSET: f64 = 1000.0 / USUAL_SYMBOL_RATE;
pub const SLOTTED_OFFSET: f64 = 400.0 / USUAL_SYMBOL_RATE;

/// Samples on each side of the matched filter's centre: three symbols.
pub const FILTER_REACH: usize = 3 * SAMPLES_PER_SYMBOL;
pub const FILTER_TAPS: usize = 2 * FILTER_REACH + 1;
/// The earliest sample at which a burst is looked for. One that starts at 0 may peak a sample early.
pub const FIRST_POSITION: i64 = -1;

/// Without a strobe: the samples for which a peak must stay the highest.
pub const PEAK_HOLD: usize = 10;
/// In symbols.
pub const WIDEST_WINDOW: usize = 9;
pub const MOST_CANDIDATES: usize = 63;
pub const MOST_BRANCHES: usize = 3;
/// In symbols.
const LONGEST_RANKED_BY_LINE: usize = 220;

/// The size of a soft bit at the pilots' level. Each unit counts as odds of two to one.
pub const USUAL_SOFT: f64 = 4.87;
pub const LARGEST_SOFT: f64 = 15.0;
/// The monitor ports give soft bits shifted up by this many bits.
pub const MONITOR_SHIFT: usize = 3;
/// For `choice=variance`: the fourth power of soft bits that scores 1.
const FOURTH_POWER_UNIT: f64 = 800.0;
/// The limit of what a symbol adds to a score.
pub const LARGEST_SYMBOL_SCORE: f64 = 31.0;

/// Soft bits that hold no burst reach the least evidence in under one try of 2 to this power.
const EVIDENCE_MARGIN: usize = 8;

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
    pub shape: Shape,
    pub symbol_rate: f64,
    pub branches: usize,
    pub max_offset_hz: f64,
    pub candidates: usize,
    pub choice: Choice,
    pub estimation: Estimation,
    /// The search window around a slot strobe, in symbols.
    pub window: Option<usize>,
}

impl Method {
    /// The default settings.
    pub const USUAL: Self = Self {
        shape: Shape::USUAL,
        symbol_rate: USUAL_SYMBOL_RATE,
        branches: 1,
        max_offset_hz: 1000.0,
        candidates: 7,
        choice: Choice::Crc,
        estimation: Estimation::Fit,
        window: None,
    };

    /// Samples from a burst's first symbol entering the filter to its last leaving it.
    pub fn search_lag(self) -> usize {
        FILTER_REACH + self.shape.span()
    }

    /// Attempts may use any.
    pub fn estimators(self) -> &'static [Estimator] {
        match self.estimation {
            Estimation::Fit => &[Estimator::Line, Estimator::Parabola, Estimator::Interpolation],
            Estimation::Interpolate => &[Estimator::Interpolation],
            Estimation::Average2 => &[Estimator::Average(2)],
            Estimation::Average3 => &[Estimator::Average(3)],
        }
    }

    /// The estimator that ranks the candidates. A long burst fades too much for a line, and has
    /// enough symbols to be ranked without one. With only one attempt, it is that attempt's.
    pub fn ranking_estimator(self) -> usize {
        let is_long = self.shape.symbols() > LONGEST_RANKED_BY_LINE;
        if is_long && self.choice == Choice::Crc { self.estimators().len() - 1 } else { 0 }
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

    /// Each candidate's distance from the search's offset, in [`Self::alias_hz`]: 0, 1, -1, 2 and so on.
    pub fn aliases(self) -> impl Iterator<Item = i64> {
        (0..self.candidates as i64).map(|n| if n % 2 == 1 { (n + 1) / 2 } else { -n / 2 })
    }

    /// The samples of a strobe's window, or 0 without strobes.
    pub fn window_samples(self) -> usize {
        SAMPLES_PER_SYMBOL * self.window.unwrap_or(0)
    }

    /// The [`evidence`] that a decoded burst needs, in bits. Noise can earn a bit for each data bit,
    /// as the decoder picks the best of all messages, and for each coded bit that it does not read.
    pub fn least_evidence(self) -> usize {
        let unread = self.shape.coded_bits() - self.shape.terminated_bits();
        self.shape.data_bits() + unread + EVIDENCE_MARGIN
    }

    /// The link quality is 0 at an evidence of one bit for each data symbol, and would be 256 at two.
    /// This is what each bit adds.
    pub fn quality_per_bit(self) -> f64 {
        256.0 / self.shape.data_symbols() as f64
    }

    /// What a data symbol, as soft bits, adds to its candidate's score.
    pub fn symbol_score(self, re: f64, im: f64) -> f64 {
        let power = re * re + im * im;
        match self.choice {
            // Minus the real part of the fourth power. Those vary least where they gather most on
            // the negative axis.
            Choice::Variance => ((8.0 * (re * im).powi(2) - power * power) / FOURTH_POWER_UNIT)
                .clamp(-LARGEST_SYMBOL_SCORE, LARGEST_SYMBOL_SCORE),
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
