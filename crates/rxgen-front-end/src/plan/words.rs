//! A plan, as users read it.

use super::Plan;
use crate::shapes::StageShape;

pub struct StageLine {
    pub name: &'static str,
    /// Of its output, in Hz.
    pub rate: f64,
    pub work: String,
}

impl Plan {
    /// For each channel: a heading, and its stages.
    pub fn describe(&self) -> Vec<(String, Vec<StageLine>)> {
        let channel = |(channel, hz): (usize, &f64)| {
            (format!("Front end for the channel at {hz} Hz"), self.lines(channel))
        };
        self.request.tunes_hz.iter().enumerate().map(channel).collect()
    }

    fn lines(&self, channel: usize) -> Vec<StageLine> {
        let (request, mut rate) = (&self.request, self.request.input_rate);
        let line = |stage: StageShape| match stage {
            StageShape::Mixer(shape) => {
                let (hz, steps) = (shape.turns_per_sample() * rate, shape.steps);
                (
                    "mixer",
                    rate,
                    format!("Moves the spectrum by {hz:+.1} Hz, in {steps} CORDIC steps"),
                )
            }
            StageShape::Decimator(shape) => {
                rate /= shape.ratio as f64;
                ("decimator", rate, format!("CIC of order {}, by {}", shape.order, shape.ratio))
            }
            StageShape::Resampler(shape) => {
                rate = request.output_rate;
                let (pass_hz, stop_hz) = request.edges_hz();
                let multipliers = match shape.digits {
                    Some(_) => "no".to_owned(),
                    None => (2 * shape.lanes).to_string(),
                };
                let text = format!(
                    "Channel filter: flat to {pass_hz:.0} Hz, {:.0} dB down from {stop_hz:.0} Hz. \
                     {} x {} weights, {multipliers} multipliers",
                    shape.filter.rejection_db,
                    1 << shape.phase_bits,
                    shape.filter.taps,
                );
                ("resampler", rate, text)
            }
            StageShape::DcCanceller(shape) => {
                let samples = 1 << shape.block_bits;
                (
                    "DC canceller",
                    rate,
                    format!("Follows the mean of quiet blocks of {samples} samples"),
                )
            }
        };
        let lines = self.stages(channel).into_iter().map(line);
        lines.map(|(name, rate, work)| StageLine { name, rate, work }).collect()
    }
}
