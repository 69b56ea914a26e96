//! Test signals: frames that arrive unannounced, off frequency, in continuous noise.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_cores::{Link, Transmission};
use serde::{Deserialize, Serialize};

use crate::fading::{FadedTheory, Path};

/// How each frame's offset follows from [`Channel::ppm`]. Any other tolerance of the transmitter is
/// drawn in the same way, and is zero for `Exact`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Offsets {
    /// Uniform between minus and plus that.
    Within,
    /// Minus or plus that, at random.
    Either,
    Exact,
}

impl Offsets {
    /// From -1 to 1, or `exact`.
    pub(crate) fn draw(self, random: &mut impl Rng, exact: f64) -> f64 {
        match (self, random.random_range(-1.0..1.0_f64)) {
            (Self::Within, uniform) => uniform,
            (Self::Either, uniform) => uniform.signum(),
            (Self::Exact, _) => exact,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Channel {
    pub rate: f64,
    /// The signal's power.
    pub level_dbfs: f64,
    /// None for no noise.
    pub ebn0_db: Option<f64>,
    /// Of the carrier and the symbol clock together, as one crystal would be.
    pub ppm: f64,
    pub offsets: Offsets,
    /// Added to the carrier alone.
    pub shift_hz: f64,
    /// How fast the carrier rises during each frame.
    pub ramp_hz_per_second: f64,
    /// For Rayleigh fading, drawn anew for each frame and antenna: the largest Doppler shift.
    pub doppler_hz: Option<f64>,
    /// Each has its own phase, fading and noise. They take turns in the samples.
    pub antennas: usize,
}

impl Channel {
    /// Leaves room for noise down to an Eb/N0 of 0 dB at 16 samples a bit.
    pub const USUAL_LEVEL_DBFS: f64 = -26.0;

    /// Any offset that the standard allows, at the usual level.
    pub fn new(link: &dyn Link, rate: f64, ebn0_db: Option<f64>) -> Self {
        Self::within(link.tolerance_ppm(), rate, ebn0_db)
    }

    pub fn within(ppm: f64, rate: f64, ebn0_db: Option<f64>) -> Self {
        Self {
            rate,
            level_dbfs: Self::USUAL_LEVEL_DBFS,
            ebn0_db,
            ppm,
            offsets: Offsets::Within,
            shift_hz: 0.0,
            ramp_hz_per_second: 0.0,
            doppler_hz: None,
            antennas: 1,
        }
    }

    /// The error rate of an ideal receiver here, against the Eb/N0 at each antenna in dB.
    pub fn theory<'a>(&self, link: &'a dyn Link, octets: usize) -> Box<dyn Fn(f64) -> f64 + 'a> {
        let Some(hz) = self.doppler_hz else {
            let gain_db = 10.0 * (self.antennas as f64).log10();
            return Box::new(move |ebn0_db| link.theory(ebn0_db + gain_db, octets));
        };
        let frame = link.modulate(&vec![0; octets], 0.0);
        let faded =
            FadedTheory::new(frame.seconds() - 2.0 * frame.lead_seconds(), hz, self.antennas);
        Box::new(move |ebn0_db| faded.error_rate(link, ebn0_db))
    }
}

/// What was sent.
#[derive(Clone, Debug)]
pub struct Sent {
    pub bytes: Vec<u8>,
    /// Where the frame starts, in samples.
    pub start: f64,
    /// At the frame's start, without the channel's shift.
    pub cfo_hz: f64,
    /// The sample that a slot strobe goes with, for a receiver that takes one.
    pub strobe: Option<usize>,
}

/// Turns a frame's bytes into its signal.
pub type Modulator<'a> = &'a dyn Fn(&[u8]) -> Box<dyn Transmission>;

/// Makes a signal frame by frame. The same seed and stream give the same signal.
pub struct Scene<'a> {
    pub channel: Channel,
    /// Replaces the link's ideal transmitter.
    pub modulator: Option<Modulator<'a>>,
    link: &'a dyn Link,
    random: ChaCha8Rng,
    /// For the properties of each transmitter that only some links have.
    tolerances: ChaCha8Rng,
    position: usize,
}

impl<'a> Scene<'a> {
    pub fn new(link: &'a dyn Link, channel: Channel, seed: u64, stream: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        let mut tolerances = random.clone();
        tolerances.set_stream(!stream);
        Self { channel, modulator: None, link, random, tolerances, position: 0 }
    }

    /// Random bytes that end in a good check.
    pub fn random_frame(&mut self, octets: usize) -> Vec<u8> {
        let mut bytes = vec![0; octets];
        self.random.fill(&mut bytes[..]);
        self.link.seal(&mut bytes);
        bytes
    }

    /// Appends a gap of one to two times the standard's shortest, then the frame.
    pub fn send(&mut self, bytes: Vec<u8>, samples: &mut impl Extend<Complex64>) -> Sent {
        let gap_seconds = self.link.gap_seconds() * self.random.random_range(1.0..2.0);
        self.send_after(gap_seconds, bytes, samples)
    }

    pub fn send_after(
        &mut self,
        gap_seconds: f64,
        bytes: Vec<u8>,
        samples: &mut impl Extend<Complex64>,
    ) -> Sent {
        let Channel { rate, ppm, offsets, shift_hz, ramp_hz_per_second, .. } = self.channel;
        let (error, tolerance) = (
            1e-6 * ppm * offsets.draw(&mut self.random, 1.0),
            offsets.draw(&mut self.tolerances, 0.0),
        );
        let frame = match self.modulator {
            Some(modulate) => modulate(&bytes),
            None => self.link.modulate(&bytes, tolerance),
        };
        let cfo_hz = error * self.link.carrier_hz();
        let start =
            self.position as f64 + (gap_seconds + frame.lead_seconds() / (1.0 + error)) * rate;
        let mut phasor =
            Complex64::from_polar(self.amplitude(), self.random.random_range(0.0..TAU));
        let mut turn =
            Complex64::cis(TAU * (cfo_hz + shift_hz - ramp_hz_per_second * gap_seconds) / rate);
        let chirp = Complex64::cis(TAU * ramp_hz_per_second / rate.powi(2));
        let count = ((gap_seconds + frame.seconds() / (1.0 + error)) * rate).ceil() as usize;
        let path = |antenna: usize| match self.channel.doppler_hz {
            Some(hz) => Path::rayleigh(hz, &mut self.tolerances),
            None if antenna == 0 => Path::steady(0.0),
            None => Path::steady(self.tolerances.random_range(0.0..TAU)),
        };
        let paths: Vec<Path> = (0..self.channel.antennas).map(path).collect();
        let mut sent = Complex64::ZERO;
        self.append(count, samples, |n, antenna| {
            if antenna == 0 {
                phasor *= turn;
                turn *= chirp;
                sent = phasor * frame.at((n as f64 / rate - gap_seconds) * (1.0 + error));
            }
            sent * paths[antenna].gain(n as f64 / rate)
        });
        let strobe = self.link.slot_tolerance().map(|seconds| {
            (start + seconds * rate * self.tolerances.random_range(-1.0..1.0)).round() as usize
        });
        Sent { bytes, start, cfo_hz, strobe }
    }

    /// Appends noise alone.
    pub fn idle(&mut self, count: usize, samples: &mut impl Extend<Complex64>) {
        self.append(count, samples, |_, _| Complex64::ZERO);
    }

    fn amplitude(&self) -> f64 {
        10_f64.powf(self.channel.level_dbfs / 20.0)
    }

    fn append(
        &mut self,
        count: usize,
        samples: &mut impl Extend<Complex64>,
        mut signal: impl FnMut(usize, usize) -> Complex64,
    ) {
        let samples_per_bit = self.channel.rate / self.link.bit_rate();
        let deviation = self.channel.ebn0_db.map_or(0.0, |ebn0_db| {
            self.amplitude() * (samples_per_bit / 10_f64.powf(ebn0_db / 10.0) / 2.0).sqrt()
        });
        let mut noise = || deviation * self.random.sample::<f64, _>(StandardNormal);
        let antennas = self.channel.antennas;
        let places = (0..count).flat_map(|n| (0..antennas).map(move |antenna| (n, antenna)));
        samples.extend(
            places.map(|(n, antenna)| signal(n, antenna) + Complex64::new(noise(), noise())),
        );
        self.position += count;
    }
}

#[cfg(test)]
mod tests {
    use rxgen_cores::oqpsk::Air;

    use super::*;

    fn power_db(samples: &[Complex64]) -> f64 {
        10.0 * (samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64).log10()
    }

    #[test]
    fn snr_per_sample_is_12_04_db_under_ebn0() {
        let (mut noise, mut signal) = (Vec::new(), Vec::new());
        Scene::new(&Air, Channel::new(&Air, 4e6, Some(10.0)), 1, 0).idle(400_000, &mut noise);
        Scene::new(&Air, Channel::new(&Air, 4e6, None), 1, 0).send_after(
            0.0,
            vec![0x5a; 127],
            &mut signal,
        );
        assert!((power_db(&signal) + 26.0).abs() < 0.01);
        assert!((power_db(&signal) - power_db(&noise) + 2.04).abs() < 0.03);
    }

    #[test]
    fn a_fast_crystal_raises_the_carrier_and_shortens_the_frame() {
        let send = |ppm: f64| {
            let channel =
                Channel { ppm, offsets: Offsets::Exact, ..Channel::new(&Air, 40e6, None) };
            let mut samples = Vec::new();
            Scene::new(&Air, channel, 1, 0).send_after(0.0, vec![0; 127], &mut samples);
            samples
        };
        let (exact, fast) = (send(0.0), send(80.0));
        assert!((exact.len() - fast.len()).abs_diff(14) <= 1);
        let advance = (fast[120] / exact[120] / (fast[40] / exact[40])).arg() / TAU * 40e6 / 80.0;
        assert!((advance - 198.4e3).abs() < 200.0, "{advance}");
    }
}
