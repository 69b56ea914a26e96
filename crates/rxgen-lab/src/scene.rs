//! Test signals: frames that arrive unannounced, off frequency, in continuous noise.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_receiver::link::Burst;
use rxgen_receiver::{Core, Link};

use crate::channel::Channel;
use crate::fading::Path;
use crate::interference::Interferers;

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

/// At most: the samples of one frame, with its gap and the silence that brings it out.
pub fn samples_for_a_frame(core: &dyn Core, link: &Link, octets: usize) -> f64 {
    let seconds =
        link.modulator.modulate(&vec![0; octets], 0.0).seconds() + 2.0 * link.air.gap_seconds;
    seconds * core.sample_rate() + core.flush_samples() as f64
}

/// Its test transmitter can send frames back to back.
pub fn sends_bursts(core: &dyn Core) -> bool {
    core.link().is_ok_and(|link| link.modulator.modulate_burst(&[]).is_some())
}

/// Makes a signal frame by frame. The same seed and stream give the same signal.
pub struct Scene {
    pub channel: Channel,
    link: Link,
    random: ChaCha8Rng,
    /// For the properties of each transmitter that only some links have.
    tolerances: ChaCha8Rng,
    interferers: Option<Interferers>,
    position: usize,
}

impl Scene {
    pub fn new(link: &Link, channel: Channel, seed: u64, stream: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        let mut tolerances = random.clone();
        tolerances.set_stream(!stream);
        let interferers = (!channel.interference.is_none()).then(|| {
            // Random numbers of their own leave the frames and the noise as they are without them.
            let mut own = ChaCha8Rng::seed_from_u64(!seed);
            own.set_stream(stream);
            Interferers::new(link, channel.interference, channel.rate, channel.shift_hz, own)
        });
        Self { channel, link: link.clone(), random, tolerances, interferers, position: 0 }
    }

    /// What error rates are measured with: random bytes that end in a good check.
    pub fn random_frame(&mut self, octets: usize) -> Vec<u8> {
        self.frame(octets, self.link.modulator.composes_for_sweeps())
    }

    /// The same bytes; if `is_message`, in the form that the link's own software reads.
    pub fn frame(&mut self, octets: usize, is_message: bool) -> Vec<u8> {
        let mut bytes = vec![0; octets];
        self.random.fill(&mut bytes[..]);
        if is_message {
            self.link.modulator.compose(&mut bytes);
        }
        self.link.frames.seal(&mut bytes);
        bytes
    }

    /// Appends a gap of one to two times the standard's shortest, then the frame.
    pub fn send(&mut self, bytes: Vec<u8>, samples: &mut impl Extend<Complex64>) -> Sent {
        self.send_burst(None, vec![bytes], samples).remove(0)
    }

    pub fn send_after(
        &mut self,
        gap_seconds: f64,
        bytes: Vec<u8>,
        samples: &mut impl Extend<Complex64>,
    ) -> Sent {
        self.send_burst(Some(gap_seconds), vec![bytes], samples).remove(0)
    }

    /// Appends a gap, by default as [`Self::send`] does, then one transmission. Panics if that has
    /// several frames, and the link does not send them back to back.
    pub fn send_burst(
        &mut self,
        gap_seconds: Option<f64>,
        frames: Vec<Vec<u8>>,
        samples: &mut impl Extend<Complex64>,
    ) -> Vec<Sent> {
        let gap_seconds = gap_seconds
            .unwrap_or_else(|| self.link.air.gap_seconds * self.random.random_range(1.0..2.0));
        let Channel { rate, ppm, offsets, shift_hz, ramp_hz_per_second, .. } = self.channel;
        let (error, tolerance) = (
            1e-6 * ppm * offsets.draw(&mut self.random, 1.0),
            offsets.draw(&mut self.tolerances, 0.0),
        );
        let Burst { signal: frame, starts } = match &frames[..] {
            [only] => {
                let signal = self.link.modulator.modulate(only, tolerance);
                Burst { starts: vec![signal.lead_seconds()], signal }
            }
            _ => self.link.modulator.modulate_burst(&frames).expect("the link sends bursts"),
        };
        let cfo_hz = error * self.link.air.carrier_hz;
        let position = self.position as f64;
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
        let sent = |(bytes, &seconds): (Vec<u8>, &f64)| {
            let start = position + (gap_seconds + seconds / (1.0 + error)) * rate;
            let strobe = self.link.air.slot_tolerance_seconds.map(|seconds| {
                (start + seconds * rate * self.tolerances.random_range(-1.0..1.0)).round() as usize
            });
            let cfo_hz = cfo_hz + ramp_hz_per_second * (seconds - starts[0]);
            Sent { bytes, start, cfo_hz, strobe }
        };
        frames.into_iter().zip(&starts).map(sent).collect()
    }

    /// Appends noise and interference alone.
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
        let amplitude = self.amplitude();
        let deviation = amplitude * self.channel.noise_deviation(&self.link);
        let mut noise = || deviation * self.random.sample::<f64, _>(StandardNormal);
        let antennas = self.channel.antennas;
        let places = (0..count).flat_map(|n| (0..antennas).map(move |antenna| (n, antenna)));
        let mut others = None;
        samples.extend(places.map(|(n, antenna)| {
            if antenna == 0 {
                others = self.interferers.as_mut().map(|each| amplitude * each.step());
            }
            let sample = signal(n, antenna) + Complex64::new(noise(), noise());
            others.map_or(sample, |others| sample + others)
        }));
        self.position += count;
    }
}

#[cfg(test)]
mod tests {
    use rxgen_oqpsk::link;

    use super::*;
    use crate::channel::Offsets;

    fn power_db(samples: &[Complex64]) -> f64 {
        10.0 * (samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64).log10()
    }

    #[test]
    fn snr_per_sample_is_12_04_db_under_ebn0() {
        let (mut noise, mut signal) = (Vec::new(), Vec::new());
        Scene::new(&link(), Channel::new(&link(), 4e6, Some(10.0)), 1, 0).idle(400_000, &mut noise);
        Scene::new(&link(), Channel::new(&link(), 4e6, None), 1, 0).send_after(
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
                Channel { ppm, offsets: Offsets::Exact, ..Channel::new(&link(), 40e6, None) };
            let mut samples = Vec::new();
            Scene::new(&link(), channel, 1, 0).send_after(0.0, vec![0; 127], &mut samples);
            samples
        };
        let (exact, fast) = (send(0.0), send(80.0));
        assert!((exact.len() - fast.len()).abs_diff(14) <= 1);
        let advance = (fast[120] / exact[120] / (fast[40] / exact[40])).arg() / TAU * 40e6 / 80.0;
        assert!((advance - 198.4e3).abs() < 200.0, "{advance}");
    }
}
