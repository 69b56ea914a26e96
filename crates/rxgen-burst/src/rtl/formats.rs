//! The formats and units of the values that pass between the blocks.

use rxgen_dsp::{Cordic, Logarithm};
use rxgen_hdl::prelude::*;
use rxgen_receiver::Scale;

use super::correlator::Correlator;
use super::timing::worst_latency_samples;
use crate::format::Shape;
use crate::method::{LARGEST_SYMBOL_SCORE, Method};
use crate::strength::needs_rise;

/// I or Q, at the ports of the cores.
pub const SAMPLE: Format = signed(16);
/// Of the matched filter, for a symbol.
pub const FILTER_GAIN: f64 = 2.0;
/// Samples since reset.
pub const TIMESTAMP: Format = unsigned(32);
/// A carrier offset, in 1/65536 of a turn for each symbol.
pub const FREQUENCY: Format = signed(16);

/// The logarithm of a filtered sample's magnitude, in eighths of an octave.
pub const LEVEL: Format = unsigned(8);
pub const LEVELS_PER_OCTAVE: usize = 8;
pub const DB_PER_LEVEL: f64 = Logarithm::DB_PER_EIGHTH;
/// Its phase, in 1/256 of a turn.
pub const PHASE: Format = unsigned(8);
/// A filtered sample: its [`LEVEL`] in the high byte, and its [`PHASE`] in the low one.
pub const POLAR: Format = unsigned(LEVEL.bits() + PHASE.bits());
/// The top bits of a phase, which are all that the search uses.
pub const COARSE_PHASE: Format = unsigned(4);
/// How well the pilots match: see [`strength`].
pub const STRENGTH: Format = unsigned(12);
/// The most that a perfect match may give, so that those of three antennas fit. A rise needs as much again.
const LARGEST_MATCH: usize = 1250;

/// The number of a channel estimator.
pub const ESTIMATOR: Format = unsigned(2);
/// A soft bit: positive for 0, and each unit doubles the odds. The most negative value is not used.
pub const SOFT: Format = signed(5);
pub const SCORE_FRACTION_BITS: usize = 2;

/// The number of a format's values: for a phase, the steps in a turn.
pub const fn steps(format: Format) -> f64 {
    (1_u64 << format.bits()) as f64
}

/// The low bits of a timestamp, which address the burst memory. That holds a burst, and the samples
/// that come while it waits and is decoded.
pub fn position(method: Method) -> Format {
    Format::up_to(method.shape.span() + worst_latency_samples(method))
}

/// The number of an offset candidate.
pub fn candidate(method: Method) -> Format {
    Format::up_to(method.candidates - 1)
}

/// The place of a bit among those that enter the convolutional encoder.
pub fn input_place(shape: Shape) -> Format {
    Format::up_to(shape.data_symbols() - 1)
}

/// The place of a bit among the coded ones.
pub fn coded_place(shape: Shape) -> Format {
    input_place(shape).widened(1)
}

/// What candidates are ranked by.
pub fn score(shape: Shape) -> Format {
    Format::symmetric((shape.symbols() as i64 * LARGEST_SYMBOL_SCORE as i64) << SCORE_FRACTION_BITS)
}

/// The evidence for a decoded message, in bits. The decoder's cost can make it negative.
pub fn evidence(shape: Shape) -> Format {
    Format::symmetric(shape.coded_bits() as i64 * SOFT.max())
}

pub fn hz_per_unit(method: Method) -> f64 {
    method.symbol_rate / steps(FREQUENCY)
}

/// As a [`FREQUENCY`].
pub fn frequency(method: Method, hz: f64) -> i64 {
    (hz / hz_per_unit(method)).round() as i64
}

/// From a [`LEVEL`] to the input's level. Two decimals keep files the same with every maths library.
pub fn level_scale() -> Scale {
    let full_scale = -SAMPLE.min() as f64 * FILTER_GAIN * Cordic::GAIN;
    let offset = (-20.0 * full_scale.log10() * 100.0).round() / 100.0;
    Scale { unit: "dBFS", scale: DB_PER_LEVEL, offset }
}

/// The correlators' energies lose this many low bits, to become a [`STRENGTH`].
pub fn dropped_energy_bits(shape: Shape) -> usize {
    let largest = LARGEST_MATCH / if needs_rise(shape) { 2 } else { 1 };
    Correlator::full_energy(shape).div_ceil(largest).next_power_of_two().ilog2() as usize
}

/// The [`STRENGTH`] that stands for this many perfect matches.
pub fn strength(shape: Shape, matches: f64) -> i64 {
    (matches * (Correlator::full_energy(shape) >> dropped_energy_bits(shape)) as f64).round() as i64
}
