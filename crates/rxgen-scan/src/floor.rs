//! The noise under a spectrogram. Its level follows a radio's gain control, and its shape the radio's filters.

use crate::numbers::{mean, noise_quantile, quantile};
use crate::spectrum::BINS_PER_INDEPENDENT;

/// The level comes from the means of this many parts of the band.
const PARTS: usize = 32;
/// The share of them that is taken to be free of signals, and that share of a normal distribution.
const FREE_SHARE: f64 = 0.3;
const FREE_SIGMAS: f32 = -0.49;
/// The same, for a burst that fills nearly all of the band.
const EDGE_SHARE: f64 = 0.05;
const EDGE_SIGMAS: f32 = -1.7;
/// The share of the time that is taken to be free of signals.
const QUIET_SHARE: f64 = 0.2;
/// A gain control raises the noise by no more than this.
const LARGEST_GAIN_STEP: f32 = 10.0;
/// Without noise, the floor lies this far under the strongest row's mean: above the errors of rounding.
const DYNAMIC_RANGE: f32 = 1e-8;
/// The shape is the spectrum without whatever is narrower than the band over this.
const SHAPE_PARTS: usize = 6;
/// A hump that is higher than this is a signal.
const HIGHEST_HUMP: f32 = 4.0;
/// The shape comes from the medians of this many rows.
const SHAPE_ROWS: usize = 64;

/// For each row of `size` bins and `frames` frames, the power of the noise in one bin.
pub fn levels(power: &[f32], size: usize, frames: usize) -> Vec<f32> {
    let width = size / PARTS;
    let count = frames as f32 * (width as f32 / BINS_PER_INDEPENDENT + 0.3);
    let [free, edge] = [FREE_SIGMAS, EDGE_SIGMAS].map(|sigmas| noise_quantile(count, sigmas));
    let parts = |row: &[f32]| -> [f32; PARTS] {
        std::array::from_fn(|n| row[n * width..][..width].iter().sum::<f32>() / width as f32)
    };
    let mut strongest = f32::MIN_POSITIVE / DYNAMIC_RANGE;
    let level = |row: &[f32]| {
        let mut parts = parts(row);
        strongest = strongest.max(parts.iter().sum::<f32>() / PARTS as f32);
        quantile(&mut parts, FREE_SHARE) / free
    };
    let mut levels: Vec<f32> = power.chunks(size).map(level).collect();
    let lowest = DYNAMIC_RANGE * strongest;
    let mut heard: Vec<f32> = levels.iter().copied().filter(|&level| level > lowest).collect();
    let highest = LARGEST_GAIN_STEP * quantile(&mut heard, QUIET_SHARE);
    for (level, row) in levels.iter_mut().zip(power.chunks(size)) {
        if *level > highest {
            *level = (quantile(&mut parts(row), EDGE_SHARE) / edge).clamp(highest, *level);
        }
        *level = level.max(lowest);
    }
    levels
}

/// For each bin, how far the noise is over its row's level.
pub fn shape(power: &[f32], levels: &[f32]) -> Vec<f32> {
    let (size, step) = (power.len() / levels.len(), levels.len().div_ceil(SHAPE_ROWS));
    let width = size / PARTS;
    let part = |part: usize| {
        let relative = |row: usize| {
            mean(power[row * size + part * width..][..width].iter().copied()) / levels[row]
        };
        quantile(&mut (0..levels.len()).step_by(step).map(relative).collect::<Vec<f32>>(), 0.5)
    };
    let parts: Vec<f32> = (0..PARTS).map(part).collect();
    let extremes = |values: &[f32], pick: fn(f32, f32) -> f32| -> Vec<f32> {
        let reach = PARTS / SHAPE_PARTS / 2;
        let near = |n: usize| &values[n.saturating_sub(reach)..(n + reach + 1).min(PARTS)];
        (0..PARTS).map(|n| near(n).iter().copied().fold(values[n], pick)).collect()
    };
    let opened = extremes(&extremes(&parts, f32::min), f32::max);
    let is_noise = opened.iter().all(|&height| height <= HIGHEST_HUMP);
    (0..size).map(|bin| if is_noise { opened[bin / width].max(1.0) } else { 1.0 }).collect()
}
