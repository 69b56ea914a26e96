//! Two tones with continuous phase: the test signal of GMSK and of FSK.

use std::f64::consts::{LN_2, PI, SQRT_2, TAU};

use num_complex::Complex64;

use crate::link::Transmission;

/// Bits on either side that a bit's shaping reaches.
const REACH: usize = 3;
/// Table entries in each bit.
const STEPS: usize = 128;

/// The share of its phase change that a Gaussian-shaped bit has made, `time` bits after its middle.
pub fn gaussian_progress(bt: f64, time: f64) -> f64 {
    let deviation = LN_2.sqrt() / (TAU * bt);
    let smooth_ramp = |time: f64| {
        let x = time / deviation;
        time * libm::erfc(-x / SQRT_2) / 2.0 + deviation * (-x * x / 2.0).exp() / TAU.sqrt()
    };
    smooth_ramp(time + 0.5) - smooth_ramp(time - 0.5)
}

/// A signal that is centred between its tones.
pub struct Tones {
    bitrate: f64,
    /// The modulation index.
    index: f64,
    lead_bits: usize,
    reserved_bits: usize,
    /// +1 for the upper tone.
    signs: Vec<i8>,
    /// The sum of the signs before each bit.
    sums: Vec<i32>,
    /// A bit's progress, from REACH bits before its start.
    progress: Vec<f64>,
}

impl Tones {
    /// True is the upper tone. Without `bt`, the frequency jumps.
    pub fn new(
        bitrate: f64,
        index: f64,
        bt: Option<f64>,
        tones: impl IntoIterator<Item = bool>,
    ) -> Self {
        let signs: Vec<i8> = tones.into_iter().map(|upper| if upper { 1 } else { -1 }).collect();
        let sums =
            signs.iter().scan(0, |sum, &sign| Some(std::mem::replace(sum, *sum + i32::from(sign))));
        let progress = |step: usize| {
            let time = step as f64 / STEPS as f64 - REACH as f64;
            bt.map_or(time.clamp(0.0, 1.0), |bt| gaussian_progress(bt, time - 0.5))
        };
        Self {
            bitrate,
            index,
            lead_bits: 0,
            reserved_bits: 0,
            sums: sums.collect(),
            signs,
            progress: (0..=(2 * REACH + 1) * STEPS).map(progress).collect(),
        }
    }

    pub fn bitrate(&self) -> f64 {
        self.bitrate
    }

    /// The frame's start lies this many bits into the signal.
    pub fn led_by(self, lead_bits: usize) -> Self {
        Self { lead_bits, ..self }
    }

    /// It lasts for at least this many bits, if need be in silence.
    pub fn reserving(self, reserved_bits: usize) -> Self {
        Self { reserved_bits, ..self }
    }

    pub fn with_index(self, index: f64) -> Self {
        Self { index, ..self }
    }
}

impl Transmission for Tones {
    fn seconds(&self) -> f64 {
        self.signs.len().max(self.reserved_bits) as f64 / self.bitrate
    }

    fn lead_seconds(&self) -> f64 {
        self.lead_bits as f64 / self.bitrate
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let time = seconds * self.bitrate;
        if !(0.0..self.signs.len() as f64).contains(&time) {
            return Complex64::ZERO;
        }
        let (bit, steps) = (time as usize, time.fract() * STEPS as f64);
        let recent = bit.saturating_sub(REACH)..self.signs.len().min(bit + REACH + 1);
        let share = |other: usize| {
            let entry = &self.progress[(bit + REACH - other) * STEPS + steps as usize..];
            f64::from(self.signs[other]) * (entry[0] + (entry[1] - entry[0]) * steps.fract())
        };
        Complex64::cis(
            PI * self.index * (f64::from(self.sums[recent.start]) + recent.map(share).sum::<f64>()),
        )
    }
}
