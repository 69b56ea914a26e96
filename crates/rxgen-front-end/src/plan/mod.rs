//! Chooses a front end's stages, and its clocks for each sample.

mod budget;
mod candidate;
mod words;

use self::candidate::Candidate;
pub use self::words::StageLine;
use crate::request::Request;
use crate::shapes::{DcShape, MixerShape, OUTPUT_BITS, StageShape, two_to};

/// Steps of the mixers around the DC canceller. Their spurs are 77 dB down.
const DC_MIXER_STEPS: usize = 12;
/// Of their phase. The DC must stand still for thousands of bits.
pub(crate) const DC_PHASE_BITS: usize = 32;

/// The stages for each of a request's channels. All share their rates and their delay.
#[derive(Clone, Debug)]
pub struct Plan {
    pub request: Request,
    chosen: Candidate,
}

impl Plan {
    /// The cheapest that meets the request. Each channel must lie within the input's band.
    pub fn new(request: Request) -> Self {
        let cheapest = Candidate::all(&request).min_by(|a, b| a.cost.total_cmp(&b.cost));
        Self { chosen: cheapest.expect("there is a candidate for any rates"), request }
    }

    /// The fewest clocks between the ADC's samples.
    pub fn clocks_per_sample(&self) -> usize {
        self.chosen.clocks_per_sample
    }

    /// Complex products that the filter makes side by side.
    pub fn lanes(&self) -> usize {
        self.chosen.resampler.lanes
    }

    /// Input samples for each output sample, exactly: a number, and its fraction bits. Output `n`
    /// stands for the input at `n` times that.
    pub fn exact_ratio(&self) -> (i64, usize) {
        let resampler = &self.chosen.resampler;
        (resampler.step * self.chosen.decimation() as i64, resampler.fraction_bits)
    }

    pub fn ratio(&self) -> f64 {
        self.chosen.decimation() as f64 * self.chosen.resampler.ratio()
    }

    /// How many output samples the output runs behind the input, to within two.
    pub fn delay_samples(&self) -> usize {
        self.filling_samples() + 1
    }

    /// The outputs that rest in part on the silence before reset.
    fn filling_samples(&self) -> usize {
        let resampler = &self.chosen.resampler;
        (resampler.first_position() as f64 / resampler.step as f64).ceil() as usize
    }

    /// A tuning counts in 1/2^this of the input rate.
    pub fn tuning_bits(&self) -> usize {
        self.request.mixer_phase_bits()
    }

    /// A channel's distance from the centre, in those steps.
    pub fn tuning(&self, channel: usize) -> i64 {
        -advance(-self.request.tunes_hz[channel] / self.request.input_rate, self.tuning_bits())
    }

    /// What a front end without a mixer of its own needs to be tuned at run time.
    pub(crate) fn tuner(&self) -> Option<MixerShape> {
        let (bits, steps) = (self.request.input_bits, self.request.mixer_steps());
        let shape = MixerShape::exact(bits, self.tuning_bits(), steps, self.clocks_per_sample());
        self.chosen.mixer.is_none().then_some(shape)
    }

    /// The stages of one channel, in order.
    pub fn stages(&self, channel: usize) -> Vec<StageShape> {
        let (request, tune_hz) = (&self.request, self.request.tunes_hz[channel]);
        let mixer = self.chosen.mixer.map(|shape| MixerShape {
            advance: advance(-tune_hz / request.input_rate, shape.phase_bits),
            ..shape
        });
        let mut resampler = self.chosen.resampler.clone();
        let mut after = Vec::new();
        if request.band.admits_dc(tune_hz) {
            let samples_per_bit = request.output_rate / request.band.bit_rate;
            let shape =
                DcShape::new(samples_per_bit, self.filling_samples()).behind(self.request.band);
            after.push(StageShape::DcCanceller(shape));
            if let Some(mixer) = mixer.filter(|mixer| mixer.advance != 0) {
                // The mixer has made a tone of the DC. Move that to 0 Hz and back.
                let turns = mixer.turns_per_sample() * self.ratio();
                after.insert(0, self.dc_mixer(-turns));
                after.push(self.dc_mixer(turns));
                resampler.gain /= MixerShape::CORDIC_GAIN.powi(2);
            }
        }
        let decimators = resampler.decimators.clone().into_iter().map(StageShape::Decimator);
        let before = mixer.map(StageShape::Mixer).into_iter().chain(decimators);
        before.chain([StageShape::Resampler(resampler)]).chain(after).collect()
    }

    fn dc_mixer(&self, turns_per_sample: f64) -> StageShape {
        let resampler = &self.chosen.resampler;
        StageShape::Mixer(MixerShape {
            input_bits: OUTPUT_BITS,
            advance: advance(turns_per_sample, DC_PHASE_BITS),
            phase_bits: DC_PHASE_BITS,
            steps: DC_MIXER_STEPS,
            clocks: resampler.output_clocks.max(resampler.working_clocks()),
            dropped_bits: MixerShape::GUARD_BITS,
            output_bits: OUTPUT_BITS,
        })
    }
}

/// A frequency in 1/2^phase_bits of a turn for each sample, within half a turn of zero.
fn advance(turns_per_sample: f64, phase_bits: usize) -> i64 {
    ((turns_per_sample - turns_per_sample.round()) * two_to(phase_bits)).round() as i64
}
