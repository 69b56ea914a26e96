//! How long the receiver's work takes, from the latencies of its blocks.

use super::checker::Checker;
use super::decoder;
use super::demodulator::Demodulator;
use super::search::PilotSearch;
use super::sequencer::Sequencer;
use super::slicer::Slicer;
use crate::method::{Choice, Method};

/// The search is the slowest block that works on every sample.
pub const CLOCKS_PER_SAMPLE: usize = PilotSearch::LATENCY.next_power_of_two();

/// From one candidate's score to the next one's.
pub const DEMODULATION_CLOCKS: usize = Sequencer::LATENCY + Demodulator::LATENCY + Slicer::LATENCY;
/// From one attempt's verdict to the next one's.
pub const DECODING_CLOCKS: usize =
    DEMODULATION_CLOCKS + Sequencer::PULSE_LATENCY + decoder::LATENCY + Checker::LATENCY;

const DEMODULATION_SAMPLES: usize = DEMODULATION_CLOCKS.div_ceil(CLOCKS_PER_SAMPLE);
pub const DECODING_SAMPLES: usize = DECODING_CLOCKS.div_ceil(CLOCKS_PER_SAMPLE);

/// The time to score all candidates of a peak.
pub fn ranking_samples(method: Method) -> usize {
    let decodes = method.choice == Choice::Likelihood;
    method.candidates * if decodes { DECODING_SAMPLES } else { DEMODULATION_SAMPLES }
}

/// The time for a peak that needs every attempt. Its report demodulates it once more.
pub fn longest_peak_samples(method: Method) -> usize {
    ranking_samples(method) + method.attempts().len() * DECODING_SAMPLES + DEMODULATION_SAMPLES
}
