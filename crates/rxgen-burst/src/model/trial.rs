//! One peak: its candidates in order, and attempts on them.

use num_complex::Complex64;
use rxgen_receiver::Frame;

use super::demodulator::Demodulated;
use super::memory::{Excerpt, Memory};
use super::meter::Reading;
use super::search::Peak;
use crate::attempts::Attempt;
use crate::level::{QUALITY_STEP, noise_db, offset_loss_db};
use crate::method::{Choice, Method, PEAK_HOLD};
use crate::refilter::whole_steps;

/// A peak whose level has been measured, and whose candidates have been ranked.
pub struct Trial {
    method: Method,
    antennas: Vec<Excerpt>,
    reading: Reading,
    /// The candidates' offsets, best first.
    ranked_hz: Vec<f64>,
}

impl Trial {
    pub(super) fn new(method: Method, memories: &[Memory], peak: Peak) -> Self {
        let margin = PEAK_HOLD as i64;
        let positions = peak.position - margin..peak.position + method.shape.span() as i64 + margin;
        let antennas: Vec<Excerpt> =
            memories.iter().map(|memory| memory.excerpt(positions.clone())).collect();
        let reading = Reading::best_near(method.shape, &antennas, peak.position);
        let unranked = Self { method, antennas, reading, ranked_hz: Vec::new() };
        let offsets = method.aliases().map(|alias| peak.hz + alias as f64 * method.alias_hz());
        let mut scored: Vec<(f64, f64)> = offsets.map(|hz| (unranked.score(hz), hz)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        Self { ranked_hz: scored.into_iter().map(|(_, hz)| hz).collect(), ..unranked }
    }

    /// The sample at which the first symbol is taken to lie.
    pub fn position(&self) -> i64 {
        self.reading.position
    }

    /// The frame that an attempt gives, good or not, and its symbols as soft bits.
    pub fn run(&self, attempt: Attempt) -> (Frame, Vec<Complex64>) {
        let cfo_hz = self.ranked_hz[attempt.rank] + attempt.steps as f64 * self.method.step_hz();
        let sample = self.position() + attempt.samples_late;
        let burst = self.demodulate(sample, cfo_hz, attempt.estimator);
        let decoded = burst.decode();
        let surplus = decoded.evidence - self.method.shape.data_symbols() as f64;
        let lqi = (self.method.quality_per_bit() * surplus) as u8;
        let (bytes, ok) = (decoded.payload, decoded.passed);
        let noise_db = noise_db(self.method.branches, usize::from(lqi) / QUALITY_STEP);
        let lost_db = offset_loss_db(whole_steps(cfo_hz / self.method.symbol_rate));
        let rssi_dbfs = self.reading.rssi_dbfs + lost_db - if ok { noise_db } else { 0.0 };
        (
            Frame { bytes, ok, sample, cfo_hz, rssi_dbfs, lqi, corrected: None, channel: 0 },
            burst.points,
        )
    }

    fn score(&self, hz: f64) -> f64 {
        let burst = self.demodulate(self.position(), hz, self.method.ranking_estimator());
        if self.method.choice != Choice::Likelihood {
            return burst.score();
        }
        let decoded = burst.decode();
        if decoded.passed { decoded.evidence } else { 0.0 }
    }

    fn demodulate(&self, position: i64, hz: f64, estimator: usize) -> Demodulated {
        let estimator = self.method.estimators()[estimator];
        let reading = Reading { position, ..self.reading };
        Demodulated::new(self.method, &self.antennas, reading, hz, estimator)
    }
}
