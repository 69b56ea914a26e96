use rxgen_hdl::prelude::*;

use super::dc_canceller::DcCanceller;
use super::decimator::Decimator;
use super::mixer::Mixer;
use super::resampler::Resampler;
use super::stage::Stage;
use crate::plan::Plan;
use crate::shapes::{OUTPUT_BITS, StageShape};

/// Front end: tunes, filters and resamples one channel of an ADC's samples, and removes their DC.
///
/// The gain is 1, from full scale to full scale. Output n stands for the input at n / output rate.
#[derive(Module)]
pub struct FrontEnd {
    /// Signed, 16 bits, of which the ADC's are the top ones. At least clocks_per_sample apart.
    pub samples: StreamIn<Iq>,
    /// Signed, 16 bits, saturated.
    pub channel: StreamThrough<Iq>,
    /// Mixer, decimators, resampler and DC canceller, as far as the rates call for them.
    stages: Vec<Box<dyn Stage>>,
    unused_bits: Const,
}

impl FrontEnd {
    pub fn new(plan: &Plan, channel: usize) -> Self {
        let stage = |shape: StageShape| -> Box<dyn Stage> {
            match shape {
                StageShape::Mixer(shape) => Box::new(Mixer::new(shape)),
                StageShape::Decimator(shape) => Box::new(Decimator::new(shape)),
                StageShape::Resampler(shape) => Box::new(Resampler::new(&shape)),
                StageShape::DcCanceller(shape) => Box::new(DcCanceller::new(shape)),
            }
        };
        Self {
            samples: StreamIn::new(signed(OUTPUT_BITS)),
            channel: StreamThrough::new(signed(OUTPUT_BITS)),
            stages: plan.stages(channel).into_iter().map(stage).collect(),
            unused_bits: Const::count(OUTPUT_BITS - plan.request.input_bits),
        }
    }
}

impl Logic for FrontEnd {
    #[hdl_gen]
    fn update(&mut self) {
        self.stages[0].samples.valid.next = self.samples.valid.val();
        self.stages[0].samples.data.next = self.samples.data.val() >> self.unused_bits.val();
        for n in 1..self.stages.len() {
            self.stages[n].samples.valid.next = self.stages[n - 1].results.valid.val();
            self.stages[n].samples.data.next = self.stages[n - 1].results.data.val();
        }
        let last = self.stages.len() - 1;
        Stream::join(&mut self.stages[last].results, &mut self.channel);
    }
}
