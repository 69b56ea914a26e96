//! Flat Rayleigh fading, with Clarke's Doppler spectrum.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;
use rxgen_receiver::link::Theory;

const RAYS: usize = 16;

/// The way to one antenna: rays, each with a gain and a shift in Hz. Its mean power is 1.
pub struct Path(Vec<(Complex64, f64)>);

impl Path {
    pub fn steady(radians: f64) -> Self {
        Self(vec![(Complex64::cis(radians), 0.0)])
    }

    /// Gaussian gains make the sum exactly Rayleigh. The rays come evenly from all sides.
    pub fn rayleigh(doppler_hz: f64, random: &mut impl Rng) -> Self {
        let turned: f64 = random.random();
        let ray = |n: usize| {
            let gain = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
            let direction = TAU * (n as f64 + turned) / RAYS as f64;
            (gain / (2.0 * RAYS as f64).sqrt(), doppler_hz * direction.cos())
        };
        Self((0..RAYS).map(ray).collect())
    }

    pub fn gain(&self, seconds: f64) -> Complex64 {
        match self.0[..] {
            [(gain, _)] => gain,
            _ => self.0.iter().map(|&(gain, hz)| gain * Complex64::cis(TAU * hz * seconds)).sum(),
        }
    }
}

/// An ideal receiver's error rate at each Eb/N0, averaged over a fixed set of fades.
pub struct FadedTheory(Vec<[f64; Self::INSTANTS]>);

impl FadedTheory {
    const DRAWS: u64 = 20_000;
    const INSTANTS: usize = 8;

    pub fn new(frame_seconds: f64, doppler_hz: f64, antennas: usize) -> Self {
        let draw = |seed: u64| {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let paths: Vec<Path> =
                (0..antennas).map(|_| Path::rayleigh(doppler_hz, &mut random)).collect();
            std::array::from_fn(|n| {
                let seconds = frame_seconds * n as f64 / Self::INSTANTS as f64;
                paths.iter().map(|path| path.gain(seconds).norm_sqr()).sum()
            })
        };
        Self((0..Self::DRAWS).into_par_iter().map(draw).collect())
    }

    pub fn error_rate(&self, theory: &dyn Theory, ebn0_db: f64) -> f64 {
        let ebn0 = 10_f64.powf(ebn0_db / 10.0);
        let rates =
            self.0.iter().filter_map(|fade| theory.error_rate_in_fading(&fade.map(|p| p * ebn0)));
        rates.sum::<f64>() / Self::DRAWS as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fades_have_rayleigh_depths_and_clarkes_correlation() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let paths: Vec<Path> = (0..20_000).map(|_| Path::rayleigh(10.0, &mut random)).collect();
        let mean = |of: &dyn Fn(&Path) -> f64| paths.iter().map(of).sum::<f64>() / 20_000.0;
        assert!((mean(&|path| f64::from(path.gain(0.0).norm_sqr() < 0.1)) - 0.095).abs() < 0.006);
        // Bessel's J0 at 0, at 1 and at its first zero.
        for (angle, want) in [(0.0, 1.0), (1.0, 0.765), (2.405, 0.0)] {
            let later = angle / TAU / 10.0;
            let correlation = mean(&|path| (path.gain(0.0) * path.gain(later).conj()).re);
            assert!((correlation - want).abs() < 0.025, "{angle}: {correlation}");
        }
    }
}
