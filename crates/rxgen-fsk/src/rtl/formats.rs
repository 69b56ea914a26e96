//! The formats and scales that the blocks share.

use rxgen_dsp::PhasorTable;
use rxgen_hdl::prelude::{Format, signed, unsigned};

pub use crate::channel_filter::CLOCKS_PER_SAMPLE;
use crate::method::Method;

/// A sample's phase: the whole range is one turn.
pub const PHASE: Format = unsigned(8);
/// The top bits of a phase, which are enough to look up its phasor.
pub const COARSE_PHASE: Format = unsigned(5);
/// The low bits that a coarse phase lacks.
pub const FINE_PHASE_BITS: usize = PHASE.bits() - COARSE_PHASE.bits();
/// The logarithm of a sample's amplitude, in eighths of an octave. 0 is silence.
pub const LEVEL: Format = unsigned(8);
/// A sample's amplitude against the mean, in steps of 3 dB. 0 is silence.
pub const WEIGHT: Format = unsigned(3);
/// The weight of a sample at the mean level, and the amplitude of its phasor.
pub const USUAL_WEIGHT: i64 = 5;
pub const USUAL_AMPLITUDE: f64 = 15.0;
/// That of the largest weight.
pub const LARGEST_AMPLITUDE: usize = 30;
/// In 1/65536 of a turn for each sample.
pub const FREQUENCY: Format = signed(16);
/// One turn for each sample, on that scale.
pub const UNIT_FREQUENCY: f64 = (1 << FREQUENCY.bits()) as f64;
/// 0 for noise, and about 506 for a clean signal.
pub const COHERENCE: Format = unsigned(9);
/// A tone's energy, and the products on the same scale.
pub const ENERGY: Format = signed(19);
/// A decision: not negative for the upper tone, and about 32 either way on a clean signal.
pub const SOFT: Format = signed(8);
/// The evidence for a tone, as the monitor shows it: about 64 is usual.
pub const SHOWN: Format = unsigned(7);
/// Sums over samples are scaled as if a bit had this many.
const SCALED_SAMPLES: usize = 8;

/// The low bits that a sum over samples loses by that scaling.
pub fn scaling_bits(method: Method) -> usize {
    (method.samples_per_bit() / SCALED_SAMPLES).ilog2() as usize
}

/// The samples in half of a tone filter, after that scaling.
pub fn scaled_half_window(method: Method) -> f64 {
    ((method.half_window() * method.block()) >> scaling_bits(method)) as f64
}

/// From a weight and a coarse phase.
pub fn weighted_phasors() -> PhasorTable {
    let amplitude = |weight: i64| match weight {
        0 => 0.0,
        _ => USUAL_AMPLITUDE * ((weight - USUAL_WEIGHT) as f64 / 2.0).exp2(),
    };
    let amplitudes: Vec<f64> = (0..=WEIGHT.max()).map(amplitude).collect();
    // A coarse phase stands for the mean of the phases that share it.
    let bias = (1.0 - 1.0 / f64::from(1 << FINE_PHASE_BITS)) / 2.0;
    PhasorTable::new(COARSE_PHASE.bits(), &amplitudes, bias)
}
