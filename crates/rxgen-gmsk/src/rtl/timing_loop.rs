use rxgen_dsp::{LoopFilter, Nco};
use rxgen_hdl::prelude::*;

use super::loop_shapes::timing_shape;
use crate::method::Method;

/// The timing loop: a proportional-integral filter, and the sampling instant that it steers.
///
/// Errors come at least 27 clocks apart. Latency: 14 clocks.
#[derive(Module)]
pub struct TimingLoop {
    /// How much later to sample. Signed, 13 bits, in 1/4096 of a bit.
    pub errors: StreamIn,
    /// The proportional gain, in 1/4096. Zero chooses the generator's value.
    pub gain: Input,
    /// While low, the clock's rate is left alone.
    pub integrate: Input<bool>,
    /// High for one clock with each sample of the recovered clock.
    pub sample: Input<bool>,
    /// Replaces the instant, and forgets the clock's rate.
    pub presets: StreamIn,
    /// The sampling instant, in 1/2^24 of a bit.
    pub instant: Output,
    filter: LoopFilter,
    oscillator: Nco,
}

impl TimingLoop {
    /// Clocks from an error to the step of the instant.
    pub const LATENCY: usize = LoopFilter::NUDGE_LATENCY + Nco::LATENCY;

    pub fn new(method: Method) -> Self {
        Self {
            errors: StreamIn::new(LoopFilter::ERROR),
            gain: Input::new(LoopFilter::GAIN),
            integrate: Input::default(),
            sample: Input::default(),
            presets: StreamIn::new(unsigned(Nco::BITS)),
            instant: Output::new(unsigned(Nco::BITS)),
            filter: LoopFilter::new(timing_shape(method)),
            oscillator: Nco::default(),
        }
    }
}

impl Logic for TimingLoop {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.errors, &mut self.filter.errors);
        self.filter.gain.next = self.gain.val();
        self.filter.integrate.next = self.integrate.val();
        self.filter.presets.valid.next = self.presets.valid.val();
        self.filter.presets.data.next = 0;
        Stream::join(&mut self.filter.nudges, &mut self.oscillator.nudges);
        Stream::join(&mut self.presets, &mut self.oscillator.presets);
        self.oscillator.tick.next = self.sample.val();
        self.oscillator.rate.next = self.filter.rate.val();
        self.instant.next = self.oscillator.phase.val();
    }
}
