//! Test transmitters, at 1 MS/s.

use std::f64::consts::{PI, SQRT_2, TAU};

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_scan::{Fsk, Modulation, Scanner, Signal};

pub const RATE: f64 = 1e6;

/// Noise of power 1, to which signals are added.
pub struct Air {
    pub samples: Vec<Complex64>,
    pub random: ChaCha8Rng,
}

#[derive(Clone, Copy, Debug)]
pub struct Transmitter {
    pub bitrate: f64,
    pub index: f64,
    /// 0 for no shaping.
    pub bt: f64,
    pub offset_hz: f64,
    pub ebn0_db: f64,
}

pub const USUAL: Transmitter =
    Transmitter { bitrate: 19_200.0, index: 2.0, bt: 0.0, offset_hz: 70e3, ebn0_db: 28.0 };

impl Transmitter {
    pub fn deviation(self) -> f64 {
        self.index * self.bitrate / 2.0
    }

    pub fn length(self, symbols: usize) -> usize {
        (symbols as f64 * RATE / self.bitrate) as usize
    }

    /// `symbols` are -1 and 1 for the tones, and 0 for the carrier.
    pub fn send(self, symbols: &[f64]) -> Vec<Complex64> {
        let amplitude = (10_f64.powf(self.ebn0_db / 10.0) * self.bitrate / RATE).sqrt();
        let sigma = 2_f64.ln().sqrt() / (TAU * self.bt);
        let step = |bits: f64| if self.bt == 0.0 { bits.signum() } else { libm::erf(bits / sigma / SQRT_2) } / 2.0;
        let mut phase = 0.0;
        let sample = |n: usize| {
            let time = (n as f64 + 0.5) * self.bitrate / RATE;
            let near = (time as usize).saturating_sub(2)..(time as usize + 3).min(symbols.len());
            let level: f64 = near
                .map(|k| symbols[k] * (step(time - k as f64) - step(time - k as f64 - 1.0)))
                .sum();
            phase += TAU * (self.offset_hz + level * self.deviation()) / RATE;
            Complex64::from_polar(amplitude, phase)
        };
        (0..self.length(symbols.len())).map(sample).collect()
    }

    pub fn is(self, signal: &Signal) -> bool {
        fsk(signal).is_some_and(|fsk| {
            (fsk.bitrate / self.bitrate - 1.0).abs() < 0.02
                && (fsk.deviation / self.deviation() - 1.0).abs() < 0.2
                && (signal.offset_hz - self.offset_hz).abs()
                    < 0.2 * self.deviation().max(self.bitrate / 2.0)
        })
    }
}

pub fn fsk(signal: &Signal) -> Option<&Fsk> {
    let Modulation::Fsk(fsk) = &signal.modulation else { return None };
    Some(fsk)
}

/// Hex digits as symbols, top bit first.
pub fn symbols(hex: &str) -> Vec<f64> {
    let digits = hex.chars().map(|digit| digit.to_digit(16).unwrap());
    digits
        .flat_map(|digit| (0..4).rev().map(move |bit| f64::from(digit >> bit & 1) * 2.0 - 1.0))
        .collect()
}

impl Air {
    pub fn new(length: usize, seed: u64) -> Self {
        let mut air = Self { samples: Vec::new(), random: ChaCha8Rng::seed_from_u64(seed) };
        air.samples = air.noise(length);
        air
    }

    pub fn noise(&mut self, length: usize) -> Vec<Complex64> {
        let mut part = || self.random.sample::<f64, _>(StandardNormal) / SQRT_2;
        (0..length).map(|_| Complex64::new(part(), part())).collect()
    }

    pub fn data(&mut self, bits: usize) -> Vec<f64> {
        (0..bits).map(|_| if self.random.random() { 1.0 } else { -1.0 }).collect()
    }

    /// 32 bits of preamble, the sync word 2dd4 and 16 bytes.
    pub fn packet(&mut self) -> Vec<f64> {
        [symbols("aaaaaaaa2dd4"), self.data(128)].concat()
    }

    pub fn add(&mut self, start: usize, signal: &[Complex64]) {
        self.samples[start..].iter_mut().zip(signal).for_each(|(sum, sample)| *sum += sample);
    }

    /// Adds `baseband`, moved to `offset_hz` and `db` stronger.
    pub fn add_at(&mut self, start: usize, baseband: &[Complex64], offset_hz: f64, db: f64) {
        let carrier = |n: usize| {
            Complex64::from_polar(10_f64.powf(db / 20.0), TAU * offset_hz * n as f64 / RATE)
        };
        self.add(
            start,
            &baseband.iter().enumerate().map(|(n, z)| z * carrier(n)).collect::<Vec<_>>(),
        );
    }

    pub fn scan(&self) -> Vec<Signal> {
        let mut scanner = Scanner::new(RATE);
        self.samples.chunks(50_001).for_each(|block| scanner.push(block));
        scanner.finish().0
    }
}

/// Points of a constellation under raised-cosine pulses, `length` samples apart.
pub fn shaped(points: &[Complex64], length: usize) -> Vec<Complex64> {
    let pulse = |t: f64| (PI * t).sin() / (PI * t) * (PI * t / 2.0).cos() / (1.0 - t * t);
    let sample = |n: usize| {
        let time = (n as f64 + 0.5) / length as f64;
        let near = (time as usize).saturating_sub(3)..(time as usize + 5).min(points.len());
        near.map(|k| points[k] * pulse(time - k as f64)).sum()
    };
    (0..points.len() * length).map(sample).collect()
}

/// One line for each signal, for a failed assertion.
pub fn summary(signals: &[Signal]) -> String {
    let line = |signal: &Signal| {
        let kind = match &signal.modulation {
            Modulation::Fsk(fsk) => {
                format!("FSK {:.0} {:.0} {}", fsk.bitrate, fsk.deviation, fsk.sync.word)
            }
            other => format!("{other:?}"),
        };
        let Signal { offset_hz, bandwidth_hz, snr_db, bursts, .. } = signal;
        format!(
            "\n  {offset_hz:.0} Hz, {bandwidth_hz:.0} wide, {snr_db:.1} dB, {} from {:?}: {kind}",
            bursts.len(),
            bursts[0]
        )
    };
    signals.iter().map(line).collect()
}
