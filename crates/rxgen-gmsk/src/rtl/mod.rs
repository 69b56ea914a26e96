//! The coherent GMSK receiver as RTL. `tracker` and `chain` are the block diagram.

mod acquisition;
mod ais;
mod bit_decoder;
mod ccsds;
mod chain;
mod channel_filter;
mod classifier;
mod detector;
mod equalisers;
mod line_bank;
mod lock_detector;
mod scout;
mod tilt;
mod timing_loop;
mod tracker;

use rxgen_dsp::{AllPassDelay, LoopFilter, LoopShape, StridedFir};
use rxgen_hdl::prelude::{Format, signed};

pub use self::acquisition::Acquisition;
pub use self::ais::AisDeframer;
pub use self::bit_decoder::BitDecoder;
pub use self::ccsds::CcsdsDeframer;
pub use self::chain::Chain;
pub use self::channel_filter::ChannelFilter;
pub use self::classifier::PhaseClassifier;
pub use self::detector::JointDetector;
pub use self::equalisers::Equalisers;
pub use self::lock_detector::LockDetector;
pub use self::tilt::Tilt;
pub use self::timing_loop::TimingLoop;
use super::method::Method;

/// After the level control.
pub const LEVELLED: Format = signed(8);
/// After the all-pass delay, and after the rotator.
pub const DELAYED: Format = signed(10);
/// After the matched filter: U, V and the soft bits.
pub const POINT: Format = signed(8);
/// The real part of a clean signal's U.
pub const CLEAN_POINT: f64 = 32.0;

/// Enough for the frequency search, and for all passes over one block while the next arrives.
pub fn clocks_per_bit(method: Method) -> usize {
    let busy = JointDetector::latency(method) + LoopFilter::LATENCY;
    // While the delay catches up, bits come an eighth faster.
    let for_detector = (8 * busy).div_ceil(7 * (method.block - 1));
    let for_search = 128 * 128 / method.window();
    for_detector.max(for_search).next_multiple_of(64)
}

pub fn all_pass(method: Method) -> AllPassDelay {
    let (whole_bits, spacing) =
        (method.samples_per_bit.ilog2(), clocks_per_bit(method) / method.samples_per_bit - 1);
    AllPassDelay::new(LEVELLED, whole_bits as usize, method.look_ahead(), spacing)
}

/// Gives V and U in turn, half a bit apart.
pub fn matched_filter(method: Method) -> StridedFir {
    let taps = method.matched_taps();
    // The all-pass delay doubles the amplitude, and the rotator loses 1/128 of it.
    let amplitude = 2.0 * ChannelFilter::held_amplitude(method) * 127.0 / 128.0;
    let gain = CLEAN_POINT / amplitude / taps.iter().map(|tap| tap * tap).sum::<f64>();
    let dropped_bits = (127.0 / gain).log2().floor();
    let taps: Vec<i64> =
        taps.iter().map(|tap| (tap * gain * dropped_bits.exp2()).round() as i64).collect();
    StridedFir::new(DELAYED, &taps, method.samples_per_bit / 2, dropped_bits as usize, POINT)
}

/// The carrier is followed to a quarter of the bit rate either way.
pub fn carrier_shape(method: Method) -> LoopShape {
    loop_shape(method, method.carrier_bandwidth_hz, 2)
}

/// The clock is followed to 3,900 ppm either way.
pub fn timing_shape(method: Method) -> LoopShape {
    loop_shape(method, method.timing_bandwidth_hz, 8)
}

fn loop_shape(method: Method, bandwidth_hz: f64, range_bits: usize) -> LoopShape {
    LoopShape {
        gain: (4096.0 * bandwidth_hz / method.hz_per_gain()).round() as i64,
        slowness_bits: (method.damping_ratio() * method.block * method.samples_per_bit).ilog2()
            as usize,
        range_bits: range_bits + method.samples_per_bit.ilog2() as usize,
    }
}
