//! One candidate: from stored symbols to soft bits, a score and a payload.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_link::bits::byte;
use rxgen_link::viterbi;

use crate::estimator::Estimator;
use crate::format::{
    self, CHECK, CODE, CODED_BITS, PAYLOAD_BYTES, PILOT_LENGTH, PILOT_SPACING, PILOT_SYMBOLS,
    PILOTS, SYMBOL_RATE, SYMBOLS, TERMINATED_BITS, pilot_sign, pilot_symbols,
};
use crate::method::{Choice, LARGEST_SOFT, LEAST_EVIDENCE, Method, USUAL_SOFT, evidence};

/// In counts. It keeps the logarithm of silence finite.
const LEAST_SIZE: f64 = 1e-3;

pub struct Demodulated {
    /// The antennas combined, as soft bits, with the pilots' signs removed.
    pub points: Vec<Complex64>,
    /// The geometric mean of the outer pilots, each on its strongest antenna.
    pub level: f64,
}

pub struct Decoded {
    pub payload: Vec<u8>,
    pub passed: bool,
    /// In bits.
    pub evidence: f64,
}

impl Demodulated {
    pub fn new(antennas: Vec<Vec<Complex64>>, hz: f64, estimator: Estimator) -> Self {
        let outer = pilot_symbols().filter(|(place, _)| place / PILOT_SPACING != PILOTS / 2);
        let strongest = |place: usize| {
            antennas.iter().map(|each| each[place].norm()).fold(LEAST_SIZE, f64::max)
        };
        let logarithms: f64 = outer.map(|(place, _)| strongest(place).ln()).sum();
        let level = (logarithms / (PILOT_SYMBOLS - PILOT_LENGTH) as f64).exp();

        let mut points = vec![Complex64::ZERO; SYMBOLS];
        for mut symbols in antennas {
            let (mut phasor, turn) =
                (Complex64::from(1.0 / level), Complex64::cis(-TAU * hz / SYMBOL_RATE));
            for (place, symbol) in symbols.iter_mut().enumerate() {
                *symbol *= phasor * pilot_sign(place).unwrap_or(1.0);
                phasor *= turn;
            }
            let pilots: [Complex64; PILOTS] = std::array::from_fn(|pilot| {
                let sum: Complex64 = symbols[PILOT_SPACING * pilot..][..PILOT_LENGTH].iter().sum();
                sum * Complex64::new(1.0, -1.0) / PILOT_LENGTH as f64
            });
            for (place, point) in points.iter_mut().enumerate() {
                let channel: Complex64 =
                    (0..PILOTS).map(|n| pilots[n] * estimator.weight(place, n)).sum();
                *point += USUAL_SOFT * channel.conj() * symbols[place];
            }
        }
        let limit = |part: f64| part.clamp(-LARGEST_SOFT, LARGEST_SOFT);
        Self {
            points: points.iter().map(|z| Complex64::new(limit(z.re), limit(z.im))).collect(),
            level,
        }
    }

    pub fn score(&self, method: Method) -> f64 {
        let score = |(place, z): (usize, &Complex64)| match pilot_sign(place) {
            Some(_) if method.choice != Choice::Variance => z.re + z.im,
            _ => method.symbol_score(z.re, z.im),
        };
        self.points.iter().enumerate().map(score).sum()
    }

    pub fn decode(&self) -> Decoded {
        let data = self.points.iter().enumerate().filter(|(place, _)| pilot_sign(*place).is_none());
        let sent: Vec<f64> = data.flat_map(|(_, z)| [z.re, z.im]).collect();
        let coded: Vec<f64> =
            (0..CODED_BITS).map(|place| sent[format::interleaved(place)]).collect();
        let (bits, cost) = viterbi::decode(CODE, &coded[..TERMINATED_BITS]);
        let bits: Vec<bool> = format::whitened(bits.into_iter()).collect();
        let bytes: Vec<u8> = bits.chunks(8).map(byte).collect();
        let evidence = coded.iter().map(|soft| evidence(soft.abs())).sum::<f64>() - cost;
        let passed = CHECK.checksum(&bytes) == 0 && evidence >= LEAST_EVIDENCE as f64;
        Decoded { payload: bytes[..PAYLOAD_BYTES].to_vec(), passed, evidence }
    }
}
