use rxgen_hdl::prelude::*;

use super::mixer::Mixer;
use crate::shapes::MixerShape;

/// Moves a frequency that is chosen at run time to 0 Hz, with a gain of 1.
///
/// Until the tuning first differs from zero, samples pass unchanged and with no latency. From then
/// until reset they pass the mixer, so that none overtakes another. Latency: the mixer's, and 1 clock.
#[derive(Module)]
pub struct Tuner {
    /// The signal to tune.
    pub samples: StreamIn<Iq>,
    /// Signed, as a share of the sample rate.
    pub tune: Input,
    /// As wide as the samples, and saturated.
    pub tuned: StreamThrough<Iq>,
    is_engaged: Reg<bool>,
    mixer: Mixer,
    scaled: Reg<Iq>,
    scaled_valid: Reg<bool>,
    rounded: Narrow<Iq>,
}

impl Tuner {
    /// For a shape that drops no bit.
    pub fn new(shape: MixerShape) -> Self {
        let sample = signed(shape.input_bits);
        Self {
            samples: StreamIn::new(sample),
            tune: Input::new(signed(shape.phase_bits)),
            tuned: StreamThrough::new(sample),
            is_engaged: Reg::default(),
            mixer: Mixer::tunable(shape),
            scaled: Reg::data(signed(shape.output_bits)),
            scaled_valid: Reg::default(),
            rounded: Narrow::new(MixerShape::GUARD_BITS, sample),
        }
    }

    pub const fn latency(shape: &MixerShape) -> usize {
        Mixer::latency(shape) + 1
    }
}

impl Logic for Tuner {
    #[hdl_gen]
    fn update(&mut self) {
        let is_engaged = self.is_engaged.val();
        self.is_engaged.next = is_engaged || self.tune.val() != 0;
        self.mixer.samples.valid.next = self.samples.valid.val() && is_engaged;
        self.mixer.samples.data.next = self.samples.data.val();
        if let Some(rate) = &mut self.mixer.rate {
            rate.next = -self.tune.val();
        }
        // 1 - 1/8 - 1/64 undoes the CORDIC's gain to 0.01 dB.
        let mixed = self.mixer.results.data.val();
        self.scaled.next = mixed - ((mixed + (mixed >> 3)) >> 3);
        self.scaled_valid.next = self.mixer.results.valid.val();
        self.rounded.next = self.scaled.val();
        if is_engaged {
            self.tuned.valid.next = self.scaled_valid.val();
            self.tuned.data.next = self.rounded.val();
        } else {
            Stream::join(&mut self.samples, &mut self.tuned);
        }
    }
}
