//! Takes a recording of any length, and searches it window by window.

use num_complex::{Complex32, Complex64};

use crate::Signal;
use crate::burst::Burst;
use crate::grouping::Groups;
use crate::numbers::quantile;
use crate::search::search;

const WINDOW: usize = 1 << 22;
/// Each window starts with this much of the last, so that a burst that is no longer is whole in one.
const OVERLAP: usize = WINDOW / 8;
/// Work, in samples of a transform: the most that is saved up, and what each window adds.
const FULL_BUDGET: usize = 96 * WINDOW;
const WINDOW_BUDGET: usize = 3 * WINDOW;
/// DC is the median of the means of blocks this long, which bursts do not move.
const DC_BLOCK: usize = 1024;
/// Samples are scaled so that the peak is 1, and again once it passes this, to suit 32-bit floats.
const HEADROOM: f64 = 1e3;

/// Its memory is bounded, and its time grows no faster than the recording's length.
pub struct Scanner {
    rate: f64,
    window: Vec<Complex32>,
    /// The place of the window in the recording.
    start: usize,
    /// What 1 in the window is in the recording.
    unit: f64,
    budget: usize,
    is_complete: bool,
    /// The last window's bursts that ran through all of it, and are not FSK.
    lasting: Vec<Burst>,
    groups: Groups,
}

impl Scanner {
    /// `rate` is in samples a second.
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            window: Vec::new(),
            start: 0,
            unit: f64::MIN_POSITIVE,
            budget: FULL_BUDGET,
            is_complete: true,
            lasting: Vec::new(),
            groups: Groups::default(),
        }
    }

    /// The samples must be finite, and may have any scale.
    pub fn push(&mut self, mut samples: &[Complex64]) {
        let peak = samples.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
        if peak > HEADROOM * self.unit {
            self.window.iter_mut().for_each(|sample| *sample *= (self.unit / peak) as f32);
            self.unit = peak;
        }
        while !samples.is_empty() {
            if self.window.len() == WINDOW {
                self.search_window(WINDOW - OVERLAP);
            }
            let (now, later) = samples.split_at(samples.len().min(WINDOW - self.window.len()));
            let gain = 1.0 / self.unit;
            self.window.extend(
                now.iter().map(|z| Complex32::new((z.re * gain) as f32, (z.im * gain) as f32)),
            );
            samples = later;
        }
    }

    /// The signals, by falling SNR; and false if there were too many bursts to look at the weakest.
    pub fn finish(mut self) -> (Vec<Signal>, bool) {
        self.search_window(self.window.len());
        (self.groups.signals(self.rate), self.is_complete)
    }

    /// Keeps the bursts that start in the first `own` samples, and moves on by as many.
    fn search_window(&mut self, own: usize) {
        let rest = self.window[own..].to_vec();
        remove_dc(&mut self.window);
        let is_settled =
            |frequency| self.lasting.iter().any(|burst| burst.band.contains(frequency));
        let bursts = search(&self.window, &mut self.budget, is_settled);
        self.is_complete &= self.budget > 0;
        self.budget = (self.budget + WINDOW_BUDGET).min(FULL_BUDGET);
        let lasts = |burst: &&Burst| burst.is_lasting() && burst.fsk().is_none();
        self.lasting = bursts.iter().filter(lasts).cloned().collect();
        for mut burst in bursts {
            let was_seen = self.start > 0 && burst.is_cut[0] && burst.span.end < OVERLAP;
            if burst.span.start >= own || was_seen {
                continue;
            }
            burst.span = self.start + burst.span.start..self.start + burst.span.end;
            self.groups.add(burst);
        }
        self.window.clear();
        self.window.extend(rest);
        self.start += own;
    }
}

fn remove_dc(samples: &mut [Complex32]) {
    let mean = |block: &[Complex32]| block.iter().sum::<Complex32>() / block.len() as f32;
    let (mut re, mut im): (Vec<f32>, Vec<f32>) =
        samples.chunks(DC_BLOCK).map(mean).map(|z| (z.re, z.im)).unzip();
    let dc = Complex32::new(quantile(&mut re, 0.5), quantile(&mut im, 0.5));
    samples.iter_mut().for_each(|sample| *sample -= dc);
}
