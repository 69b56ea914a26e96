//! The front end in floating point. Each stage works on a block of samples in place.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::shapes::{DcShape, DecimatorShape, OUTPUT_BITS, ResamplerShape, StageShape, two_to};

pub trait Stage: Send {
    /// Replaces a block of input by the output that is ready.
    fn process(&mut self, block: &mut Vec<Complex64>);
}

/// Stages in a row.
#[derive(Default)]
pub struct FrontEnd(pub Vec<Box<dyn Stage>>);

impl FrontEnd {
    pub fn new(shapes: &[StageShape]) -> Self {
        let stage = |shape: &StageShape| -> Box<dyn Stage> {
            match shape {
                StageShape::Mixer(shape) => {
                    Box::new(Mixer::new(shape.turns_per_sample(), shape.gain()))
                }
                StageShape::Decimator(shape) => Box::new(Filter::decimator(shape)),
                StageShape::Resampler(shape) => Box::new(Filter::resampler(shape)),
                StageShape::DcCanceller(shape) => Box::new(DcCanceller::new(*shape)),
            }
        };
        Self(shapes.iter().map(stage).collect())
    }
}

impl Stage for FrontEnd {
    fn process(&mut self, block: &mut Vec<Complex64>) {
        self.0.iter_mut().for_each(|stage| stage.process(block));
    }
}

/// `y[n] = gain x[n] exp(j 2 pi n turns)`.
pub struct Mixer {
    phasor: Complex64,
    turn: Complex64,
}

impl Mixer {
    pub fn new(turns_per_sample: f64, gain: f64) -> Self {
        Self { phasor: gain.into(), turn: Complex64::cis(TAU * turns_per_sample) }
    }
}

impl Stage for Mixer {
    fn process(&mut self, block: &mut Vec<Complex64>) {
        for sample in block {
            *sample *= self.phasor;
            self.phasor *= self.turn;
        }
    }
}

/// `y = sum of weights[phase][k] x[newest - k]`, at evenly spaced positions.
pub struct Filter {
    /// For each phase, from the oldest sample to the newest.
    weights: Vec<Vec<f64>>,
    history: Vec<Complex64>,
    /// Of the next output's oldest sample in `history`, in 1/2^fraction_bits.
    position: i64,
    step: i64,
    fraction_bits: usize,
}

impl Filter {
    /// `weights` run from the newest sample, whose place for the first output is `first_position`.
    fn new(
        mut weights: Vec<Vec<f64>>,
        first_position: i64,
        step: i64,
        fraction_bits: usize,
    ) -> Self {
        weights.iter_mut().for_each(|phase| phase.reverse());
        let history = vec![Complex64::ZERO; weights[0].len() - 1];
        Self { weights, history, position: first_position, step, fraction_bits }
    }

    /// Keeps the rate. Output `n` stands for input `n`, if the weights' delay is half their number.
    pub fn centred(weights: Vec<f64>) -> Self {
        let delay = weights.len() as i64 / 2;
        Self::new(vec![weights], delay, 1, 0)
    }

    fn decimator(shape: &DecimatorShape) -> Self {
        let mut weights = vec![0.0; shape.order - 1];
        weights.push(1.0 / two_to(shape.dropped_bits));
        for _ in 0..shape.order {
            let window = |end: usize| end.saturating_sub(shape.ratio)..end.min(weights.len());
            let ends = 1..weights.len() + shape.ratio;
            weights = ends.map(|end| weights[window(end)].iter().sum()).collect();
        }
        Self::new(vec![weights], shape.ratio as i64 - 1, shape.ratio as i64, 0)
    }

    pub fn resampler(shape: &ResamplerShape) -> Self {
        Self::new(shape.weights(), shape.first_position(), shape.step, shape.fraction_bits)
    }

    /// For a filter that gives at most one output for each input.
    pub fn step(&mut self, sample: Complex64) -> Option<Complex64> {
        self.history.push(sample);
        let output = self.next_output();
        self.forget();
        output
    }

    fn next_output(&mut self) -> Option<Complex64> {
        let (oldest, fraction) =
            (self.position >> self.fraction_bits, self.position % (1 << self.fraction_bits));
        let weights = &self.weights[(fraction as usize * self.weights.len()) >> self.fraction_bits];
        let samples = self.history.get(oldest as usize..oldest as usize + weights.len())?;
        self.position += self.step;
        Some(samples.iter().zip(weights).map(|(sample, weight)| sample * weight).sum())
    }

    /// Drops the samples that no output needs any more.
    fn forget(&mut self) {
        let used = (self.position >> self.fraction_bits).min(self.history.len() as i64);
        self.history.drain(..used as usize);
        self.position -= used << self.fraction_bits;
    }
}

impl Stage for Filter {
    fn process(&mut self, block: &mut Vec<Complex64>) {
        self.history.append(block);
        block.extend(std::iter::from_fn(|| self.next_output()));
        self.forget();
    }
}

/// Subtracts a running mean of block means, and leaves out the blocks that a signal has moved.
/// The samples may have any scale.
pub struct DcCanceller {
    shape: DcShape,
    mean: Complex64,
    /// What the blocks sum: the sample, or the smoothing filter's output.
    smooth: Complex64,
    /// The block's sum so far.
    sum: Complex64,
    /// In the block; negative while the filters fill.
    place: i64,
    blocks: u64,
    /// An error counts if it is smaller.
    limit: f64,
}

impl DcCanceller {
    pub fn new(shape: DcShape) -> Self {
        let (mean, sum, place) =
            (Complex64::ZERO, Complex64::ZERO, -(shape.filling_samples as i64));
        Self { shape, mean, smooth: mean, sum, place, blocks: 0, limit: f64::INFINITY }
    }

    fn end_block(&mut self) {
        let error = std::mem::take(&mut self.sum) / two_to(self.shape.block_bits) - self.mean;
        let size = error.re.abs().max(error.im.abs());
        self.blocks += 1;
        if size < self.limit {
            self.mean += error / two_to((self.blocks.ilog2() as usize).min(DcShape::SLOWEST_BITS));
        }
        self.limit = self.limit.min((size * two_to(DcShape::MARGIN_BITS)).log2().floor().exp2());
        if self.blocks.is_multiple_of(1 << DcShape::SLOWEST_BITS) {
            // Digital silence takes it to zero. The RTL's then starts again from its lowest bit.
            self.limit = (2.0 * self.limit).max(size / two_to(OUTPUT_BITS));
        }
    }
}

impl Stage for DcCanceller {
    fn process(&mut self, block: &mut Vec<Complex64>) {
        let length = 1 << self.shape.block_bits;
        for sample in block {
            let is_smoothing = self.shape.is_smoothed && self.place >= 0;
            self.smooth += (*sample - self.smooth)
                / if is_smoothing { two_to(DcShape::SMOOTHING_BITS) } else { 1.0 };
            if (0..length).contains(&self.place) {
                self.sum += self.smooth;
            }
            *sample -= self.mean;
            self.place += 1;
            // The RTL's new mean acts from the last sample of the rest on.
            let period = length + DcShape::RESTING_SAMPLES as i64;
            if self.place == period - 1 {
                self.end_block();
            } else if self.place == period {
                self.place = 0;
            }
        }
    }
}
