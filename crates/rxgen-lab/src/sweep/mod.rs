//! Error rates over a list of channels.

mod bits;
mod frames;
mod offsets;
mod score;
mod statistics;
mod trial;

use anyhow::{Context, Result};
use rayon::prelude::*;
use rxgen_receiver::{Core, Product};

pub use self::bits::{BitScore, StreamRun};
pub use self::frames::FrameScore;
pub use self::offsets::{OUTLIER_HZ, OffsetScore};
pub use self::score::{Score, Tally};
pub use self::statistics::crossing;
pub use self::trial::{MOST_FRAMES, Trial};
use crate::channel::Channel;
use crate::engine::Engines;

/// How much a sweep sends, in frames, runs of a stream, or pieces of a signal for an estimator.
pub struct Amounts {
    pub in_a_batch: u64,
    /// Unless the user chooses.
    pub at_each_point: u64,
}

impl Amounts {
    pub fn of(core: &dyn Core) -> Self {
        let (in_a_batch, at_each_point) = match core.product() {
            Product::SoftBits { .. } => (1, 4),
            Product::Offsets(estimator) if estimator.signals.station().is_some() => (1, 20),
            Product::Frames(_) | Product::Offsets(_) => (100, 1000),
        };
        Self { in_a_batch, at_each_point }
    }
}

/// Offsets go from 0 to 30 dB, and a stream from 0 to 8 dB. Frames go 6 dB up from where theory loses 1 %.
pub fn usual_ebn0s(core: &dyn Core, channel: &Channel, octets: usize) -> Vec<f64> {
    let (lowest, step, steps) = match core.product() {
        Product::Offsets(_) => (0, 5.0, 6),
        Product::SoftBits { .. } => (0, 1.0, 8),
        Product::Frames(link) => {
            let theory = channel.theory(&link, octets);
            ((-5..30).rfind(|&db| theory(db.into()) > 0.01).unwrap_or(0), 0.5, 12)
        }
    };
    (0..=steps).map(|n| f64::from(lowest) + step * f64::from(n)).collect()
}

impl Trial {
    pub fn batches(&self, core: &dyn Core) -> u64 {
        self.frames.div_ceil(Amounts::of(core).in_a_batch)
    }

    /// Runs on all processor cores. `on_progress` gets the frames done since its last call.
    pub fn run(
        &self,
        engines: &Engines,
        batches: &[u64],
        on_progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Vec<Tally>> {
        let (product, size) = (engines.core.product(), Amounts::of(&*engines.core).in_a_batch);
        let batch = |&index: &u64| {
            let frames = size.min(self.frames - index * size);
            let tally = match &product {
                Product::Frames(link) => {
                    self.frame_batch(engines, link, index, frames).map(Tally::Frames)
                }
                Product::SoftBits { ambiguous, .. } => self
                    .stream(engines, index)
                    .map(|(sent, events)| Tally::Bits(StreamRun::of(&sent, &events, *ambiguous))),
                Product::Offsets(estimator) => {
                    self.offset_batch(engines, estimator, index, frames).map(Tally::Offsets)
                }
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
        Ok(match core.product() {
            Product::Frames(_) => Score::Frames(self.frame_score(&all!(Tally::Frames))),
            Product::SoftBits { link, .. } => {
                Score::Bits(self.bit_score(&*link.theory, &all!(Tally::Bits)))
            }
            Product::Offsets(estimator) => {
                Score::Offsets(self.offset_score(&*estimator.signals, &all!(Tally::Offsets)))
            }
        })
    }
}
