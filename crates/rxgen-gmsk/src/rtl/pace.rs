//! How many clocks the receiver needs.

use rxgen_dsp::LoopFilter;

use super::acquisition::Acquisition;
use super::detector::JointDetector;
use crate::method::Method;

/// The clocks of a bit are a multiple of this, which gives each of 8 samples at least 8.
const CLOCKS_STEP: usize = 64;
/// While the all-pass delay catches up, a bit takes only this many eighths of its usual time.
const SHORTEST_BIT_EIGHTHS: usize = 7;

/// Enough for the frequency search, and for all passes over one block while the next arrives.
pub fn clocks_per_bit(method: Method) -> usize {
    let busy = JointDetector::latency(method) + LoopFilter::LATENCY;
    let for_detector = (8 * busy).div_ceil(SHORTEST_BIT_EIGHTHS * (method.block - 1));
    let for_search = Acquisition::WINDOW_CLOCKS / method.window();
    for_detector.max(for_search).next_multiple_of(CLOCKS_STEP)
}

pub fn clocks_per_sample(method: Method) -> usize {
    clocks_per_bit(method) / method.samples_per_bit
}
