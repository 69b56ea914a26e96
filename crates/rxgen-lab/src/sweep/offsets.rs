//! The errors of a core that estimates offsets.

use anyhow::Result;
use rxgen_receiver::offsets::{Estimator, Origin, Signals};
use serde::{Deserialize, Serialize};

use super::statistics::wilson;
use super::trial::Trial;
use crate::engine::Engines;
use crate::offset_scene::OffsetScene;

/// An estimate further from the truth than this is an outlier.
pub const OUTLIER_HZ: f64 = 250.0;
/// Frames in each recording of a broadcast.
const BROADCAST_FRAMES: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct OffsetScore {
    pub estimates: u64,
    pub flagged: u64,
    /// Estimates that are outliers or missing.
    pub outliers: u64,
    pub outlier_rate: f64,
    /// Wilson's 95 % interval.
    pub outlier_low: f64,
    pub outlier_high: f64,
    pub rms_hz: Option<f64>,
    /// Cramér-Rao, for one block.
    pub bound_hz: f64,
    pub mean_hz: Option<f64>,
    /// Of the references alone, where they can be used.
    pub reference_mean_hz: Option<f64>,
    pub reference_rms_hz: Option<f64>,
}

/// Estimates: their number, their sum and the sum of their squared errors.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Moments(f64, f64, f64);

impl Moments {
    fn add(&mut self, estimate: f64, truth: f64) {
        *self = self.plus(Self(1.0, estimate, (estimate - truth).powi(2)));
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }

    fn mean_and_rms(self) -> [Option<f64>; 2] {
        let rounded = |value: f64| (self.0 > 0.0).then(|| (100.0 * value).round() / 100.0 + 0.0);
        [self.1 / self.0, (self.2 / self.0).sqrt()].map(rounded)
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct OffsetTally {
    due: u32,
    close: u32,
    flagged: u32,
    core: Moments,
    references: Moments,
}

impl Trial {
    pub(super) fn offset_batch(
        &self,
        engines: &Engines,
        Estimator { host, signals }: &Estimator,
        index: u64,
        pieces: u64,
    ) -> Result<OffsetTally> {
        let mut scene = OffsetScene::new(&**signals, self.channel, self.seed, index);
        let mut estimation = host.begin(engines.start(None)?, engines, false);
        let (mut truths, mut findings) = (Vec::new(), Vec::new());
        for _ in 0..pieces {
            let mut samples = Vec::new();
            let hz = scene.send(BROADCAST_FRAMES, |piece| samples.extend(piece));
            truths.extend(std::iter::repeat_n(hz, signals.estimates_per_piece()));
            findings.extend(estimation.feed(&samples)?);
        }
        findings.extend(estimation.finish()?);
        findings.retain(|finding| match finding.origin {
            Origin::Station { id, .. } => Some(id) == signals.station(),
            Origin::Sample(_) => true,
        });

        let mut tally = OffsetTally { due: truths.len() as u32, ..OffsetTally::default() };
        for (finding, truth) in findings.iter().zip(truths) {
            tally.close += u32::from((finding.cfo_hz - truth).abs() <= OUTLIER_HZ);
            tally.flagged += u32::from(finding.flagged);
            tally.core.add(finding.cfo_hz, truth);
            if let Some(hz) = finding.reference_hz {
                tally.references.add(hz, truth);
            }
        }
        Ok(tally)
    }

    pub(super) fn offset_score(
        &self,
        signals: &dyn Signals,
        tallies: &[OffsetTally],
    ) -> OffsetScore {
        let total = |count: fn(&OffsetTally) -> u32| {
            tallies.iter().map(|each| u64::from(count(each))).sum::<u64>()
        };
        let summed = |of: fn(&OffsetTally) -> Moments| {
            tallies.iter().map(of).fold(Moments::default(), Moments::plus)
        };
        let estimates = total(|tally| tally.due);
        let outliers = estimates.saturating_sub(total(|tally| tally.close));
        let [outlier_low, outlier_high] = wilson(outliers, estimates);
        let [mean_hz, rms_hz] = summed(|tally| tally.core).mean_and_rms();
        let [reference_mean_hz, reference_rms_hz] = summed(|tally| tally.references).mean_and_rms();
        let bound_hz = signals.bound_hz(self.channel.ebn0_db.unwrap_or(f64::INFINITY));
        OffsetScore {
            estimates,
            flagged: total(|tally| tally.flagged),
            outliers,
            outlier_rate: outliers as f64 / estimates as f64,
            outlier_low,
            outlier_high,
            rms_hz,
            bound_hz: (100.0 * bound_hz).round() / 100.0,
            mean_hz,
            reference_mean_hz,
            reference_rms_hz,
        }
    }
}
