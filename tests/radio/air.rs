//! The AT86RF215 from its antenna to its samples: filters, gain control and 13 bits.
//!
//! The data sheet gives the filters' edges and the gain control's steps and times. The filters' shapes,
//! and a gain control with no hysteresis, are our assumptions.

use std::f64::consts::PI;

use num_complex::Complex64;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;
use rxgen_receiver::Core;

const BANDWIDTHS_KHZ: [u16; 12] = [160, 200, 250, 320, 400, 500, 630, 800, 1000, 1250, 1600, 2000];
const CUT_SHARES: [f64; 5] = [0.125, 0.1875, 0.25, 0.375, 0.5];
const STEP_DB: f64 = 3.0;
const STEPS: f64 = 21.0;
const FULL_SCALE: f64 = 4096.0;

/// What a design has set the radio to.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub frequency_hz: f64,
    /// The bandwidth, the cut and rate, the gain control, and its target.
    pub registers: [u8; 4],
}

/// What the receiver's own noise is at the highest gain.
#[derive(Clone, Copy, Debug)]
pub enum Noise {
    /// 15 dB under the target, so that only a strong frame moves the gain.
    Low,
    /// 4.5 dB over it, between two steps, so that the gain never rests.
    Restless,
}

/// Frames in noise at the antenna.
pub struct Signal {
    pub frames: Vec<Vec<u8>>,
    pub samples: Vec<Complex64>,
    /// Of the noise alone.
    noise: Vec<Complex64>,
}

impl Signal {
    pub fn new(
        core: &dyn Core,
        ebn0_db: f64,
        frames: usize,
        octets: Option<usize>,
        seed: u64,
    ) -> Self {
        let (link, rate) = (core.link().unwrap(), core.sample_rate());
        let mut scene = Scene::new(&link, Channel::usual(core, rate, Some(ebn0_db)), seed, 0);
        let (mut samples, mut noise) = (Vec::new(), Vec::new());
        scene.idle(4000, &mut noise);
        // A front end's DC canceller settles first.
        scene.idle((32.0 * rate / link.air.bit_rate) as usize, &mut samples);
        let mut send = |_| {
            let bytes = scene.random_frame(octets.unwrap_or(link.frames.usual_octets));
            scene.send(bytes, &mut samples).bytes
        };
        let frames = (0..frames).map(&mut send).collect();
        scene.idle(core.flush_samples(), &mut samples);
        Self { frames, samples, noise }
    }
}

impl Setup {
    pub fn rate(&self) -> f64 {
        4e6 / f64::from(self.registers[1] & 15)
    }

    pub fn bandwidth_hz(&self) -> f64 {
        1e3 * f64::from(BANDWIDTHS_KHZ[usize::from(self.registers[0] & 15)])
    }

    pub fn filter(&self, samples: &[Complex64]) -> Vec<Complex64> {
        let mut samples = samples.to_vec();
        butterworth(&mut samples, 2, self.bandwidth_hz() / 2.0 / self.rate());
        butterworth(&mut samples, 4, CUT_SHARES[usize::from(self.registers[1] >> 5)]);
        samples
    }

    /// The samples on the radio's pins, and how often the gain moved.
    pub fn receive(&self, signal: &Signal, noise: Noise) -> (Vec<[i16; 2]>, usize) {
        let [_, sampling, control, target] = self.registers;
        let target_db = -21.0 - STEP_DB * f64::from(target >> 5);
        let noise_db = target_db + if let Noise::Low = noise { -15.0 } else { 4.5 };
        let highest_db = noise_db - power_db(&self.filter(&signal.noise));
        let averaged = 8 << (control >> 4 & 3);
        let waited = match sampling & 15 {
            1 => 27,
            10 => 18,
            _ => 21,
        };
        // Measuring before the digital filter saves its delay.
        let waited = waited - if control & 0x40 == 0 { 0 } else { 8 };
        let (mut step, mut moves, mut output) = (0.0, 0, Vec::new());
        for block in self.filter(&signal.samples).chunks(waited + averaged) {
            let gain = FULL_SCALE * 10_f64.powf((highest_db - STEP_DB * step) / 20.0);
            let word = |x: f64| (gain * x).round().clamp(-FULL_SCALE, FULL_SCALE - 1.0);
            let words: Vec<Complex64> =
                block.iter().map(|z| Complex64::new(word(z.re), word(z.im)) / FULL_SCALE).collect();
            output.extend(words.iter().map(|z| [z.re, z.im].map(|x| (x * 32_768.0) as i16)));
            let excess_db = power_db(&words[words.len().saturating_sub(averaged)..]) - target_db;
            let next = (step + (excess_db / STEP_DB).round()).clamp(0.0, STEPS);
            moves += usize::from(next != step);
            step = next;
        }
        (output, moves)
    }
}

fn power_db(samples: &[Complex64]) -> f64 {
    10.0 * (samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64).log10()
}

/// A low-pass filter of even order, 3 dB down at this share of the rate.
fn butterworth(samples: &mut [Complex64], order: u8, share: f64) {
    if share >= 0.5 {
        return;
    }
    let warped = (PI * share).tan();
    for pair in 0..order / 2 {
        let damping = 2.0 * (PI * f64::from(2 * pair + 1) / f64::from(2 * order)).sin() * warped;
        let square = warped * warped;
        let scale = 1.0 + damping + square;
        let (forward, first, second) =
            (square / scale, 2.0 * (square - 1.0) / scale, (1.0 - damping + square) / scale);
        let mut held = [Complex64::ZERO; 2];
        for sample in samples.iter_mut() {
            let inner = *sample - first * held[0] - second * held[1];
            *sample = forward * (inner + 2.0 * held[0] + held[1]);
            held = [inner, held[0]];
        }
    }
}
