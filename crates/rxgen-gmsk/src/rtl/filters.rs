//! The library's filters, shaped for this receiver.

use rxgen_dsp::{AllPassDelay, StridedFir};

use super::channel_filter::ChannelFilter;
use super::formats::{CLEAN_POINT, DELAYED, LEVELLED, POINT};
use super::pace::clocks_per_sample;
use crate::method::Method;

const ALL_PASS_GAIN: f64 = 2.0;
const ROTATOR_GAIN: f64 = 127.0 / 128.0;
/// The matched filter's taps are signed, in 8 bits.
const LARGEST_TAP: f64 = 127.0;

/// Its advance wraps at one bit. Outputs may come a clock faster than inputs, so that it catches up.
pub fn all_pass(method: Method) -> AllPassDelay {
    let spacing = clocks_per_sample(method) - 1;
    AllPassDelay::new(LEVELLED, method.sample_bits(), method.look_ahead(), spacing)
}

/// Gives V and U in turn, half a bit apart.
pub fn matched_filter(method: Method) -> StridedFir {
    let taps = method.matched_taps();
    let amplitude = ALL_PASS_GAIN * ChannelFilter::held_amplitude(method) * ROTATOR_GAIN;
    let gain = CLEAN_POINT / amplitude / taps.iter().map(|tap| tap * tap).sum::<f64>();
    let dropped_bits = (LARGEST_TAP / gain).log2().floor();
    let taps: Vec<i64> =
        taps.iter().map(|tap| (tap * gain * dropped_bits.exp2()).round() as i64).collect();
    StridedFir::new(DELAYED, &taps, method.samples_per_bit / 2, dropped_bits as usize, POINT)
}
