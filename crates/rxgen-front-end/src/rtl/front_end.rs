use rxgen_hdl::prelude::*;

use super::dc_canceller::DcCanceller;
use super::dc_tuning::DcTuning;
use super::decimator::Decimator;
use super::mixer::Mixer;
use super::resampler::Resampler;
use super::stage::Stage;
use super::tuner::Tuner;
use crate::plan::Plan;
use crate::shapes::{OUTPUT_BITS, StageShape};

/// Front end: tunes, filters and resamples one channel of an ADC's samples, and removes their DC.
///
/// The gain is 1, from full scale to full scale. Output n stands for the input at n / output rate.
/// Latency: the sum of its stages', beside the delay of their filters.
#[derive(Module)]
pub struct FrontEnd {
    /// Signed, 16 bits, of which the ADC's are the top ones. At least clocks_per_sample apart.
    pub samples: StreamIn<Iq>,
    /// The channel, at 0 Hz and the output rate. Signed, 16 bits, saturated.
    pub channel: StreamThrough<Iq>,
    /// At run time: the channel's distance from the centre, as a share of the input rate.
    pub tune: Option<Input>,
    /// High for one clock: that has changed by much, and the DC with it.
    pub leapt: Option<Input<bool>>,
    tuner: Option<Tuner>,
    dc_tuning: Option<DcTuning>,
    /// Mixer, decimators, resampler and DC canceller, as far as the rates call for them.
    stages: Vec<Box<dyn Stage>>,
    unused_bits: Const,
}

impl FrontEnd {
    pub fn new(plan: &Plan, channel: usize) -> Self {
        Self::of_stages(plan, channel, false)
    }

    /// With the ports `tune` and `leapt`. At the plan's tuning it gives what the fixed one does.
    pub fn tunable(plan: &Plan, channel: usize) -> Self {
        let follows_dc = matches!(plan.stages(channel).last(), Some(StageShape::Mixer(_)));
        Self {
            tune: Some(Input::new(signed(plan.tuning_bits()))),
            leapt: Some(Input::default()),
            tuner: plan.tuner().map(Tuner::new),
            dc_tuning: follows_dc.then(|| DcTuning::new(plan, channel)),
            ..Self::of_stages(plan, channel, true)
        }
    }

    fn of_stages(plan: &Plan, channel: usize, is_tunable: bool) -> Self {
        let stage = |shape: StageShape| -> Box<dyn Stage> {
            match shape {
                StageShape::Mixer(shape) if is_tunable => Box::new(Mixer::tunable(shape)),
                StageShape::DcCanceller(shape) if is_tunable => {
                    Box::new(DcCanceller::tunable(shape))
                }
                StageShape::Mixer(shape) => Box::new(Mixer::new(shape)),
                StageShape::Decimator(shape) => Box::new(Decimator::new(shape)),
                StageShape::Resampler(shape) => Box::new(Resampler::new(&shape)),
                StageShape::DcCanceller(shape) => Box::new(DcCanceller::new(shape)),
            }
        };
        Self {
            samples: StreamIn::new(signed(OUTPUT_BITS)),
            channel: StreamThrough::new(signed(OUTPUT_BITS)),
            tune: None,
            leapt: None,
            tuner: None,
            dc_tuning: None,
            stages: plan.stages(channel).into_iter().map(stage).collect(),
            unused_bits: Const::count(OUTPUT_BITS - plan.request.input_bits),
        }
    }
}

impl Logic for FrontEnd {
    #[hdl_gen]
    fn update(&mut self) {
        if let Some(tuner) = &mut self.tuner {
            tuner.samples.valid.next = self.samples.valid.val();
            tuner.samples.data.next = self.samples.data.val() >> self.unused_bits.val();
            Stream::join(&mut tuner.tuned, &mut self.stages[0].samples);
        } else {
            self.stages[0].samples.valid.next = self.samples.valid.val();
            self.stages[0].samples.data.next = self.samples.data.val() >> self.unused_bits.val();
        }
        for n in 1..self.stages.len() {
            self.stages[n].samples.valid.next = self.stages[n - 1].results.valid.val();
            self.stages[n].samples.data.next = self.stages[n - 1].results.data.val();
        }
        let last = self.stages.len() - 1;
        Stream::join(&mut self.stages[last].results, &mut self.channel);

        // The first mixer takes the channel to 0 Hz. Any others take the DC there, and back.
        if let Some(tune) = &self.tune
            && let Some(leapt) = &self.leapt
        {
            if let Some(tuner) = &mut self.tuner {
                tuner.tune.next = tune.val();
            }
            if let Some(dc_tuning) = &mut self.dc_tuning {
                dc_tuning.tune.next = tune.val();
            }
            let turns =
                if let Some(dc_tuning) = &self.dc_tuning { dc_tuning.turns.val() } else { 0 };
            for n in 0..self.stages.len() {
                if let Some(rate) = &mut self.stages[n].rate {
                    rate.next = if n == 0 {
                        -tune.val()
                    } else if n == last {
                        -turns
                    } else {
                        turns
                    };
                }
                if let Some(relearn) = &mut self.stages[n].relearn {
                    relearn.next = leapt.val();
                }
            }
        }
    }
}
