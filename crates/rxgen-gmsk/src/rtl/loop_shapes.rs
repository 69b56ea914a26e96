//! The constants of the two loop filters.

use rxgen_dsp::LoopShape;

use crate::method::{Method, UNIT_GAIN};

/// The carrier is followed to 2^-2 of the bit rate either way.
const CARRIER_RANGE_BITS: usize = 2;
/// The clock is followed to 2^-8 either way, which is 3,900 ppm.
const TIMING_RANGE_BITS: usize = 8;

pub fn carrier_shape(method: Method) -> LoopShape {
    loop_shape(method, method.carrier_bandwidth_hz, CARRIER_RANGE_BITS)
}

pub fn timing_shape(method: Method) -> LoopShape {
    loop_shape(method, method.timing_bandwidth_hz, TIMING_RANGE_BITS)
}

fn loop_shape(method: Method, bandwidth_hz: f64, range_bits: usize) -> LoopShape {
    LoopShape {
        gain: (UNIT_GAIN * bandwidth_hz / method.hz_per_gain()).round() as i64,
        slowness_bits: method.integral_divisor().ilog2() as usize,
        range_bits: range_bits + method.sample_bits(),
    }
}
