use std::ops::DerefMut;

use rxgen_hdl::prelude::*;

use super::formats::{ENERGY, FREQUENCY, PHASE, SHOWN, SOFT, WEIGHT};
use crate::method::Method;

/// The ports of either way to decide bits, for a `#[flatten]` field. Frequencies are signed, in
/// 1/65536 of the sample rate.
#[derive(Bundle)]
pub struct DeciderPorts {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// The carrier.
    pub centre: Input,
    /// Added to the lower tone, and to the upper.
    pub trims: Vec<Input>,
    /// The values whose zero crossings time the bits.
    pub timing: StreamThrough,
    /// From the bit clock: high for one clock at each bit's middle.
    pub tick: Input<bool>,
    /// Not negative for the upper tone, and about 32 either way on a clean signal.
    pub decisions: StreamThrough,
    /// With a decision: neither tone was there.
    pub faint: Output<bool>,
    /// With a decision: the newest tone, which may be a later one. 1 is the upper.
    pub newest: Output<bool>,
    /// With a decision: positive if that tone lies above its tuning.
    pub skew: Output,
    /// With a decision: that skew calls for the higher gain.
    pub boosted: Output<bool>,
    /// With a decision: the evidence for the lower tone and for the upper, where about 64 is usual.
    pub energies: Vec<Output>,
    /// A signal has been recognised.
    pub engaged: Input<bool>,
    /// It is the wanted one, so its index may be learnt.
    pub adapting: Input<bool>,
    /// The scatter meter finds the signal noisy.
    pub noisy: Input<bool>,
    /// The scatter meter finds it clean.
    pub clean: Input<bool>,
}

impl Default for DeciderPorts {
    fn default() -> Self {
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            centre: Input::new(FREQUENCY),
            trims: several(2, || Input::new(FREQUENCY)),
            timing: StreamThrough::new(ENERGY),
            tick: Input::default(),
            decisions: StreamThrough::new(SOFT),
            faint: Output::default(),
            newest: Output::default(),
            skew: Output::new(ENERGY),
            boosted: Output::default(),
            energies: several(2, || Output::new(SHOWN)),
            engaged: Input::default(),
            adapting: Input::default(),
            noisy: Input::default(),
            clean: Input::default(),
        }
    }
}

/// Turns weighed phases into bits, with a bit clock outside it.
pub trait Decider: Module + DerefMut<Target = DeciderPorts> + Send {
    fn new(method: Method) -> Self;

    /// Clocks from a phase to the decision that it brings out, without the bit clock's.
    fn latency(method: Method) -> usize;
}
