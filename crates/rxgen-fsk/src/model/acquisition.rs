//! The model's ladder of lags.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::history::History;
use crate::method::{BARE_TONE_STRENGTH, Method, Rung};

#[derive(Clone, Copy, Default)]
pub struct Estimate {
    /// The offset, in turns a sample.
    pub turns: f64,
    /// From 0 for noise or a bare tone to 1 for a clean preamble.
    pub coherence: f64,
    /// There is a signal, if only a bare tone.
    pub is_present: bool,
}

struct Lag {
    rung: Rung,
    samples: f64,
    earlier: History,
    /// Products of phasors; for the chord, its directions, twice a bit.
    terms: History,
}

pub struct Acquisition {
    method: Method,
    lags: Vec<Lag>,
    /// The short lag's products during the last bit, and during the one before.
    newer: History,
    older: History,
    count: usize,
}

impl Acquisition {
    pub fn new(method: Method) -> Self {
        let lag = |(rung, samples): (Rung, usize)| Lag {
            rung,
            samples: samples as f64,
            earlier: History::new(samples),
            terms: History::new(match rung {
                Rung::Chord => 2 * method.window_bits(),
                _ => method.acquisition_window(),
            }),
        };
        let [newer, older] = [(); 2].map(|()| History::new(method.samples_per_bit()));
        let lags = method.ladder().into_iter().map(lag).collect();
        Self { method, lags, newer, older, count: 0 }
    }

    /// Gives one estimate a bit.
    pub fn push(&mut self, sample: Complex64) -> Option<Estimate> {
        let (phasor, bit) = (sample / sample.norm().max(1.0), self.method.samples_per_bit());
        self.count += 1;
        for lag in &mut self.lags {
            let product = phasor * lag.earlier.push(phasor).conj();
            if lag.rung != Rung::Chord {
                lag.terms.push(product);
                continue;
            }
            self.older.push(self.newer.push(product));
            if self.count.is_multiple_of(bit / 2) {
                // Doubling the angle makes both senses alike. The chord is square to the carrier.
                let chord = (self.newer.mean() - self.older.mean()) / self.method.half_chord();
                lag.terms.push(-chord * chord / chord.norm().max(self.method.chord_knee()));
            }
        }
        self.count.is_multiple_of(bit).then(|| self.climb())
    }

    fn climb(&self) -> Estimate {
        let (method, mut estimate) = (self.method, Estimate::default());
        let (mut short, mut ceiling) = (0.0, 0.0);
        let is_present =
            |strength: f64, short: f64| strength > method.threshold() || short > BARE_TONE_STRENGTH;
        for Lag { rung, samples, terms, .. } in &self.lags {
            let (size, angle) = terms.mean().to_polar();
            let turns = angle / TAU / if *rung == Rung::Chord { 2.0 } else { 1.0 };
            let unexpected = turns - estimate.turns * samples;
            let modulo = |period: f64| unexpected - period * (unexpected / period).round();
            let is_strong = size > estimate.coherence / 2.0;
            let surprise = match rung {
                Rung::Short => {
                    short = size;
                    modulo(1.0)
                }
                Rung::Chord => {
                    let strength = if method.is_narrow() { (size + short) / 2.0 } else { size };
                    estimate.is_present = is_present(strength, short);
                    // A bare tone raises the other rungs.
                    ceiling = 2.0 * size;
                    estimate.coherence = strength.min(ceiling);
                    modulo(0.5)
                }
                Rung::HalfBeat => {
                    estimate.is_present = is_present((size + estimate.coherence) / 2.0, short);
                    if is_strong { modulo(0.5) * method.half_beat_share() } else { 0.0 }
                }
                Rung::Period if is_strong && modulo(1.0).abs() < method.largest_surprise() => {
                    estimate.coherence = size.min(ceiling);
                    modulo(1.0)
                }
                Rung::Period => {
                    estimate.coherence *= 0.75;
                    0.0
                }
            };
            estimate.turns += surprise / samples;
        }
        estimate
    }
}
