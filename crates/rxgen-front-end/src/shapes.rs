//! The sizes and constants of each kind of stage, which its RTL and its model share.

use std::f64::consts::PI;

use crate::kaiser::LowPass;
use crate::request::Band;

/// Of the samples that leave a front end.
pub const OUTPUT_BITS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub enum StageShape {
    Mixer(MixerShape),
    Decimator(DecimatorShape),
    Resampler(ResamplerShape),
    DcCanceller(DcShape),
}

/// Moves the spectrum by CORDIC.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MixerShape {
    pub input_bits: usize,
    /// What the phase gains with each sample, in 1/2^phase_bits of a turn.
    pub advance: i64,
    pub phase_bits: usize,
    /// Each halves the error of the angle, which ends under 2^-steps radians.
    pub steps: usize,
    /// The fewest between samples. One set of adders does that many steps.
    pub clocks: usize,
    /// Low bits of the result that are rounded away, before it is saturated to `output_bits`.
    pub dropped_bits: usize,
    pub output_bits: usize,
}

impl MixerShape {
    /// Fraction bits that keep the rounding of the steps under the input's own.
    pub const GUARD_BITS: usize = 3;
    /// By which steps 1 and up lengthen a value.
    pub const CORDIC_GAIN: f64 = 1.164_435;

    /// Of the result before any bit is dropped. One is for a corner that is turned onto an axis.
    pub const fn exact_bits(input_bits: usize) -> usize {
        input_bits + 1 + Self::GUARD_BITS
    }

    /// One that stands at 0 Hz, and drops no bit.
    pub fn exact(input_bits: usize, phase_bits: usize, steps: usize, clocks: usize) -> Self {
        let output_bits = Self::exact_bits(input_bits);
        Self { input_bits, advance: 0, phase_bits, steps, clocks, dropped_bits: 0, output_bits }
    }

    pub fn turns_per_sample(&self) -> f64 {
        self.advance as f64 / two_to(self.phase_bits)
    }

    pub fn gain(&self) -> f64 {
        Self::CORDIC_GAIN * two_to(Self::GUARD_BITS) / two_to(self.dropped_bits)
    }
}

/// A cascaded integrator-comb filter: `order` moving sums of `ratio` samples, kept once in `ratio`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DecimatorShape {
    pub input_bits: usize,
    /// At least 2, as is `order`.
    pub ratio: usize,
    pub order: usize,
    /// Low bits of the sums that the result lacks.
    pub dropped_bits: usize,
    pub output_bits: usize,
}

impl DecimatorShape {
    pub fn sum_bits(&self) -> usize {
        self.output_bits + self.dropped_bits
    }

    pub fn gain(&self) -> f64 {
        (self.ratio as f64).powi(self.order as i32) / two_to(self.dropped_bits)
    }

    /// The gain of one moving sum against that at 0 Hz. `frequency` is a share of the output rate.
    pub fn sum_response(ratio: usize, frequency: f64) -> f64 {
        let (angle, ratio) = (PI * frequency, ratio as f64);
        (angle.sin() / (ratio * (angle / ratio).sin())).abs()
    }

    /// The place among the outputs that stands for this place among the inputs.
    pub fn output_place(&self, input_place: f64) -> f64 {
        let (order, ratio) = (self.order as f64, self.ratio as f64);
        // Each integrator but the first adds a sample of delay, and the first output waits for
        // `ratio` samples.
        (input_place + (order - 1.0) + (order / 2.0 - 1.0) * (ratio - 1.0)) / ratio
    }
}

/// A polyphase FIR filter, which is both the channel filter and the change of rate.
#[derive(Clone, Debug, PartialEq)]
pub struct ResamplerShape {
    pub input_bits: usize,
    /// Inputs for each output, in 1/2^fraction_bits.
    pub step: i64,
    pub fraction_bits: usize,
    /// The place among the inputs for which the first output stands.
    pub first_place: f64,
    /// There is a set of weights for each 1/2^phase_bits of an input sample.
    pub phase_bits: usize,
    /// Its taps are shared evenly among the lanes.
    pub filter: LowPass,
    /// The decimators before it, in order, whose droop it undoes.
    pub decimators: Vec<DecimatorShape>,
    pub gain: f64,
    /// Complex products that are made side by side.
    pub lanes: usize,
    /// Without multipliers: the weights' digits of 2 bits, each of which takes a clock.
    pub digits: Option<usize>,
    /// The fewest between outputs.
    pub output_clocks: usize,
}

impl ResamplerShape {
    pub fn ratio(&self) -> f64 {
        self.step as f64 / two_to(self.fraction_bits)
    }

    /// One set of weights is symmetric, so two samples can share a product.
    pub fn is_folded(&self) -> bool {
        self.phase_bits == 0
    }

    pub fn products(&self) -> usize {
        self.filter.taps / if self.is_folded() { 2 } else { 1 }
    }

    pub fn products_per_lane(&self) -> usize {
        self.products() / self.lanes
    }

    /// That the products of one output take.
    pub fn working_clocks(&self) -> usize {
        self.products_per_lane() * self.digits.unwrap_or(1)
    }

    /// In 1/2^fraction_bits: the newest input of the first output, and how far past an input it lies.
    pub fn first_position(&self) -> i64 {
        let place = self.first_place + (self.filter.taps / 2) as f64;
        (place * two_to(self.fraction_bits)) as i64
    }

    /// For each phase, the weights from the newest sample to the oldest. Each set adds up to `gain`.
    pub fn weights(&self) -> Vec<Vec<f64>> {
        let droop = |frequency: f64| {
            let stage = |(gain, frequency): (f64, f64), shape: &DecimatorShape| {
                let sum = DecimatorShape::sum_response(shape.ratio, frequency);
                (gain * sum.powi(shape.order as i32), frequency / shape.ratio as f64)
            };
            self.decimators.iter().rev().fold((1.0, frequency), stage).0
        };
        let of_phase = |phase: usize| {
            let fraction = (phase as f64 + 0.5) / two_to(self.phase_bits);
            self.filter.weights(fraction, droop).iter().map(|weight| weight * self.gain).collect()
        };
        (0..1 << self.phase_bits).map(of_phase).collect()
    }
}

/// Takes the mean of the quiet stretches from the samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DcShape {
    /// Each mean is over a block of 2^block_bits samples.
    pub block_bits: usize,
    /// Samples after reset in which the filters before it still fill.
    pub filling_samples: usize,
    /// A one-pole filter comes before the mean, and keeps a strong neighbour out of it.
    pub is_smoothed: bool,
}

impl DcShape {
    /// The signal's bits in a block: enough for a carrier to stand far above the noise.
    const BITS_IN_A_BLOCK: f64 = 8.0;
    /// The estimate follows about the last 2^SLOWEST_BITS blocks, and fewer soon after reset.
    pub const SLOWEST_BITS: usize = 6;
    /// A block counts if its error is under a limit: a power of two, and at most 2^MARGIN_BITS times
    /// the smallest error of late.
    pub const MARGIN_BITS: usize = 3;
    /// Samples between blocks: to measure the error, halve it, add it, and start anew.
    pub const RESTING_SAMPLES: usize = 3 + Self::SLOWEST_BITS;
    /// The filter of `is_smoothed` spans 2^SMOOTHING_BITS samples.
    pub const SMOOTHING_BITS: usize = 4;

    pub fn new(samples_per_bit: f64, filling_samples: usize) -> Self {
        let block_bits = (Self::BITS_IN_A_BLOCK * samples_per_bit).log2().round().max(4.0);
        Self { block_bits: block_bits as usize, filling_samples, is_smoothed: false }
    }

    pub fn behind(self, band: Band) -> Self {
        Self { is_smoothed: band.admits_neighbours, ..self }
    }
}

pub(crate) fn two_to(bits: usize) -> f64 {
    (bits as f64).exp2()
}
