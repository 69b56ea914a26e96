//! The model's level control and frequency search.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::method::{FAR_CANDIDATES, Method, STRONG_MERIT, SURE_MERIT};

/// The mean of |I| + |Q| after the channel filter, for a clean signal of unit amplitude.
const TARGET: f64 = 4.0 / PI * 0.93;
/// The smaller line, or for bursts the mean of both, must be this large against the RMS of a candidate in noise.
const THRESHOLD: f64 = 2.2;
/// For bursts, a window must also reach this share of the last one's merit.
const BAR_SHARE: f64 = 0.625;
/// On each side of zero, a quarter of a cycle a window apart.
const CANDIDATES: i32 = 64;
/// The amplitude at which levelled samples are limited.
const LIMIT: f64 = 10.0;
/// The gain's step for each half bit, at an error of the whole target. Bursts double it.
const STEP_DB: f64 = 0.15;
/// An error below this is an overload, which cuts the gain at once.
const OVERLOAD_ERROR: f64 = -2.0;
const OVERLOAD_STEP_DB: f64 = -2.4;
/// The input's amplitude at 0 dBFS.
const FULL_SCALE: f64 = 32768.0;

#[derive(Clone, Copy)]
pub struct Estimate {
    /// In cycles a bit.
    pub frequency: f64,
    /// The time of a bit boundary, in bits since the first sample.
    pub boundary: f64,
    pub rssi_dbfs: f64,
    /// It is so sure that it may overrule the loops.
    pub is_strong: bool,
}

pub struct Search {
    method: Method,
    gain_db: f64,
    /// The means of the last three half bits; the first is being summed.
    halves: [Complex64; 3],
    summed: usize,
    /// The filtered signal's phase, doubled, at each half bit of this window.
    squares: Vec<Complex64>,
    middle_dbfs: f64,
    /// The middle of this window's candidates.
    centre: i32,
    /// The frequency of the loops, in candidates.
    followed: f64,
    last_size: f64,
}

impl Search {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            gain_db: 0.0,
            halves: [Complex64::ZERO; 3],
            summed: 0,
            squares: Vec::new(),
            middle_dbfs: 0.0,
            centre: 0,
            followed: 0.0,
            last_size: 0.0,
        }
    }

    pub fn rssi_dbfs(&self) -> f64 {
        -self.gain_db - 20.0 * FULL_SCALE.log10()
    }

    /// Moves the next window's range half way to this frequency, in cycles a bit.
    pub fn follow(&mut self, frequency: f64) {
        self.followed = 4.0 * frequency * self.method.window() as f64;
        if self.squares.is_empty() && self.method.moves_range() {
            self.centre = (self.followed / 2.0).floor() as i32;
        }
    }

    /// Returns the sample at unit level, and an estimate at the end of a window that holds a signal.
    pub fn step(&mut self, sample: Complex64) -> (Complex64, Option<Estimate>) {
        let scaled = sample * 10_f64.powf(self.gain_db / 20.0);
        let levelled = scaled / (scaled.norm() / LIMIT).max(1.0);
        let half_bit = self.method.samples_per_bit / 2;
        self.halves[0] += levelled / half_bit as f64;
        self.summed += 1;
        if self.summed < half_bit {
            return (levelled, None);
        }
        let [a, b, c] = self.halves;
        (self.halves, self.summed) = ([Complex64::ZERO, a, b], 0);
        let filtered = [a, b, c]
            .iter()
            .zip(self.method.channel_weights())
            .map(|(z, weight)| z * weight)
            .sum::<Complex64>();
        let error = 1.0 - filtered.l1_norm() / TARGET;
        let step_db = if error < OVERLOAD_ERROR {
            OVERLOAD_STEP_DB
        } else {
            STEP_DB * error * if self.method.is_bursty() { 2.0 } else { 1.0 }
        };
        self.gain_db = (self.gain_db + step_db).min(0.0);

        self.squares.push(filtered.powi(2) / filtered.norm_sqr().max(1e-6));
        if self.squares.len() == self.method.window() {
            self.middle_dbfs = self.rssi_dbfs();
        }
        let is_full = self.squares.len() == 2 * self.method.window();
        (levelled, is_full.then(|| self.estimate()).flatten())
    }

    /// The squared signal has two lines, one bit rate apart, centred on twice the offset.
    fn estimate(&mut self) -> Option<Estimate> {
        let (squares, window) = (std::mem::take(&mut self.squares), self.method.window() as f64);
        let line = |cycles_per_bit: f64| {
            let turn = Complex64::cis(-PI * cycles_per_bit);
            squares.iter().rfold(Complex64::ZERO, |sum, square| sum * turn + square)
        };
        let candidate = |index: i32| {
            let frequency = f64::from(index) / (4.0 * window);
            let [upper, lower] = [0.5, -0.5].map(|side| line(2.0 * frequency + side));
            let sizes = [upper.norm(), lower.norm()];
            let merit = if self.method.is_bursty() {
                (sizes[0] + sizes[1]) / 2.0
            } else {
                sizes[0].min(sizes[1])
            };
            (merit, frequency, (upper * lower.conj()).arg() / TAU)
        };
        let (size, frequency, turns) = (self.centre - CANDIDATES..self.centre + CANDIDATES)
            .map(candidate)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        let first_time = self.method.first_filtered_time();
        let noise_rms = (2.0 * window).sqrt();
        let is_far = (4.0 * window * frequency - self.followed).abs() >= FAR_CANDIDATES as f64;
        let estimate = Estimate {
            frequency,
            boundary: first_time - turns,
            rssi_dbfs: self.middle_dbfs,
            is_strong: self.method.may_overrule()
                && size > noise_rms * if is_far { SURE_MERIT } else { STRONG_MERIT },
        };
        // Noise after a short burst must not replace its estimate.
        let bar = BAR_SHARE
            * std::mem::replace(&mut self.last_size, size)
            * f64::from(self.method.is_bursty());
        (size > bar.max(THRESHOLD * noise_rms)).then_some(estimate)
    }
}
