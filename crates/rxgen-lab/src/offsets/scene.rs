//! Test signals for the offset estimator, for each front end.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_cores::ofdm::{FrontEnd, Method, Modulation};
use rxgen_lte::downlink;

use super::{band, uplink};
use crate::channel::Channel;

/// An error in ppm counts at this carrier, so 1 ppm is 1 kHz.
pub const CARRIER_HZ: f64 = 1e9;

/// The largest error, unless the user chooses one.
pub fn usual_ppm(method: Method) -> f64 {
    match method.host.front_end {
        FrontEnd::LteDownlink => 80.0,
        _ => (1e3 * 1.5 * 71.43e-6 / method.spacing_seconds).round() / 1e3,
    }
}

/// Makes a signal piece by piece: a block, a subframe, or radio frames. Symbols and resource elements
/// have unit power, against which the channel's ratio counts.
pub struct OffsetScene {
    method: Method,
    channel: Channel,
    random: ChaCha8Rng,
}

fn point(modulation: Modulation, random: &mut impl Rng) -> Complex64 {
    let outermost = modulation.outermost();
    let [re, im] = [(); 2].map(|()| f64::from(2 * random.random_range(0..=outermost) - outermost));
    Complex64::new(re, im) / modulation.power().sqrt()
}

impl OffsetScene {
    pub fn new(method: Method, channel: Channel, seed: u64, stream: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(stream);
        Self { method, channel, random }
    }

    /// A piece with an offset of its own, which is returned. The downlink's has `frames` radio frames,
    /// and starts anywhere in one.
    pub fn send(&mut self, frames: u64, mut take: impl FnMut(Vec<Complex64>)) -> f64 {
        let Self { method, channel, random } = self;
        let hz =
            channel.offsets.draw(random, 1.0) * channel.ppm * 1e-6 * CARRIER_HZ + channel.shift_hz;
        let step = band(*method).map_or(0.0, |(rate, _)| TAU * hz / rate);
        let deviation = channel.ebn0_db.map_or(0.0, |db| (10_f64.powf(-db / 10.0) / 2.0).sqrt());
        let mut pass = |mut samples: Vec<Complex64>, radians: f64, random: &mut ChaCha8Rng| {
            for (n, sample) in samples.iter_mut().enumerate() {
                let noise =
                    Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
                *sample = *sample * Complex64::cis(radians + step * n as f64) + deviation * noise;
            }
            take(samples);
        };
        match method.host.front_end {
            FrontEnd::None => {
                let block = (0..method.block).map(|_| point(method.modulation, random)).collect();
                pass(block, TAU * hz * method.spacing_seconds, random);
            }
            FrontEnd::LteUplink { hopping } => {
                let (uplink, mut radians) =
                    (uplink(*method, hopping), random.random_range(0.0..TAU));
                for slot in 0..2 {
                    let samples = uplink.modulate(slot, || point(method.modulation, random));
                    // The other edge of the band has a channel of its own.
                    let hop = if hopping { random.random_range(0.0..TAU) } else { 0.0 };
                    let advance = step * samples.len() as f64;
                    pass(samples, radians + hop, random);
                    radians += advance;
                }
            }
            FrontEnd::LteDownlink => {
                let host = method.host;
                let gains: Vec<Complex64> = (0..host.test_ports)
                    .map(|_| Complex64::cis(random.random_range(0.0..TAU)))
                    .collect();
                let (skipped, mut sent): (f64, usize) = (random.random(), 0);
                for frame in 0..=frames {
                    let mut samples =
                        downlink::frame(host.cell_id, host.extended_prefix, &gains, random);
                    let cut = (skipped * samples.len() as f64) as usize;
                    samples.truncate(if frame == frames { cut } else { usize::MAX });
                    samples.drain(..if frame == 0 { cut } else { 0 });
                    let radians = step * sent as f64;
                    sent += samples.len();
                    pass(samples, radians, random);
                }
            }
        }
        hz
    }
}
