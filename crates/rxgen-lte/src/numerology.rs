//! Symbol times, and the transforms between subcarriers and samples.

use std::cell::RefCell;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::{FftDirection, FftPlanner};

pub const SUBCARRIER_HZ: f64 = 15e3;

thread_local! {
    static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
}

/// A DFT that keeps the energy.
pub fn transform(values: &mut [Complex64], direction: FftDirection) {
    PLANNER.with_borrow_mut(|planner| planner.plan_fft(values.len(), direction)).process(values);
    let scale = (values.len() as f64).sqrt().recip();
    values.iter_mut().for_each(|value| *value *= scale);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numerology {
    /// A multiple of 128.
    pub fft_size: usize,
    pub extended_prefix: bool,
}

impl Numerology {
    pub fn rate(self) -> f64 {
        SUBCARRIER_HZ * self.fft_size as f64
    }

    pub fn slot_samples(self) -> usize {
        self.fft_size * 15 / 2
    }

    pub fn symbols_per_slot(self) -> usize {
        if self.extended_prefix { 6 } else { 7 }
    }

    fn prefix(self, symbol: usize) -> usize {
        self.fft_size / 128 * if self.extended_prefix { 32 } else { 9 + usize::from(symbol == 0) }
    }

    /// Samples from the start of a slot to the end of a symbol's prefix.
    pub fn body(self, symbol: usize) -> usize {
        (0..=symbol).map(|n| self.prefix(n)).sum::<usize>() + symbol * self.fft_size
    }

    /// From the body of one symbol to that of the next, within a slot.
    pub fn spacing_seconds(self) -> f64 {
        (self.body(2) - self.body(1)) as f64 / self.rate()
    }

    /// Appends one symbol with its prefix. A subcarrier's number may be negative, and `shift` moves
    /// all by a fraction of one.
    pub fn modulate(
        self,
        symbol: usize,
        subcarriers: impl Iterator<Item = (i64, Complex64)>,
        shift: f64,
        samples: &mut Vec<Complex64>,
    ) {
        let size = self.fft_size as i64;
        let mut bins = vec![Complex64::ZERO; self.fft_size];
        subcarriers.for_each(|(number, value)| bins[number.rem_euclid(size) as usize] = value);
        transform(&mut bins, FftDirection::Inverse);
        let sample = |n: i64| {
            bins[n.rem_euclid(size) as usize] * Complex64::cis(TAU * shift * n as f64 / size as f64)
        };
        samples.extend((-(self.prefix(symbol) as i64)..size).map(sample));
    }

    /// The symbol whose body starts at `start`, after removing an offset that is zero in phase at
    /// sample 0. None if the recording does not hold it.
    pub fn demodulate(
        self,
        samples: &[Complex64],
        start: f64,
        hz: f64,
        shift: f64,
    ) -> Option<Spectrum> {
        // From the middle of the shortest prefix, which leaves room for errors either way.
        let size = self.fft_size as f64;
        let first = usize::try_from((start - size / 32.0).round() as i64).ok()?;
        let turns = |n: f64| hz / self.rate() * n + shift * (n - start) / size;
        let mut phasor = Complex64::cis(-TAU * turns(first as f64));
        let step = Complex64::cis(-TAU * (turns(1.0) - turns(0.0)));
        let mut bins = samples.get(first..first + self.fft_size)?.to_vec();
        for bin in &mut bins {
            *bin *= phasor;
            phasor *= step;
        }
        transform(&mut bins, FftDirection::Forward);
        // The early window has taken from each subcarrier's phase, in proportion to its number.
        let step = Complex64::cis(TAU * (start - first as f64) / size);
        let (mut phasor, size) = (step, self.fft_size);
        for number in 1..=size / 2 {
            bins[size - number] *= phasor.conj();
            if 2 * number < size {
                bins[number] *= phasor;
            }
            phasor *= step;
        }
        Some(Spectrum { bins })
    }
}

pub struct Spectrum {
    bins: Vec<Complex64>,
}

impl Spectrum {
    /// Subcarriers below the centre have negative numbers.
    pub fn at(&self, subcarrier: i64) -> Complex64 {
        self.bins
            [if subcarrier < 0 { subcarrier + self.bins.len() as i64 } else { subcarrier } as usize]
    }
}
