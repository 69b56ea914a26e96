//! The offset estimator as RTL. `estimator` is the block diagram.

mod block_memory;
mod candidates;
mod estimator;
mod extension;
mod scorer;
mod search;
mod verdict;

use rxgen_dsp::Logarithm;
use rxgen_hdl::prelude::*;

pub use self::estimator::OffsetEstimator;
use super::method::{LOUDEST, Method};
use super::protocol::UNIT;
use rxgen_receiver::Scale;

/// Unit power is 512.
const SYMBOL: Format = signed(12);
/// In 1/65536 of a turn, with room for candidates out of reach.
const ANGLE: Format = signed(18);
/// One block's score, and the sum of pooled ones.
const BLOCK_SCORE: Format = unsigned(22);
const SCORE: Format = unsigned(28);
const INDEX: Format = unsigned(6);

fn most_candidates(method: Method) -> usize {
    method.candidates.max(method.reference_candidates())
}

/// From a block's last symbol until its result has left, at the most.
pub fn clocks_per_block(method: Method) -> usize {
    let for_each = method.subset + scorer::LATENCY + BLOCK_SCORE.bits() + 6 + 4;
    most_candidates(method) * for_each + 2 * method.reference_candidates() + 80
}

fn loudest_level(method: Method) -> i64 {
    let Scale { scale, offset, .. } = level_scale(method);
    ((20.0 * (LOUDEST * UNIT / 32768.0).log10() - offset) / scale).round() as i64
}

/// `meta_rssi` is the logarithm of a block's summed amplitudes, which read 9 % high on average.
pub fn level_scale(method: Method) -> Scale {
    const DB_PER_EIGHTH: f64 = 0.7526;
    let full_scale = 8.0 * (1.09 * 2048.0 * method.block as f64).log2() - Logarithm::BIAS;
    Scale {
        unit: "dBFS",
        scale: DB_PER_EIGHTH,
        offset: (-full_scale * DB_PER_EIGHTH * 100.0).round() / 100.0,
    }
}
