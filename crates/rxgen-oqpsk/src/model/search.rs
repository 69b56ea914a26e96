//! The model's preamble search: the largest average of S gives the symbol timing and the offset.
//!
//! It runs on every sample, so it is laid out in single precision for the processor's vector unit.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use crate::method::Method;
use crate::standard::{CHIPS, SAMPLES_PER_SYMBOL, chip};

pub struct Search {
    /// The size of the best peak so far, as a share of a clean preamble's.
    pub best: f64,
    /// From the angle of that peak.
    peak: Complex32,
    correlators: usize,
    memory: f32,
    clean_peak: Complex64,
    clean_size: f64,
    hz_per_radian: f64,
    /// I and Q of the last symbol, sorted by their place in a partial correlation. So the same chip
    /// of every correlation lies in one run; each run is stored twice, so that it never wraps.
    rails: [[f32; 2 * SAMPLES_PER_SYMBOL]; 2],
    /// The signs of symbol 0, sorted in the same way.
    signs: [f32; CHIPS],
    /// S, averaged over symbols, at each position in a symbol.
    averages: [Complex32; SAMPLES_PER_SYMBOL],
    /// If S runs on across symbols: the newest partial correlation at each position.
    newest: Option<[Complex32; SAMPLES_PER_SYMBOL]>,
    position: usize,
}

/// Where the sample at this position lies in a rail, for N correlations.
fn place<const N: usize>(position: usize) -> usize {
    let span = SAMPLES_PER_SYMBOL / N;
    position % span * 2 * N + position / span % N
}

impl Search {
    pub fn new(method: Method) -> Self {
        let chip_at = |n: usize| {
            n % method.correlators * method.chips_per_correlator() + n / method.correlators
        };
        let symbols = f64::from(1 << method.memory_bits());
        Self {
            best: 0.0,
            peak: Complex32::ZERO,
            correlators: method.correlators,
            memory: (1.0 - 1.0 / symbols) as f32,
            clean_peak: method.clean_peak(0.0),
            clean_size: symbols * method.clean_peak(0.0).norm(),
            hz_per_radian: method.hz_per_turn() / TAU / method.overshoot(),
            rails: [[0.0; 2 * SAMPLES_PER_SYMBOL]; 2],
            signs: std::array::from_fn(|n| if chip(0, chip_at(n)) { 1.0 } else { -1.0 }),
            averages: [Complex32::ZERO; SAMPLES_PER_SYMBOL],
            newest: method.is_cyclic().then_some([Complex32::ZERO; SAMPLES_PER_SYMBOL]),
            position: 0,
        }
    }

    /// True if the symbol that ended one sample before this is the best so far. `hold` clears the search.
    pub fn step(&mut self, sample: Complex64, hold: bool) -> bool {
        let sum = match self.correlators {
            8 => self.advance::<8>(sample, hold),
            16 => self.advance::<16>(sample, hold),
            _ => self.advance::<32>(sample, hold),
        };
        let Some(sum) = sum else {
            (self.averages[self.position], self.best) = (Complex32::ZERO, 0.0);
            return false;
        };
        let average = &mut self.averages[self.position];
        *average = if average.l1_norm() < 1e-9 { sum } else { self.memory * *average + sum };
        // The cyclic search's measure of size favours the angles of the largest offsets.
        let (across, upward) = (average.re.abs(), average.im.abs());
        let squared = if self.newest.is_some() {
            (across.max(upward) + across.min(upward) / 2.0).powi(2)
        } else {
            average.norm_sqr()
        };
        let is_best = f64::from(squared) > (self.best * self.clean_size).powi(2);
        if is_best {
            (self.peak, self.best) = (*average, f64::from(squared.sqrt()) / self.clean_size);
        }
        is_best
    }

    /// The sum comes first: a wide load right after a narrow store to the same place is very slow.
    fn advance<const N: usize>(&mut self, sample: Complex64, hold: bool) -> Option<Complex32> {
        let sum = (!hold).then(|| self.conjugate_sum::<N>());
        self.position = (self.position + 1) % SAMPLES_PER_SYMBOL;
        let place = place::<N>(self.position);
        for (rail, part) in self.rails.iter_mut().zip([sample.re as f32, sample.im as f32]) {
            (rail[place], rail[place + N]) = (part, part);
        }
        sum
    }

    /// The real and the imaginary parts of the N partial correlations. Inlined, this loses its
    /// vector form.
    #[inline(never)]
    fn partials<const N: usize>(&self) -> [[f32; N]; 2] {
        let run = CHIPS / N;
        let (mut real, mut imaginary) = ([0.0_f32; N], [0.0_f32; N]);
        for tap in 0..run {
            let oldest = place::<N>(self.position + SAMPLES_PER_SYMBOL - 2 * (run - 1 - tap)) + 1;
            let (re, im) = (&self.rails[0][oldest..][..N], &self.rails[1][oldest..][..N]);
            for (k, sign) in self.signs[tap * N..][..N].iter().enumerate() {
                let (x, y) = if (k * run + tap).is_multiple_of(2) {
                    (re[k], im[k])
                } else {
                    (im[k], -re[k])
                };
                real[k] += sign * x;
                imaginary[k] += sign * y;
            }
        }
        [real, imaginary]
    }

    /// S = sum of conj(CP_k) CP_(k+1).
    fn conjugate_sum<const N: usize>(&mut self) -> Complex32 {
        let [real, imaginary] = self.partials::<N>();
        let partial = |k: usize| Complex32::new(real[k], imaginary[k]);
        let before = self.newest.as_mut().map_or(Complex32::ZERO, |newest| {
            std::mem::replace(&mut newest[self.position], partial(N - 1))
        });
        (1..N).map(|k| partial(k - 1).conj() * partial(k)).sum::<Complex32>()
            + before.conj() * partial(0)
    }

    pub fn offset_hz(&self) -> f64 {
        (Complex64::new(self.peak.re.into(), self.peak.im.into()) / self.clean_peak).arg()
            * self.hz_per_radian
    }
}
