//! One candidate: from stored symbols to soft bits, a score and a payload.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_link::bits::byte;
use rxgen_link::viterbi;

use super::memory::Excerpt;
use super::meter::Reading;
use crate::estimator::{Estimator, symbols_per_estimate};
use crate::format::{self, CHECK, CONVOLUTION, SAMPLES_PER_SYMBOL};
use crate::method::{Choice, LARGEST_SOFT, Method, USUAL_SOFT, evidence};
use crate::refilter::{TAPS, tilt, whole_steps};

pub struct Demodulated {
    method: Method,
    /// For each symbol: its sign, if it belongs to a pilot.
    signs: Vec<Option<f64>>,
    /// The antennas combined, as soft bits, with the pilots' signs removed.
    pub points: Vec<Complex64>,
}

pub struct Decoded {
    pub payload: Vec<u8>,
    pub passed: bool,
    /// In bits.
    pub evidence: f64,
}

impl Demodulated {
    pub fn new(
        method: Method,
        antennas: &[Excerpt],
        Reading { position, level, .. }: Reading,
        hz: f64,
        estimator: Estimator,
    ) -> Self {
        let (shape, turns) = (method.shape, hz / method.symbol_rate);
        let signs: Vec<Option<f64>> = (0..shape.symbols()).map(|n| shape.pilot_sign(n)).collect();
        let (mut carrier, turn) = (Complex64::from(1.0 / level), Complex64::cis(-TAU * turns));
        let next_correction = |sign: &Option<f64>| {
            carrier *= turn;
            carrier * sign.unwrap_or(1.0)
        };
        let corrections: Vec<Complex64> = signs.iter().map(next_correction).collect();
        let tilt = tilt(whole_steps(turns)).unwrap_or(0.0).copysign(turns);
        let weights: Vec<Vec<f64>> = estimator.weights(shape).collect();
        let sharing = symbols_per_estimate(shape);

        let mut points = vec![Complex64::ZERO; shape.symbols()];
        for antenna in antennas {
            let centre = |place: usize| position + (SAMPLES_PER_SYMBOL * place) as i64;
            let pilot = |first: usize| {
                let symbol = |place: usize| antenna.at(centre(place)) * corrections[place];
                let sum: Complex64 = (first..first + shape.pilot_length).map(symbol).sum();
                sum * Complex64::new(1.0, -1.0) / shape.pilot_length as f64
            };
            let pilots: Vec<Complex64> =
                (0..shape.symbols()).step_by(shape.pilot_spacing()).map(pilot).collect();
            let channel = |weights: &Vec<f64>| pilots.iter().zip(weights).map(|(z, w)| z * w).sum();
            let channels: Vec<Complex64> = weights.iter().map(channel).collect();
            for (place, point) in points.iter_mut().enumerate() {
                let symbol = refiltered(antenna, centre(place), tilt) * corrections[place];
                *point += USUAL_SOFT * channels[place / sharing].conj() * symbol;
            }
        }
        let limit = |part: f64| part.clamp(-LARGEST_SOFT, LARGEST_SOFT);
        let points = points.iter().map(|z| Complex64::new(limit(z.re), limit(z.im))).collect();
        Self { method, signs, points }
    }

    pub fn score(&self) -> f64 {
        let score = |(z, sign): (&Complex64, &Option<f64>)| match sign {
            Some(_) if self.method.choice != Choice::Variance => z.re + z.im,
            _ => self.method.symbol_score(z.re, z.im),
        };
        self.points.iter().zip(&self.signs).map(score).sum()
    }

    pub fn decode(&self) -> Decoded {
        let shape = self.method.shape;
        let data = self.points.iter().zip(&self.signs).filter(|(_, sign)| sign.is_none());
        let mut coded = vec![0.0; shape.coded_bits()];
        for (soft, (place, scrambling)) in
            data.flat_map(|(z, _)| [z.re, z.im]).zip(shape.sent_bits())
        {
            coded[place] = scrambling * soft;
        }
        let (bits, cost) = viterbi::decode(CONVOLUTION, &coded[..shape.terminated_bits()]);
        let bits: Vec<bool> = format::whitened(bits.into_iter()).collect();
        let bytes: Vec<u8> = bits.chunks(8).map(byte).collect();
        let evidence = coded.iter().map(|soft| evidence(soft.abs())).sum::<f64>() - cost;
        let passed = CHECK.checksum(&bytes) == 0 && evidence >= self.method.least_evidence() as f64;
        Decoded { payload: bytes[..shape.payload_bytes].to_vec(), passed, evidence }
    }
}

/// The second filter's output at a sample. `tilt` has the offset's sign.
fn refiltered(antenna: &Excerpt, centre: i64, tilt: f64) -> Complex64 {
    let tap = |(reach, weight)| weight * (antenna.at(centre - reach) - antenna.at(centre + reach));
    antenna.at(centre) + Complex64::I * tilt * TAPS.into_iter().map(tap).sum::<Complex64>()
}
