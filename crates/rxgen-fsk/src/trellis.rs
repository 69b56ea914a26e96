//! What the model and the RTL of the sequence detector share.
//!
//! A state is the last bit, and a branch is a bit after the one before it. Each survivor keeps a
//! reference: the sum of its past correlations, which fades by the memory with each bit. A branch's
//! growth is what its correlation adds to the size of that sum, and a path's metric is the sum of its
//! growths.

use rxgen_receiver::tones::gaussian_progress;

use crate::method::Method;
pub use crate::method::TRELLIS_DEPTH as DEPTH;

/// At an index under 1.
pub const SAMPLES_PER_BIT: usize = 8;
/// Where the usual growth is 1: if the later bits have less together, the signal has ended. Their
/// noise must then not outvote the bit's own evidence.
pub const ENDED_GROWTH: f64 = 1.625;
/// A bit with less growth is faint: in noise, and on a signal that is not noisy.
pub const FAINT_GROWTH: [f64; 2] = [0.5, 0.25];
/// The base-2 logarithm of the bits within which the index is learnt: with the long memory, and
/// with a shorter one.
pub const INDEX_BITS: [usize; 2] = [5, 3];
/// Stands for a filter that is not known: between plain FSK and the usual 0.5.
const UNKNOWN_BT: f64 = 1.0;
/// Over this index, the long memory gains next to nothing.
const LONG_MEMORY_INDEX: f64 = 0.85;

/// The long memory gains most in noise. A shorter one bears a wrong index or frequency, and cannot
/// lock to an inverted preamble.
pub const LONG_MEMORY: f64 = 0.75;
pub const MIDDLE_MEMORY: f64 = 0.5;
pub const SHORT_MEMORY: f64 = 0.125;

pub fn has_long_memory(method: Method) -> bool {
    method.index() <= LONG_MEMORY_INDEX
}

/// The scatter of the samples' level, in octaves, over which a signal is noisy,
/// and under which it is clean. They lie about 4 and 10 dB over the sensitivity.
pub fn scatter_limits(method: Method) -> [f64; 2] {
    [(0.47 * method.index()).min(0.33), (0.25 * method.index()).min(0.2)]
}

/// Samples from the first of a bit's to the bit clock's tick that starts its branches.
pub fn reach(method: Method) -> usize {
    SAMPLES_PER_BIT / 2 + method.timing_half_window() + method.timing_lag_bits() * SAMPLES_PER_BIT
}

/// The phase of a branch in turns, at one of its samples. It counts from where plain FSK would begin
/// the bit. The next bit is as likely to pull either way, and is left out.
pub fn branch_turns(method: Method, before: bool, bit: bool, sample: usize) -> f64 {
    let time = (sample as f64 + 0.5) / SAMPLES_PER_BIT as f64;
    let progress = |middle: f64| gaussian_progress(method.bt.unwrap_or(UNKNOWN_BT), time - middle);
    let step = |upper: bool| method.index() / if upper { 2.0 } else { -2.0 };
    step(before) * (progress(-0.5) - 1.0) + step(bit) * progress(0.5)
}
