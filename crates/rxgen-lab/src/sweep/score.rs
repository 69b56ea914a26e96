//! The results of a trial, for each kind of core.

use serde::{Deserialize, Serialize};

use super::bits::{BitScore, StreamRun};
use super::frames::{FrameScore, FrameTally};
use super::offsets::{OffsetScore, OffsetTally};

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
