//! Power spectra. Bin 0 is at minus half the sample rate, and the bins sum to the mean power.

use std::cell::RefCell;
use std::f32::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftDirection, FftPlanner};

use crate::band::Band;
use crate::numbers::{moving_sums, noise_quantile};

/// Under a Hann window, this many neighbouring bins are worth one independent one.
pub const BINS_PER_INDEPENDENT: f32 = 1.94;
/// The most frames in an average: more would cost time and change little.
const MOST_FRAMES: usize = 96;
/// A bin holds a signal if it is this far over the floor, and as many standard deviations more.
const MARGIN: f32 = 1.4;
const SIGMAS: f32 = 2.5;
const SMOOTHED_BINS: usize = 3;

thread_local! {
    static PLANNER: RefCell<FftPlanner<f32>> = RefCell::new(FftPlanner::new());
}

pub fn fft(size: usize, direction: FftDirection) -> Arc<dyn Fft<f32>> {
    PLANNER.with_borrow_mut(|planner| planner.plan_fft(size, direction))
}

/// Takes the spectra of frames under a Hann window.
pub struct Analyser {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    frame: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Analyser {
    pub fn new(size: usize) -> Self {
        let fft = fft(size, FftDirection::Forward);
        let gain = (8.0_f32 / 3.0).sqrt() / size as f32;
        // The alternating sign moves 0 Hz to the middle.
        let weight = |n: usize| {
            let sign = if n.is_multiple_of(2) { 1.0 } else { -1.0 };
            sign * gain * (PI * (n as f32 + 0.5) / size as f32).sin().powi(2)
        };
        Self {
            window: (0..size).map(weight).collect(),
            frame: vec![Complex32::ZERO; size],
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            fft,
        }
    }

    /// Adds `weight` times the spectrum of the frame that `samples` start with.
    pub fn add(&mut self, samples: &[Complex32], weight: f32, sums: &mut [f32]) {
        for ((slot, sample), factor) in self.frame.iter_mut().zip(samples).zip(&self.window) {
            *slot = sample * factor;
        }
        self.fft.process_with_scratch(&mut self.frame, &mut self.scratch);
        sums.iter_mut().zip(&self.frame).for_each(|(sum, z)| *sum += weight * z.norm_sqr());
    }
}

/// The mean spectrum of frames spread over at least `size` samples, and how many they are.
pub fn average(samples: &[Complex32], size: usize) -> (Vec<f32>, usize) {
    let room = samples.len() - size;
    let frames = (2 * room / size + 1).min(MOST_FRAMES);
    let (mut analyser, mut power) = (Analyser::new(size), vec![0.0; size]);
    for frame in 0..frames {
        let start = if frames == 1 { room / 2 } else { frame * room / (frames - 1) };
        analyser.add(&samples[start..], 1.0 / frames as f32, &mut power);
    }
    (power, frames)
}

pub fn frequency_of(bin: f64, size: usize) -> f64 {
    bin / size as f64 - 0.5
}

/// The bins that `band` touches.
pub fn bins_of(band: Band, size: usize) -> Range<usize> {
    let nearest =
        |frequency: f64| (((frequency + 0.5) * size as f64).round() as usize).min(size - 1);
    nearest(band.low)..nearest(band.high) + 1
}

/// What stands over the floor.
pub struct Spectrum {
    /// 0 where it may be noise.
    pub excess: Vec<f32>,
    pub floor: Vec<f32>,
}

impl Spectrum {
    pub fn new(power: &[f32], floor: Vec<f32>, frames: usize) -> Self {
        let count = frames as f32 * SMOOTHED_BINS as f32 / BINS_PER_INDEPENDENT;
        let threshold = MARGIN * noise_quantile(count, SIGMAS);
        let near = |values: &[f32]| {
            moving_sums(&values.iter().map(|&x| f64::from(x)).collect::<Vec<_>>(), SMOOTHED_BINS)
        };
        let (near_power, near_floor) = (near(power), near(&floor));
        let excess = |bin: usize| {
            let stands_out = near_power[bin] > f64::from(threshold) * near_floor[bin];
            if stands_out { (power[bin] - floor[bin]).max(0.0) } else { 0.0 }
        };
        Self { excess: (0..power.len()).map(excess).collect(), floor }
    }

    pub fn size(&self) -> usize {
        self.excess.len()
    }

    pub fn band(&self, bins: &Range<usize>) -> Band {
        let edge = |bin: usize| frequency_of(bin as f64 - 0.5, self.size());
        Band { low: edge(bins.start), high: edge(bins.end) }
    }

    pub fn power(&self, bins: &Range<usize>) -> f32 {
        self.excess[bins.clone()].iter().sum()
    }

    pub fn share_in(&self, band: Band) -> f32 {
        let bins = bins_of(band.widened(1.0 / self.size() as f64), self.size());
        self.power(&bins) / self.total()
    }

    /// The share of the power that a line on this bin would hold.
    pub fn line_share(&self, bin: usize) -> f32 {
        self.share_in(Band::around(frequency_of(bin as f64, self.size()), 0.0))
    }

    pub fn total(&self) -> f32 {
        self.power(&(0..self.size())).max(f32::MIN_POSITIVE)
    }

    /// The spectrum of `samples` at `size` bins, with nothing outside this one's `bins`.
    pub fn zoomed(&self, samples: &[Complex32], bins: &Range<usize>, size: usize) -> Self {
        let (mut power, frames) = average(samples, size);
        let factor = size / self.size();
        let coarse = |bin: usize| ((bin + factor / 2) / factor).min(self.size() - 1);
        for (bin, power) in power.iter_mut().enumerate() {
            *power *= f32::from(bins.contains(&coarse(bin)));
        }
        let floor = (0..size).map(|bin| self.floor[coarse(bin)] / factor as f32).collect();
        Self::new(&power, floor, frames)
    }
}
