//! How long the receiver's work takes, from the latencies of its blocks.

use rxgen_link::viterbi::Viterbi;

use super::checker::Checker;
use super::demodulator::Demodulator;
use super::meter::Meter;
use super::sequencer::Sequencer;
use super::slicer::Slicer;
use crate::air::GAP_SYMBOLS;
use crate::format::{CONVOLUTION, SAMPLES_PER_SYMBOL, Shape};
use crate::method::{Choice, FILTER_REACH, Method, WIDEST_WINDOW};

/// The clocks for a sample, unless they would need a clock faster than this; and then the fewer ones.
const USUAL_CLOCKS: usize = 256;
const FASTEST_USUAL_HZ: f64 = 52e6;
const FEWER_CLOCKS: usize = 128;
/// Where the candidates need more, the clocks grow in steps of this many.
const CLOCKS_STEP: usize = 64;

/// The search gets as many lanes as it needs to keep up with this.
pub fn clocks_per_sample(method: Method) -> usize {
    let usual_hz = (USUAL_CLOCKS * SAMPLES_PER_SYMBOL) as f64 * method.symbol_rate;
    let wanted = if usual_hz <= FASTEST_USUAL_HZ { USUAL_CLOCKS } else { FEWER_CLOCKS };
    // Bursts that follow each other closely each have time for a false peak and their own.
    let period = method.shape.span() + SAMPLES_PER_SYMBOL * GAP_SYMBOLS;
    let work = 2 * (first_verdict_clocks(method) + demodulation_clocks(method.shape));
    wanted.max(work.div_ceil(period).next_multiple_of(CLOCKS_STEP))
}

/// From one candidate's score to the next one's.
pub fn demodulation_clocks(shape: Shape) -> usize {
    Sequencer::LATENCY + Demodulator::latency(shape) + Slicer::LATENCY
}

/// From one attempt's verdict to the next one's.
pub fn decoding_clocks(shape: Shape) -> usize {
    let decoder = Viterbi::latency(CONVOLUTION, shape.data_bits());
    demodulation_clocks(shape) + Sequencer::PULSE_LATENCY + decoder + Checker::LATENCY
}

/// From taking a peak to the verdict of its first attempt: its level, its candidates, and that attempt.
pub fn first_verdict_clocks(method: Method) -> usize {
    let (shape, decodes) = (method.shape, method.choice == Choice::Likelihood);
    let candidate = if decodes { decoding_clocks(shape) } else { demodulation_clocks(shape) };
    let measuring = Sequencer::PULSE_LATENCY + Meter::latency(method);
    measuring + method.candidates * candidate + decoding_clocks(shape)
}

/// The most samples from a burst's last symbol to the end of its report. It leaves the filter, and its
/// window closes. It may then wait for all attempts on a stronger peak, and need all of its own. Each
/// report demodulates once more.
pub fn worst_latency_samples(method: Method) -> usize {
    let retries = (method.attempts().len() - 1) * decoding_clocks(method.shape);
    let peak = first_verdict_clocks(method) + retries + demodulation_clocks(method.shape);
    let to_peak = FILTER_REACH + SAMPLES_PER_SYMBOL * WIDEST_WINDOW;
    to_peak + 2 * peak.div_ceil(clocks_per_sample(method))
}
