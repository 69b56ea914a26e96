//! A burst's level, and the timing at which that is highest.

use super::memory::Excerpt;
use crate::format::{SAMPLES_PER_SYMBOL, Shape};
use crate::level::{BLOCK_SYMBOLS, SHORTFALL_DB, TIMINGS, measured_places};

/// Of the input, in counts.
const FULL_SCALE: f64 = -(i16::MIN as f64);
/// In counts squared. It keeps the logarithm of silence finite.
const LEAST_POWER: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Reading {
    /// Of the first symbol.
    pub position: i64,
    /// The geometric mean of the symbols' sizes, each on its strongest antenna.
    pub level: f64,
    /// The mean power on the strongest antenna.
    pub rssi_dbfs: f64,
}

impl Reading {
    pub fn best_near(shape: Shape, antennas: &[Excerpt], position: i64) -> Self {
        let readings = TIMINGS.map(|late| Self::at(shape, antennas, position + late));
        let higher =
            |best: Self, next: Self| if next.rssi_dbfs > best.rssi_dbfs { next } else { best };
        readings.into_iter().fold(readings[0], higher)
    }

    fn at(shape: Shape, antennas: &[Excerpt], position: i64) -> Self {
        let logarithms = |antenna: &Excerpt| -> Vec<f64> {
            let power =
                |place| antenna.at(position + (SAMPLES_PER_SYMBOL * place) as i64).norm_sqr();
            measured_places(shape).map(|place| power(place).max(LEAST_POWER).ln()).collect()
        };
        let all: Vec<Vec<f64>> = antennas.iter().map(logarithms).collect();
        let power = |one: &Vec<f64>| {
            mean(one.chunks(BLOCK_SYMBOLS).map(|block| mean(block.iter().copied()).exp()))
        };
        let highest = |n: usize| all.iter().map(|one| one[n]).fold(f64::MIN, f64::max);
        let strongest = all.iter().map(power).fold(0.0, f64::max);
        Self {
            position,
            level: (mean((0..all[0].len()).map(highest)) / 2.0).exp(),
            rssi_dbfs: 10.0 * (strongest / FULL_SCALE.powi(2)).log10() + SHORTFALL_DB,
        }
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}
