//! Two ways from samples to a waveform of the tones: a discriminator, and a filter for each tone.

use std::f32::consts::TAU;

use num_complex::Complex32;

use crate::baseband::Baseband;
use crate::numbers::moving_sums;

pub struct Track {
    /// Above 0 for the upper tone, roughly.
    pub soft: Vec<f32>,
    /// The amplitude, and what it would be of noise alone.
    pub strength: Vec<f32>,
    pub noise: f32,
    /// The tones that its filters are on. Without them, `soft` is the frequency itself.
    pub tones: Option<[f64; 2]>,
}

impl Track {
    /// Follows any shape of pulse, but needs a signal that is over the noise of the whole band.
    pub fn discriminator(baseband: &Baseband, length: usize) -> Self {
        let samples = &baseband.samples;
        let turn = |n: usize| samples[n] * samples[n.saturating_sub(1)].conj();
        let sums = moving_sums(&(0..samples.len()).map(turn).collect::<Vec<Complex32>>(), length);
        Self {
            soft: sums.iter().map(|sum| sum.arg() / TAU).collect(),
            strength: sums.iter().map(|sum| (magnitude(*sum) / length as f32).sqrt()).collect(),
            noise: (baseband.noise * baseband.width as f32).sqrt(),
            tones: None,
        }
    }

    /// Needs only each tone to be over the noise of its own filter, which sums `length` samples.
    pub fn tone_filters(baseband: &Baseband, tones: [f64; 2], length: usize) -> Self {
        let [low, high] = tones.map(|tone| moving_sums(&baseband.shifted(tone), length));
        let pairs = || {
            let level = |sum: &Complex32| magnitude(*sum) / length as f32;
            low.iter().map(level).zip(high.iter().map(level))
        };
        Self {
            soft: pairs().map(|(low, high)| high - low).collect(),
            strength: pairs().map(|(low, high)| (low * low + high * high).sqrt()).collect(),
            noise: (2.0 * baseband.noise / length as f32).sqrt(),
            tones: Some(tones),
        }
    }
}

/// Much quicker than `norm`, whose care for overflow these levels do not need.
fn magnitude(z: Complex32) -> f32 {
    (f64::from(z.re).powi(2) + f64::from(z.im).powi(2)).sqrt() as f32
}
