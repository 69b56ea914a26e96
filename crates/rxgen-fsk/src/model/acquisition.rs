//! The model's ladder of lags.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::history::History;
use crate::method::{Method, Rung};

/// Under this strength, the half-beat rung's angle means nothing.
const WEAKEST_HALF_BEAT: f64 = 0.125;
/// In turns: how far the longest lag may be from what the others gave.
const LARGEST_SURPRISE: f64 = 0.25;

#[derive(Clone, Copy, Default)]
pub struct Estimate {
    /// The offset, in turns a sample.
    pub turns: f64,
    /// From 0 for noise to 1 for a clean signal.
    pub coherence: f64,
}

struct Lag {
    rung: Rung,
    samples: f64,
    earlier: History,
    products: History,
    sum: Complex64,
}

pub struct Acquisition {
    method: Method,
    lags: Vec<Lag>,
    count: usize,
}

impl Acquisition {
    pub fn new(method: Method) -> Self {
        let lag = |(rung, samples): (Rung, usize)| Lag {
            rung,
            samples: samples as f64,
            earlier: History::new(samples),
            products: History::new(method.acquisition_window()),
            sum: Complex64::ZERO,
        };
        Self { method, lags: method.ladder().into_iter().map(lag).collect(), count: 0 }
    }

    /// Gives one estimate a bit.
    pub fn push(&mut self, sample: Complex64) -> Option<Estimate> {
        let phasor = sample / sample.norm().max(1.0);
        for lag in &mut self.lags {
            let product = phasor * lag.earlier.push(phasor).conj();
            lag.sum += product - lag.products.push(product);
        }
        self.count += 1;
        self.count.is_multiple_of(self.method.samples_per_bit()).then(|| self.climb())
    }

    fn climb(&self) -> Estimate {
        let (mut turns, mut coherence, mut over_bit) = (0.0, 0.0, 0.0);
        for Lag { rung, samples, sum, .. } in &self.lags {
            let size = sum.norm() / self.method.acquisition_window() as f64;
            let surprise = sum.arg() / TAU - turns * samples;
            let nearest = |period: f64| (surprise - period * (surprise / period).round()) / samples;
            match rung {
                Rung::Short => (turns, coherence) = (nearest(1.0), size),
                Rung::HalfBeat if size > WEAKEST_HALF_BEAT => turns += nearest(0.5),
                Rung::HalfBeat => {}
                Rung::Bit => over_bit = size,
                Rung::Period if nearest(1.0).abs() * samples > LARGEST_SURPRISE => coherence = 0.0,
                Rung::Period => {
                    let departure = over_bit - size * self.method.bit_rung_eighths() as f64 / 8.0;
                    coherence =
                        size - departure.abs() * f64::from(1 << self.method.penalty_doublings());
                    turns += nearest(1.0);
                }
            }
        }
        Estimate { turns, coherence: coherence.max(0.0) }
    }
}
