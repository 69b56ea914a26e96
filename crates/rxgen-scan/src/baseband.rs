//! One band of a recording, moved to 0 Hz and resampled.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use num_complex::{Complex32, Complex64};
use rustfft::FftDirection;

use crate::band::Band;
use crate::spectrum::fft;

/// The sample rate, at least, against the bandwidth: enough to time an edge between two samples.
const OVERSAMPLING: f64 = 4.0;
/// Zeros after the samples, in periods of the skirt's width, so that the end does not ring into the start.
const GUARD_PERIODS: f64 = 4.0;

/// Passes `flat`, and falls to nothing over `skirt` on each side.
#[derive(Clone, Copy)]
pub struct Filter {
    pub flat: Band,
    pub skirt: f64,
}

impl Filter {
    pub fn width(self) -> f64 {
        self.flat.width() + self.skirt
    }

    /// The samples of the recording that give about `count` of the baseband.
    pub fn input_length(self, count: usize) -> usize {
        (count as f64 / (OVERSAMPLING * self.width())) as usize
    }
}

pub struct Baseband {
    pub samples: Vec<Complex32>,
    /// The recording's first sample, and how many of its samples one of these lasts.
    pub start: usize,
    pub step: f64,
    /// The recording's frequency that is now 0.
    pub centre: f64,
    /// In cycles for each of these samples.
    pub width: f64,
    /// The power that the noise would have over this whole sample rate.
    pub noise: f32,
}

impl Baseband {
    /// `noise` is its power over the recording's whole sample rate.
    pub fn new(recording: &[Complex32], span: Range<usize>, filter: Filter, noise: f32) -> Self {
        let guard = ((GUARD_PERIODS / filter.skirt) as usize).min(span.len());
        let size = quick_size(span.len() + guard);
        let mut spectrum = recording[span.clone()].to_vec();
        spectrum.resize(size, Complex32::ZERO);
        fft(size, FftDirection::Forward).process(&mut spectrum);

        let count = quick_size((OVERSAMPLING * filter.width() * size as f64).ceil() as usize);
        let bin_of = |frequency: f64| (frequency.clamp(-0.5, 0.5) * size as f64).round() as isize;
        let (centre, passed) = (bin_of(filter.flat.centre()), filter.flat.widened(filter.skirt));
        let mut samples = vec![Complex32::ZERO; count];
        for bin in bin_of(passed.low)..bin_of(passed.high) {
            let outside = (filter.flat.distance(bin as f64 / size as f64) / filter.skirt).min(1.0);
            let gain = if outside > 0.0 { (PI / 2.0 * outside).cos().powi(2) } else { 1.0 };
            samples[(bin - centre).rem_euclid(count as isize) as usize] =
                spectrum[bin.rem_euclid(size as isize) as usize] * (gain / size as f64) as f32;
        }
        fft(count, FftDirection::Inverse).process(&mut samples);
        let step = size as f64 / count as f64;
        samples.truncate((span.len() as f64 / step) as usize);
        Self {
            samples,
            start: span.start,
            step,
            centre: centre as f64 / size as f64,
            width: filter.width().min(1.0) * step,
            noise: noise / step as f32,
        }
    }

    /// The samples with `frequency`, in cycles for each of them, moved to 0.
    pub fn shifted(&self, frequency: f64) -> Vec<Complex32> {
        let (turn, mut phasor) = (Complex64::cis(-TAU * frequency), Complex64::ONE);
        let shift = |sample: &Complex32| {
            phasor *= turn;
            sample * Complex32::new(phasor.re as f32, phasor.im as f32)
        };
        self.samples.iter().map(shift).collect()
    }
}

/// The next power of two, or three quarters of it. Few sizes keep the planner's cache small.
fn quick_size(least: usize) -> usize {
    let power = least.max(4).next_power_of_two();
    if power / 4 * 3 >= least { power / 4 * 3 } else { power }
}
