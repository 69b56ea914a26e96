use rxgen_dsp::Delay;
use rxgen_hdl::prelude::*;

use super::formats::RESIDUAL;
use crate::notch::LOOK_AHEAD;
use crate::rtl::formats::RAW;

/// Delays the samples by 32, and replaces each with its residual if a tone was present when it came
/// in, or is when it goes out. So a tone is removed from before it was noticed.
///
/// Samples before reset count as zero. They come at least 2 clocks apart. Latency: 1 clock.
#[derive(Module)]
pub struct Bypass {
    /// Each sample without the tone. Signed, 18 bits.
    pub residuals: StreamIn<Iq>,
    /// With a residual: its sample.
    pub sample: Input<Iq>,
    /// With a residual: there is a tone.
    pub present: Input<bool>,
    /// The delayed sample, or its residual. Signed, 16 bits, saturated.
    pub chosen: StreamOut<Iq>,
    residual: Narrow<Iq>,
    late_residuals: Delay<Iq>,
    /// What was chosen for each sample when it came in.
    first_choices: Delay<Iq>,
}

impl Bypass {
    /// Clocks from a sample to the one that it pushes out.
    pub const LATENCY: usize = Delay::<Iq>::LATENCY + 1;
}

impl Default for Bypass {
    fn default() -> Self {
        Self {
            residuals: StreamIn::new(RESIDUAL),
            sample: Input::new(RAW),
            present: Input::default(),
            chosen: StreamOut::new(RAW),
            residual: Narrow::new(0, RAW),
            late_residuals: Delay::new(RAW, LOOK_AHEAD),
            first_choices: Delay::new(RAW, LOOK_AHEAD),
        }
    }
}

impl Logic for Bypass {
    #[hdl_gen]
    fn update(&mut self) {
        self.residual.next = self.residuals.data.val();
        self.late_residuals.values.valid.next = self.residuals.valid.val();
        self.late_residuals.values.data.next = self.residual.val();
        self.first_choices.values.valid.next = self.residuals.valid.val();
        self.first_choices.values.data.next =
            if self.present.val() { self.residual.val() } else { self.sample.val() };
        self.chosen.valid.next = self.residuals.valid.val();
        self.chosen.data.next = if self.present.val() {
            self.late_residuals.oldest.val()
        } else {
            self.first_choices.oldest.val()
        };
    }
}
