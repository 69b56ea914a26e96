//! Error rates over a list of channels.

mod bits;
mod frames;

use anyhow::Result;
use serde::Serialize;

pub use self::bits::{BitScore, StreamRun};
pub use self::frames::FrameScore;
use crate::channel::Channel;
use crate::engine::Engines;

/// The normal distribution's two-sided 95 % point.
const Z_95: f64 = 1.959_964;

pub struct Trial {
    pub channel: Channel,
    pub octets: usize,
    /// For a stream of soft bits, each frame is a run from reset.
    pub frames: u64,
    pub seed: u64,
}

/// What one engine made of a trial.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(untagged)]
pub enum Score {
    Frames(FrameScore),
    Bits(BitScore),
}

impl Score {
    /// The error rate, between the ends of its 95 % interval.
    pub fn rates(&self) -> [f64; 3] {
        match *self {
            Self::Frames(FrameScore { per_low, per, per_high, .. }) => [per_low, per, per_high],
            Self::Bits(BitScore { ber_low, ber, ber_high, .. }) => [ber_low, ber, ber_high],
        }
    }
}

impl Trial {
    /// Runs on all processor cores. `on_progress` gets the frames done since its last call.
    ///
    /// The bytes, offsets and noise depend on the seed alone, so engines and neighbouring points of
    /// a sweep are compared on the same draws.
    pub fn run(&self, engines: &Engines, on_progress: &(dyn Fn(u64) + Sync)) -> Result<Score> {
        match engines.core.link().stream_is_ambiguous() {
            None => self.score_frames(engines, on_progress).map(Score::Frames),
            Some(_) => self.score_bits(engines, on_progress).map(Score::Bits),
        }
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
