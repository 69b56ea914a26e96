//! Takes a receiver's spurs and humps of noise out of the samples that are searched.

use num_complex::Complex64;
use rustfft::FftDirection;

use crate::downlink::{FFT_SIZE, SUBCARRIERS};
use crate::numerology::transform;

/// Bins of 29 Hz, of which a group is half a subcarrier wide.
const SIZE: usize = 1 << 16;
const GROUP: usize = SIZE / FFT_SIZE / 2;
/// A cell's own repeating signals make lines too, but none this far over its group's mean power.
const SPUR_POWER: f64 = 25.0;
/// A group with more than this times the usual power is mostly noise, as around a zero-IF receiver's DC.
const HUMP_POWER: f64 = 2.0;

fn power(bins: &[Complex64]) -> f64 {
    bins.iter().map(Complex64::norm_sqr).sum::<f64>() / bins.len() as f64
}

/// The samples without their mean, without the tones that stand out, and with no band much louder
/// than the others.
pub fn cleaned(samples: &[Complex64]) -> Vec<Complex64> {
    let mean = samples.iter().sum::<Complex64>() / samples.len() as f64;
    let clean = |piece: &[Complex64]| {
        let mut bins: Vec<Complex64> = piece.iter().map(|sample| sample - mean).collect();
        bins.resize(SIZE, Complex64::ZERO);
        transform(&mut bins, FftDirection::Forward);
        bins.chunks_mut(GROUP).for_each(remove_tones);
        level_humps(&mut bins);
        transform(&mut bins, FftDirection::Inverse);
        bins.into_iter().take(piece.len())
    };
    samples.chunks(SIZE).flat_map(clean).collect()
}

fn remove_tones(group: &mut [Complex64]) {
    // A tone lifts the mean, so its skirts only stand out once its peak is gone.
    for _ in 0..4 {
        let limit = SPUR_POWER * power(group);
        group
            .iter_mut()
            .filter(|bin| bin.norm_sqr() > limit)
            .for_each(|bin| *bin = Complex64::ZERO);
    }
}

fn level_humps(bins: &mut [Complex64]) {
    let half_band = SUBCARRIERS / 2 * SIZE / FFT_SIZE;
    let groups = bins[..half_band].chunks(GROUP).chain(bins[SIZE - half_band..].chunks(GROUP));
    let mut powers: Vec<f64> = groups.map(power).collect();
    powers.sort_by(f64::total_cmp);
    let limit = HUMP_POWER * powers[powers.len() / 2];
    for group in bins.chunks_mut(GROUP) {
        let power = power(group);
        if power > limit {
            group.iter_mut().for_each(|bin| *bin *= (limit / power).sqrt());
        }
    }
}
