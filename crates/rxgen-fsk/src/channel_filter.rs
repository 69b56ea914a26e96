//! The channel filter of a receiver without a front end.

use rxgen_front_end::LowPass;
use rxgen_front_end::shapes::{OUTPUT_BITS, ResamplerShape};

use crate::method::{Filtering, Method};

/// The clocks between samples. In each, a lane makes one product, which two taps share.
pub const CLOCKS_PER_SAMPLE: usize = 8;
/// Lanes, and the rejection in dB that their taps are worth: as a rule, and at 32 samples a bit, where
/// the receiver leaves an iCE40UP5K the RAM for only one.
const USUAL_SIZE: (usize, f64) = (2, 50.0);
const SMALL_SIZE: (usize, f64) = (1, 38.0);

/// Output n stands for input n.
pub fn shape(method: Method) -> Option<ResamplerShape> {
    let (lanes, rejection_db) = if method.samples_per_bit() < 32 { USUAL_SIZE } else { SMALL_SIZE };
    let pass = method.pass_hz() / method.samples_per_second();
    (method.filtering == Filtering::Own).then(|| ResamplerShape {
        input_bits: OUTPUT_BITS,
        step: 1,
        fraction_bits: 0,
        first_place: 0.0,
        phase_bits: 0,
        filter: LowPass::with_taps(pass, 2 * lanes * CLOCKS_PER_SAMPLE, rejection_db),
        decimators: Vec::new(),
        gain: 1.0,
        lanes,
        digits: None,
        output_clocks: CLOCKS_PER_SAMPLE,
    })
}

/// Samples by which the filter's output runs behind: half its taps, and its pipeline.
pub fn delay_samples(method: Method) -> usize {
    shape(method).map_or(0, |shape| shape.filter.taps / 2 + 2)
}
