//! How a burst's level is measured, and its timing refined by that.
//!
//! The mean of the symbols' levels in dB is hardly raised by noise, unlike their mean power. It is
//! taken over short blocks, whose powers are then averaged, so that fading does not lower it.

use crate::format::Shape;
use crate::method::MOST_BRANCHES;
use crate::refilter::middle_turns;

pub const BLOCK_SYMBOLS: usize = 16;
/// The timings that are measured, in samples after the search's. The level is highest at the true one.
pub const TIMINGS: [i64; 3] = [0, -1, 1];
/// What the remaining timing error takes from the level on average.
pub const SHORTFALL_DB: f64 = 0.11;
/// What the matched filter takes, over the square of the offset in turns for each symbol.
const OFFSET_LOSS_DB: f64 = 21.0;

/// By the number of antennas: what noise adds to the level of the weakest bursts that pass. More
/// antennas receive weaker ones.
const NOISE_DB: [f64; MOST_BRANCHES] = [0.25, 1.05, 1.5];
/// The link quality counts in steps of this size. Noise adds all of that up to the first of these
/// steps, and nothing from the second on.
pub const QUALITY_STEP: usize = 32;
const NOISY_STEPS: [f64; 2] = [2.5, 6.5];

/// What noise has added to the level of a burst that passed with so many steps of link quality.
pub fn noise_db(branches: usize, quality_steps: usize) -> f64 {
    let [noisy, clean] = NOISY_STEPS;
    NOISE_DB[branches - 1] * ((clean - quality_steps as f64) / (clean - noisy)).clamp(0.0, 1.0)
}

/// What an offset of so many of the second filter's steps has taken from the level.
pub fn offset_loss_db(steps: usize) -> f64 {
    OFFSET_LOSS_DB * middle_turns(steps).powi(2)
}

/// The symbols that are measured: a power of two.
pub fn measured_symbols(shape: Shape) -> usize {
    1 << shape.symbols().ilog2()
}

/// Their places, which are spread over the whole burst.
pub fn measured_places(shape: Shape) -> impl Iterator<Item = usize> {
    let count = measured_symbols(shape);
    (0..count).map(move |n| n * shape.symbols() / count)
}
