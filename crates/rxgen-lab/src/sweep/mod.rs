//! Error rates over a list of channels.

mod bits;
mod frames;
mod offsets;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rxgen_cores::Core;
use rxgen_cores::ofdm::FrontEnd;
use serde::{Deserialize, Serialize};

pub use self::bits::{BitScore, StreamRun};
pub use self::frames::FrameScore;
use self::frames::FrameTally;
use self::offsets::OffsetTally;
pub use self::offsets::{OUTLIER_HZ, OffsetScore};
use crate::channel::Channel;
use crate::engine::Engines;

/// The normal distribution's two-sided 95 % point.
const Z_95: f64 = 1.959_964;
pub const MOST_FRAMES: u64 = 10_000_000;

/// Its frames go in batches, each from reset and with its own random stream. So the bytes, offsets
/// and noise depend on the seed alone, however the batches are spread over threads or machines.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    pub channel: Channel,
    pub octets: usize,
    /// For a stream of soft bits, each frame is a run from reset.
    pub frames: u64,
    pub seed: u64,
}

/// What one engine made of one batch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tally {
    Frames(FrameTally),
    Bits(StreamRun),
    Offsets(OffsetTally),
}

/// What one engine made of a trial.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Score {
    Frames(FrameScore),
    Bits(BitScore),
    Offsets(OffsetScore),
}

impl Score {
    /// The error rate, between the ends of its 95 % interval.
    pub fn rates(&self) -> [f64; 3] {
        match *self {
            Self::Frames(FrameScore { per_low, per, per_high, .. }) => [per_low, per, per_high],
            Self::Bits(BitScore { ber_low, ber, ber_high, .. }) => [ber_low, ber, ber_high],
            Self::Offsets(score) => [score.outlier_low, score.outlier_rate, score.outlier_high],
        }
    }
}

fn batch_size(core: &dyn Core) -> u64 {
    let is_downlink =
        core.estimator().is_some_and(|method| method.host.front_end == FrontEnd::LteDownlink);
    if core.is_stream() || is_downlink { 1 } else { 100 }
}

impl Trial {
    pub fn batches(&self, core: &dyn Core) -> u64 {
        self.frames.div_ceil(batch_size(core))
    }

    /// For a trial that was read from a file: a sweep of this core could have made it.
    pub fn suits(&self, core: &dyn Core) -> bool {
        (1..=MOST_FRAMES).contains(&self.frames)
            && self.channel.antennas == core.inlet().antennas
            && self.channel.ebn0_db.is_some_and(|db| db.abs() < 200.0)
            && self.channel.ppm.abs() <= 1e3
            && core.link().ok().is_none_or(|link| link.octets().contains(&self.octets))
    }

    /// Runs on all processor cores. `on_progress` gets the frames done since its last call.
    pub fn run(
        &self,
        engines: &Engines,
        batches: &[u64],
        on_progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Vec<Tally>> {
        let (core, size) = (&*engines.core, batch_size(&*engines.core));
        let batch = |&index: &u64| {
            let frames = size.min(self.frames - index * size);
            let tally = match core.estimator() {
                Some(method) => {
                    self.offset_batch(engines, method, index, frames).map(Tally::Offsets)
                }
                None if core.is_stream() => self.stream_run(engines, index).map(Tally::Bits),
                None => self.frame_batch(engines, index, frames).map(Tally::Frames),
            };
            tally.inspect(|_| on_progress(frames))
        };
        batches.par_iter().map(batch).collect()
    }

    /// From the tallies of all its batches, in order.
    pub fn score(&self, core: &dyn Core, tallies: &[Tally]) -> Result<Score> {
        macro_rules! all {
            ($kind:path) => {{
                let own = tallies
                    .iter()
                    .map(|tally| if let $kind(own) = *tally { Some(own) } else { None });
                own.collect::<Option<Vec<_>>>()
                    .context("the results are of another kind of core")?
            }};
        }
        Ok(match core.estimator() {
            Some(method) => Score::Offsets(self.offset_score(method, &all!(Tally::Offsets))),
            None if core.is_stream() => {
                Score::Bits(self.bit_score(core.link()?, &all!(Tally::Bits)))
            }
            None => Score::Frames(self.frame_score(&all!(Tally::Frames))),
        })
    }
}

fn wilson(events: u64, trials: u64) -> [f64; 2] {
    let (k, n, z2) = (events as f64, trials as f64, Z_95 * Z_95);
    let half_width = Z_95 * (k * (n - k) / n + z2 / 4.0).sqrt();
    let [low, high] = [-half_width, half_width].map(|side| (k + z2 / 2.0 + side) / (n + z2));
    [if events == 0 { 0.0 } else { low }, if events == trials { 1.0 } else { high }]
}

/// Where a curve of (Eb/N0, error rate) last falls through `target`, on a log scale.
pub fn crossing(curve: &[(f64, f64)], target: f64) -> Option<f64> {
    let above = curve.iter().rposition(|&(_, rate)| rate > target)?;
    let ((x0, y0), &(x1, y1)) = (curve[above], curve.get(above + 1)?);
    (y1 > 0.0).then(|| x0 + (x1 - x0) * (y0 / target).ln() / (y0 / y1).ln())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_intervals() {
        let close = |[low, high]: [f64; 2], want: [f64; 2]| {
            (low - want[0]).abs().max((high - want[1]).abs()) < 1e-4
        };
        assert!(close(wilson(10, 100), [0.0552, 0.1744]));
        assert!(close(wilson(0, 100), [0.0, 0.0370]));
        assert!(close(wilson(100, 100), [0.9630, 1.0]));
    }

    #[test]
    fn crossings_are_interpolated_and_never_extrapolated() {
        assert!((crossing(&[(8.0, 0.1), (10.0, 0.001)], 0.01).unwrap() - 9.0).abs() < 1e-9);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.1)], 0.01), None);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.0)], 0.01), None);
    }
}
