//! How far the sample counter must run behind, to give timestamps.

use rxgen_link::Deframer;

use super::detector::JointDetector;
use super::equalisers::Equalisers;
use super::pace::clocks_per_bit;
use crate::method::{MATCHED_BITS, Method};

/// Clocks from a sample to its soft bit. The blocks' latencies add up to 32 to 54, depending on the
/// settings; one figure for all keeps a timestamp within a quarter of a bit.
const PIPELINE_CLOCKS: usize = 40;
/// The all-pass filter's own delay of a sample and a half, rounded up.
const ALL_PASS_SAMPLES: usize = 2;

/// Samples from what a timestamp marks to the moment that it is taken: from the start of a bit to
/// its soft bit, or from a frame's opening bits to its `start`.
pub fn lag_samples(method: Method) -> usize {
    let clocks_per_bit = clocks_per_bit(method);
    let (mut bits, mut clocks) = match method.framing {
        None => (1, PIPELINE_CLOCKS),
        Some(framing) => (
            framing.opening_bits() + Deframer::start_lag_bits(framing),
            PIPELINE_CLOCKS + Deframer::start_latency(framing),
        ),
    };
    if Equalisers::are_needed(method) {
        bits += Equalisers::LAG_BITS;
    }
    if method.is_bursty() {
        // A bit waits for the rest of its block, and for the passes over it.
        bits += method.block - 1 + JointDetector::latency(method) / clocks_per_bit;
    }
    clocks += bits * clocks_per_bit + MATCHED_BITS * clocks_per_bit / 2;
    let samples = (clocks * method.samples_per_bit + clocks_per_bit / 2) / clocks_per_bit;
    samples + ALL_PASS_SAMPLES + method.look_ahead()
}
