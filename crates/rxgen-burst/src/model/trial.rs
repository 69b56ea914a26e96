//! One peak: its candidates in order, and attempts on them.

use num_complex::Complex64;
use rxgen_receiver::Frame;

use super::demodulator::Demodulated;
use super::memory::Memory;
use super::search::Peak;
use crate::attempts::Attempt;
use crate::format::{SAMPLES_PER_SYMBOL, SYMBOLS};
use crate::method::{ALIAS_HZ, Choice, Method, STEP_HZ, ZERO_QUALITY_EVIDENCE};

/// Of the input, in counts.
const FULL_SCALE: f64 = -(i16::MIN as f64);

/// A peak whose candidates have been ranked.
pub struct Trial<'a> {
    method: Method,
    memories: &'a [Memory],
    /// The sample at which the search puts the first symbol.
    pub position: i64,
    /// The candidates' offsets, best first.
    ranked_hz: Vec<f64>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(method: Method, memories: &'a [Memory], peak: Peak) -> Self {
        let unranked = Self { method, memories, position: peak.position, ranked_hz: Vec::new() };
        let offsets = method.aliases().map(|alias| peak.hz + alias as f64 * ALIAS_HZ);
        let mut scored: Vec<(f64, f64)> = offsets.map(|hz| (unranked.score(hz), hz)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { ranked_hz: scored.into_iter().map(|(_, hz)| hz).collect(), ..unranked }
    }

    /// The frame that an attempt gives, good or not, and its symbols as soft bits.
    pub fn run(&self, attempt: Attempt) -> (Frame, Vec<Complex64>) {
        let cfo_hz = self.ranked_hz[attempt.rank] + attempt.steps as f64 * STEP_HZ;
        let sample = self.position + attempt.samples_late;
        let burst = self.demodulate(sample, cfo_hz, attempt.estimator);
        let decoded = burst.decode();
        let lqi = (2.0 * (decoded.evidence - ZERO_QUALITY_EVIDENCE as f64)) as u8;
        let rssi_dbfs = 20.0 * (burst.level / FULL_SCALE).log10();
        let (bytes, ok) = (decoded.payload, decoded.passed);
        (
            Frame { bytes, ok, sample, cfo_hz, rssi_dbfs, lqi, corrected: None, channel: 0 },
            burst.points,
        )
    }

    fn score(&self, hz: f64) -> f64 {
        let burst = self.demodulate(self.position, hz, 0);
        if self.method.choice != Choice::Likelihood {
            return burst.score(self.method);
        }
        let decoded = burst.decode();
        if decoded.passed { decoded.evidence } else { 0.0 }
    }

    fn demodulate(&self, position: i64, hz: f64, estimator: usize) -> Demodulated {
        let symbols = |memory: &Memory| {
            (0..SYMBOLS).map(|n| memory.at(position + (SAMPLES_PER_SYMBOL * n) as i64)).collect()
        };
        let estimator = self.method.estimators()[estimator];
        Demodulated::new(self.memories.iter().map(symbols).collect(), hz, estimator)
    }
}
