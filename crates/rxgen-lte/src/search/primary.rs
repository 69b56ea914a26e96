//! Finds primary synchronisation signals: their sector, their time and a rough offset.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::SEARCH_HZ;
use crate::downlink::{FFT_SIZE, FRAME_SAMPLES, RATE, numerology};
use crate::sequences::{SECTORS, SYNC_LENGTH, centred, primary};

pub const HALF_FRAME: usize = FRAME_SAMPLES / 2;
/// Between the offsets that are tried. Half a step costs 0.4 dB.
const STEP_HZ: f64 = 5000.0;
/// Half frames whose correlations are added while the clock's error is unknown.
const FOLDED: usize = 16;
const LARGEST_DRIFT: f64 = 160e-6;
/// Peaks this many samples apart or more count as two.
const PEAK_WIDTH: usize = 4;
/// The correlation works on blocks of this size, which overlap by a symbol.
const BLOCK: usize = 1024;
const HOP: usize = BLOCK - FFT_SIZE;

#[derive(Clone, Copy, Debug)]
pub struct Peak {
    pub sector: usize,
    pub hz: f64,
    /// The sample at which the signal's body starts, in the first half frame.
    pub place: f64,
    /// The recording's samples for each of the cell's.
    pub stretch: f64,
    strength: f32,
}

/// The primary signal's body at an offset.
fn template(sector: usize, hz: f64) -> Vec<Complex64> {
    let (mut samples, values) = (Vec::new(), primary(sector));
    let subcarriers = (0..SYNC_LENGTH).map(|n| (centred(n, SYNC_LENGTH), values[n]));
    numerology(false).modulate(1, subcarriers, 0.0, &mut samples);
    let body = samples[samples.len() - FFT_SIZE..].iter().enumerate();
    body.map(|(n, sample)| sample * Complex64::cis(TAU * hz / RATE * n as f64)).collect()
}

/// The stretches within `reach` of `centre`, so fine that a line slips by `slip` samples at most.
fn stretches(centre: f64, reach: f64, samples: usize, slip: f64) -> impl Iterator<Item = f64> {
    let steps = (reach * samples as f64 / slip).floor() as i32;
    // The nearest come first, and so win a tie.
    let outward = (0..=steps).flat_map(|n| [n, -n]).skip(1);
    outward.map(move |n| centre + f64::from(n) * slip / samples as f64)
}

/// Correlates a recording with primary signals.
pub struct Correlator {
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    blocks: Vec<Vec<Complex32>>,
    /// One over the energy of the symbol that starts at each sample, so that no burst passes for a signal.
    weights: Vec<f32>,
}

impl Correlator {
    pub fn new(samples: &[Complex64]) -> Self {
        let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64;
        let unit: Vec<Complex64> =
            samples.iter().map(|sample| sample / (power.sqrt() + f64::MIN_POSITIVE)).collect();
        let sums: Vec<f64> = std::iter::once(0.0)
            .chain(unit.iter().scan(0.0, |sum, sample| {
                *sum += sample.norm_sqr();
                Some(*sum)
            }))
            .collect();
        // The floor keeps digital silence from counting.
        let weight =
            |ends: &[f64]| (ends[FFT_SIZE] - ends[0] + 1e-3 * FFT_SIZE as f64).recip() as f32;
        let mut planner = FftPlanner::new();
        let mut correlator = Self {
            forward: planner.plan_fft_forward(BLOCK),
            inverse: planner.plan_fft_inverse(BLOCK),
            blocks: Vec::new(),
            weights: sums.windows(FFT_SIZE + 1).map(weight).collect(),
        };
        correlator.blocks =
            (0..unit.len()).step_by(HOP).map(|n| correlator.spectrum(&unit[n..])).collect();
        correlator
    }

    fn spectrum(&self, samples: &[Complex64]) -> Vec<Complex32> {
        let narrowed = samples.iter().map(|z| Complex32::new(z.re as f32, z.im as f32));
        let mut bins: Vec<Complex32> =
            narrowed.chain(std::iter::repeat(Complex32::ZERO)).take(BLOCK).collect();
        self.forward.process(&mut bins);
        bins
    }

    /// How well the signal fits at each of the first `count` samples.
    fn fits(&self, sector: usize, hz: f64, count: usize) -> Vec<f32> {
        let (filter, mut fits) = (self.spectrum(&template(sector, hz)), Vec::with_capacity(count));
        let mut scratch = vec![Complex32::ZERO; self.inverse.get_inplace_scratch_len()];
        let weights = &self.weights[..count.min(self.weights.len())];
        for (block, weights) in self.blocks.iter().zip(weights.chunks(HOP)) {
            let mut products: Vec<Complex32> =
                block.iter().zip(&filter).map(|(a, b)| a * b.conj()).collect();
            self.inverse.process_with_scratch(&mut products, &mut scratch);
            fits.extend(products.iter().zip(weights).map(|(z, weight)| z.norm_sqr() * weight));
        }
        fits
    }

    /// The `count` strongest peaks at any offset and clock error, in the start of the recording.
    pub fn anywhere(&self, count: usize) -> Vec<Peak> {
        let (steps, mut peaks) = ((SEARCH_HZ / STEP_HZ).ceil() as i32 + 1, Vec::new());
        for sector in 0..SECTORS {
            for hz in (-steps..=steps).map(|step| f64::from(step) * STEP_HZ) {
                let fits = self.fits(sector, hz, FOLDED * HALF_FRAME);
                let stretches = stretches(1.0, LARGEST_DRIFT, fits.len(), 2.0);
                // Two of each, as cells of one sector may share an offset.
                peaks.extend(strongest(&fits, stretches, 2, (sector, hz)));
            }
        }
        peaks.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        peaks.truncate(count);
        peaks
    }

    /// The `count` strongest peaks of each sector in the whole recording, for a known receiver.
    pub fn beside(&self, hz: f64, stretch: f64, count: usize) -> Vec<Peak> {
        let of_sector = |sector| {
            let fits = self.fits(sector, hz, self.weights.len());
            strongest(&fits, std::iter::once(stretch), count, (sector, hz))
        };
        (0..SECTORS).flat_map(of_sector).collect()
    }

    /// The line near a peak that runs through the primary signals of the whole recording.
    pub fn refined(&self, peak: Peak) -> Peak {
        let fits = self.fits(peak.sector, peak.hz, self.weights.len());
        let along = |place: f64, stretch: f64| {
            let places =
                (0..=fits.len() / HALF_FRAME).map(|n| place + stretch * (n * HALF_FRAME) as f64);
            let between = |place: f64| {
                let pair =
                    fits.get(usize::try_from(place.floor() as i64).ok()?..)?.first_chunk::<2>()?;
                Some(pair[0] + place.fract() as f32 * (pair[1] - pair[0]))
            };
            Peak { place, stretch, strength: places.filter_map(between).sum(), ..peak }
        };
        // The peak is surest in the middle of what was folded, so the lines turn about that.
        let folded = fits.len().min(FOLDED * HALF_FRAME) as f64;
        let reach =
            if fits.len() > 2 * HALF_FRAME { (4.0 / folded).min(LARGEST_DRIFT) } else { 0.0 };
        let lines = stretches(peak.stretch, reach, fits.len(), 0.25).flat_map(|stretch| {
            let turned = peak.place + (peak.stretch - stretch) * folded / 2.0;
            (-4..=4).map(move |quarters| along(turned + 0.25 * f64::from(quarters), stretch))
        });
        lines
            .reduce(|best, line| if line.strength > best.strength { line } else { best })
            .unwrap_or(peak)
    }
}

/// Adds the half frames along each stretch, and gives the highest sums.
fn strongest(
    fits: &[f32],
    stretches: impl Iterator<Item = f64>,
    count: usize,
    (sector, hz): (usize, f64),
) -> Vec<Peak> {
    let mut best = vec![(0.0_f32, 1.0); HALF_FRAME];
    for stretch in stretches {
        let mut sums = vec![0.0_f32; HALF_FRAME];
        let starts = (0..).map(|half| (stretch * (half * HALF_FRAME) as f64).round() as usize);
        for start in starts.take_while(|&start| start < fits.len()) {
            sums.iter_mut().zip(&fits[start..]).for_each(|(sum, fit)| *sum += fit);
        }
        for (best, sum) in best.iter_mut().zip(sums).filter(|(best, sum)| *sum > best.0) {
            *best = (sum, stretch);
        }
    }
    let next = |_| {
        let place = (0..HALF_FRAME).max_by(|&a, &b| best[a].0.total_cmp(&best[b].0))?;
        let (strength, stretch) = best[place];
        best[place.saturating_sub(PEAK_WIDTH - 1)..(place + PEAK_WIDTH).min(HALF_FRAME)]
            .fill((0.0, 1.0));
        (strength > 0.0).then_some(Peak { sector, hz, place: place as f64, stretch, strength })
    };
    (0..count).filter_map(next).collect()
}
