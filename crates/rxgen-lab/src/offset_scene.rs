//! Test signals for a core that estimates offsets.

use num_complex::Complex64;
use rand::{Rng, RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_receiver::offsets::{CARRIER_HZ, Medium, Signals};

use crate::channel::Channel;

/// Makes a signal piece by piece. The channel's ratio counts against the unit power of its symbols.
pub struct OffsetScene<'a> {
    signals: &'a dyn Signals,
    channel: Channel,
    random: ChaCha8Rng,
}

impl<'a> OffsetScene<'a> {
    pub fn new(signals: &'a dyn Signals, channel: Channel, seed: u64, stream: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        Self { signals, channel, random }
    }

    /// A piece with an offset of its own, which is returned. A broadcast lasts for `frames` frames.
    pub fn send(&mut self, frames: u64, take: impl FnMut(Vec<Complex64>)) -> f64 {
        let Self { signals, channel, random } = self;
        let hz =
            channel.offsets.draw(random, 1.0) * channel.ppm * 1e-6 * CARRIER_HZ + channel.shift_hz;
        let deviation = channel.ebn0_db.map_or(0.0, |db| (10_f64.powf(-db / 10.0) / 2.0).sqrt());
        signals.send(hz, frames, &mut WhiteNoise { random, deviation, take });
        hz
    }
}

struct WhiteNoise<'a, F> {
    random: &'a mut ChaCha8Rng,
    /// Of I, and of Q.
    deviation: f64,
    take: F,
}

impl<F: FnMut(Vec<Complex64>)> Medium for WhiteNoise<'_, F> {
    fn random(&mut self) -> &mut dyn RngCore {
        self.random
    }

    fn carry(&mut self, mut samples: Vec<Complex64>, radians: f64, step: f64) {
        for (n, sample) in samples.iter_mut().enumerate() {
            let [re, im] = [(); 2].map(|()| self.random.sample(StandardNormal));
            *sample = *sample * Complex64::cis(radians + step * n as f64)
                + self.deviation * Complex64::new(re, im);
        }
        (self.take)(samples);
    }
}
