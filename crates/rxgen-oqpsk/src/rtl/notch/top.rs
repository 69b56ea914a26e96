use rxgen_hdl::prelude::*;

use super::bypass::Bypass;
use super::canceller::ToneCanceller;
use super::high_pass::HighPass;
use super::judge::ToneJudge;
use super::tuner::NotchTuner;
use crate::method::Method;
use crate::notch::LOOK_AHEAD;
use crate::rtl::formats::{CLOCKS_PER_SAMPLE, RAW};

// A step that one sample causes is in time for the next.
const _: () = assert!(
    ToneCanceller::LEAD_LATENCY + NotchTuner::LATENCY
        <= CLOCKS_PER_SAMPLE + ToneCanceller::TURN_READ
);

/// Removes DC and one tone, at any frequency and level. Without a tone it removes only DC.
///
/// ```text
/// samples - high pass - canceller -+- bypass - cleaned
///                        |   |     |    | present
///                        tuner     +- judge
///                          +--- gear ---+
/// ```
///
/// Samples come at least 6 clocks apart. Latency: 32 samples and 8 clocks.
#[derive(Module)]
pub struct Notch {
    /// The receiver's input. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// The signal without DC and the tone. Signed, 16 bits, saturated.
    pub cleaned: StreamThrough<Iq>,
    /// A tone is being removed.
    pub present: Output<bool>,
    high_pass: HighPass,
    canceller: ToneCanceller,
    tuner: NotchTuner,
    judge: ToneJudge,
    bypass: Bypass,
}

impl Notch {
    /// Clocks from a sample to the one that it pushes out.
    pub const LATENCY: usize = HighPass::LATENCY + ToneCanceller::LATENCY + Bypass::LATENCY;

    /// The clocks by which a chain's samples are later for its notch, if it has one.
    pub(crate) fn delay(method: Method) -> usize {
        if method.notch { LOOK_AHEAD * CLOCKS_PER_SAMPLE + Self::LATENCY } else { 0 }
    }
}

impl Default for Notch {
    fn default() -> Self {
        Self {
            samples: StreamIn::new(RAW),
            cleaned: StreamThrough::new(RAW),
            present: Output::default(),
            high_pass: HighPass::default(),
            canceller: ToneCanceller::default(),
            tuner: NotchTuner::default(),
            judge: ToneJudge::default(),
            bypass: Bypass::default(),
        }
    }
}

impl Logic for Notch {
    #[hdl_gen]
    fn update(&mut self) {
        let (canceller, tuner) = (&mut self.canceller, &mut self.tuner);
        let (judge, bypass) = (&mut self.judge, &mut self.bypass);
        Stream::join(&mut self.samples, &mut self.high_pass.samples);
        Stream::join(&mut self.high_pass.centred, &mut canceller.samples);

        // The frequency.
        Stream::join(&mut canceller.leads, &mut tuner.steps);
        canceller.turn.next = tuner.turn.val();

        // The gear.
        Stream::join(&mut canceller.residuals, &mut judge.residuals);
        Stream::join(&mut canceller.leads, &mut judge.steps);
        judge.sample.next = canceller.sample.val();
        judge.prediction.next = canceller.prediction.val();
        canceller.gear.next = judge.gear.val();
        tuner.gear.next = judge.gear.val();

        // The output.
        Stream::join(&mut canceller.residuals, &mut bypass.residuals);
        bypass.sample.next = canceller.sample.val();
        bypass.present.next = judge.present.val();
        Stream::join(&mut bypass.chosen, &mut self.cleaned);
        self.present.next = judge.present.val();
    }
}
