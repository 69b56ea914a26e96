//! LTE (FDD) test signals, and the front ends that turn a recording into equalised symbols.
//! Internal to rxgen: not a stable interface.

mod broadcast;
mod cell_search;
pub mod downlink;
mod numerology;
mod sequences;
pub mod uplink;

use num_complex::Complex64;

pub use self::broadcast::Broadcast;
pub use self::cell_search::{Cell, SEARCH_HZ, SHORTEST_SECONDS, find_cells};
pub use self::numerology::Numerology;

/// Scales values to unit mean power, where `terms` of them add up to each symbol.
fn normalise(values: &mut [Complex64], terms: usize) {
    let symbols = values.chunks(terms).map(|terms| terms.iter().sum::<Complex64>().norm_sqr());
    let power = symbols.sum::<f64>() * terms as f64 / values.len() as f64;
    if power > 0.0 {
        values.iter_mut().for_each(|value| *value /= power.sqrt());
    }
}

/// The phase that a channel advances by from each of these values to the next.
fn slope(channel: &[Complex64]) -> f64 {
    channel.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex64>().arg()
}

/// The channel at `place`, between measurements that are one apart: a triangular mean over `reach`
/// of them on each side, after taking out the slope that a delay gives.
fn smoothed(channel: &[Complex64], slope: f64, place: f64, reach: f64) -> Complex64 {
    let (mut sum, mut weights) = (Complex64::ZERO, 0.0);
    let near = channel.iter().enumerate().take((place + reach) as usize + 1);
    for (n, value) in near.skip((place - reach).ceil() as usize) {
        let weight = 1.0 - (n as f64 - place).abs() / reach;
        sum += value * Complex64::from_polar(weight, slope * (place - n as f64));
        weights += weight;
    }
    sum / weights
}
