//! One user's shared channel on the uplink (SC-FDMA): a test signal and the front end.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftDirection;

use crate::numerology::{Numerology, SUBCARRIER_HZ, transform};
use crate::sequences::uplink_reference;

/// The standard bands: subcarriers, and the size of their FFT.
const BANDS: [(usize, usize); 5] = [(72, 128), (180, 256), (300, 512), (600, 1024), (1200, 2048)];
/// Uplink subcarriers lie half a spacing from the centre.
const SHIFT: f64 = 0.5;

/// An allocation at the lower edge of the narrowest band with room for two of them. Hopping moves it
/// to the upper edge in odd slots.
pub struct Uplink {
    pub numerology: Numerology,
    band: usize,
    hopping: bool,
    reference: Vec<Complex64>,
}

/// What the estimator needs of one slot.
pub struct Slot {
    /// The data symbol after the reference, with unit mean power.
    pub symbols: Vec<Complex64>,
    channel: Vec<Complex64>,
}

impl Slot {
    /// The phase that the references advance by. It means nothing across a hop.
    pub fn turns_to(&self, later: &Self) -> f64 {
        later.channel.iter().zip(&self.channel).map(|(a, b)| a * b.conj()).sum::<Complex64>().arg()
            / TAU
    }
}

impl Uplink {
    pub fn new(subcarriers: usize, cell_id: usize, extended_prefix: bool, hopping: bool) -> Self {
        let (band, fft_size) =
            BANDS.into_iter().find(|band| band.0 >= 2 * subcarriers).unwrap_or(BANDS[4]);
        let reference = uplink_reference(cell_id % 30, subcarriers);
        Self { numerology: Numerology { fft_size, extended_prefix }, band, hopping, reference }
    }

    pub fn half_band_hz(&self) -> f64 {
        SUBCARRIER_HZ * self.band as f64 / 2.0
    }

    fn reference_symbol(&self) -> usize {
        self.numerology.symbols_per_slot() - 4
    }

    fn subcarriers(&self, slot: usize) -> std::ops::Range<i64> {
        let (edge, count) = (self.band as i64 / 2, self.reference.len() as i64);
        if self.hopping && slot % 2 == 1 { edge - count..edge } else { -edge..count - edge }
    }

    /// One slot's samples, with constellation points from `data`.
    pub fn modulate(&self, slot: usize, mut data: impl FnMut() -> Complex64) -> Vec<Complex64> {
        let mut samples = Vec::new();
        for symbol in 0..self.numerology.symbols_per_slot() {
            let mut values = self.reference.clone();
            if symbol != self.reference_symbol() {
                values.fill_with(&mut data);
                transform(&mut values, FftDirection::Forward);
            }
            self.numerology.modulate(
                symbol,
                self.subcarriers(slot).zip(values),
                SHIFT,
                &mut samples,
            );
        }
        samples
    }

    /// From a subframe's samples, after removing `hz`. None if they end before this slot's symbols.
    pub fn equalise(&self, samples: &[Complex64], slot: usize, hz: f64) -> Option<Slot> {
        let values = |symbol: usize| -> Option<Vec<Complex64>> {
            let start = slot * self.numerology.slot_samples() + self.numerology.body(symbol);
            let spectrum = self.numerology.demodulate(samples, start as f64, hz, SHIFT)?;
            Some(self.subcarriers(slot).map(|number| spectrum.at(number)).collect())
        };
        let (pilots, mut symbols) =
            (values(self.reference_symbol())?, values(self.reference_symbol() + 1)?);
        let raw: Vec<Complex64> =
            pilots.iter().zip(&self.reference).map(|(a, b)| a * b.conj()).collect();
        let slope = slope(&raw);
        let channel: Vec<Complex64> =
            (0..raw.len()).map(|n| smoothed(&raw, slope, n as f64, 12.0)).collect();
        let noise = raw.iter().zip(&channel).map(|(a, b)| (a - b).norm_sqr()).sum::<f64>()
            / raw.len() as f64;
        for (value, gain) in symbols.iter_mut().zip(&channel) {
            *value *= gain.conj() / (gain.norm_sqr() + noise + f64::MIN_POSITIVE);
        }
        transform(&mut symbols, FftDirection::Inverse);
        normalise(&mut symbols);
        Some(Slot { symbols, channel })
    }
}

/// Scales values to unit mean power.
fn normalise(values: &mut [Complex64]) {
    let power = values.iter().map(Complex64::norm_sqr).sum::<f64>() / values.len() as f64;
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
