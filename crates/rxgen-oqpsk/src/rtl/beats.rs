//! How the partial correlations of one sample are spread over its clocks, which are called beats.

use rxgen_dsp::{ConjugateMac, DelayLine, MacShape};
use rxgen_hdl::prelude::Format;

use super::formats::{CLOCKS_PER_SAMPLE, TAP};
use crate::method::Method;
use crate::standard::{CHIPS, SAMPLES_PER_CHIP};

/// As few multipliers, one for each lane, as finish within a sample.
pub fn mac_shape(method: Method) -> MacShape {
    let chips = method.chips_per_correlator();
    let lanes = method.correlators.div_ceil(CLOCKS_PER_SAMPLE);
    // A sum of 1, 2 or 4 taps grows by 0, 1 or 2 bits, and the multipliers have room for one.
    let growth_bits = chips.ilog2() as usize;
    let kept_bits = growth_bits.min(1);
    MacShape {
        input: Format::symmetric(-TAP.min() * chips as i64),
        dropped_bits: growth_bits - kept_bits,
        operand_bits: TAP.bits() + kept_bits,
        lanes,
        beats: method.correlators.div_ceil(lanes),
    }
}

/// One symbol of taps, a chip apart.
pub fn delay_line(method: Method) -> DelayLine {
    let taps_per_beat = mac_shape(method).lanes * method.chips_per_correlator();
    DelayLine::new(TAP, CHIPS, SAMPLES_PER_CHIP, taps_per_beat)
}

pub fn conjugate_mac(method: Method) -> ConjugateMac {
    ConjugateMac::new(mac_shape(method))
}
