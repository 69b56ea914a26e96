//! A plan, as users read it.

use super::Plan;
use crate::shapes::StageShape;

impl Plan {
    /// For each stage of a channel: its name, its output's rate in Hz, and what it does.
    pub fn describe(&self, channel: usize) -> Vec<(&'static str, f64, String)> {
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
        self.stages(channel).into_iter().map(line).collect()
    }
}
