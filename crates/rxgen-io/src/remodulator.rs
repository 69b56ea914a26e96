//! Turns the audio of an FM receiver back into I and Q.
//!
//! Audio is frequency, on an unknown scale and from an unknown zero. Both are measured on the stretches
//! that look most like two levels, since the noise between bursts is often louder than the signal.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

/// The stretches that are measured.
const STRETCH_BITS: f64 = 32.0;
/// Each is averaged over this much first, to leave out the hiss above the signal.
const SMOOTHING_BITS: f64 = 0.6;
/// What is then left of the deviation, as the RMS of random bits with the usual shaping.
const USUAL_RMS: f64 = 0.79;
/// Stretches on either side that a measurement reaches.
const REACH: usize = 16;
/// The factor by which a stretch counts less for each that lies between. With a shorter memory, the
/// data's own imbalance would move the zero.
const DECAY: f64 = 0.8;
/// A stretch counts with e^(this x its mean size squared, once smoothed, over its power before). That
/// share is under 0.55 for noise, even if it is clipped, and over 0.7 for data.
const SHARPNESS: f64 = 28.0;
/// A receiver's filters spread each bit into its neighbours. Taking this much of each away again lifts
/// alternating bits by a fifth.
const SPREAD: f64 = 0.05;
const AMPLITUDE: f64 = 0.5;

/// A signal of two tones.
#[derive(Clone, Copy, Debug)]
pub struct Keying {
    pub bit_rate: f64,
    /// From the carrier to each tone.
    pub deviation_hz: f64,
}

struct Stretch {
    audio: Vec<f64>,
    mean: f64,
    rms: f64,
    weight: f64,
}

impl Stretch {
    fn new(audio: Vec<f64>, smoothing: usize) -> Self {
        let average = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let smooth: Vec<f64> = audio.windows(smoothing.min(audio.len())).map(average).collect();
        let mean = average(&smooth);
        let moment = |values: &[f64], order| {
            values.iter().map(|x| (x - mean).abs().powi(order)).sum::<f64>() / values.len() as f64
        };
        let (size, power) = (moment(&smooth, 1), moment(&audio, 2));
        let share = if power > 0.0 { (size * size / power).min(1.0) } else { 0.0 };
        Self { audio, mean, rms: moment(&smooth, 2).sqrt(), weight: (SHARPNESS * share).exp() }
    }
}

/// Output sample n stands for input sample n, and comes 544 bits later.
pub struct Remodulator {
    stretch_samples: usize,
    smoothing: usize,
    bit_samples: usize,
    /// The deviation, in turns a sample.
    tone_turns: f64,
    unmeasured: Vec<f64>,
    stretches: VecDeque<Stretch>,
    /// The first of them that has not been given out.
    next: usize,
    /// The zero at its start.
    zero: Option<f64>,
    turns: f64,
}

impl Remodulator {
    pub fn new(keying: Keying, rate: f64) -> Self {
        let samples = |bits: f64| ((bits * rate / keying.bit_rate).round() as usize).max(1);
        Self {
            stretch_samples: samples(STRETCH_BITS),
            smoothing: samples(SMOOTHING_BITS),
            bit_samples: samples(1.0),
            tone_turns: keying.deviation_hz / rate,
            unmeasured: Vec::new(),
            stretches: VecDeque::new(),
            next: 0,
            zero: None,
            turns: 0.0,
        }
    }

    /// Replaces audio, in the real parts, by the signal that is ready. The last block brings out the rest.
    pub fn process(&mut self, block: &mut Vec<Complex64>, is_last: bool) {
        self.unmeasured.extend(block.drain(..).map(|sample| sample.re));
        let left = if is_last { 0 } else { self.unmeasured.len() % self.stretch_samples };
        let whole: Vec<f64> = self.unmeasured.drain(..self.unmeasured.len() - left).collect();
        let measure = |audio: &[f64]| Stretch::new(audio.to_vec(), self.smoothing);
        self.stretches.extend(whole.chunks(self.stretch_samples).map(measure));
        while self.next + if is_last { 0 } else { REACH } < self.stretches.len() {
            self.modulate_next(block);
        }
    }

    /// A weighted mean around `middle`, which counts stretches from the start of the next.
    fn around(&self, middle: f64, value: fn(&Stretch) -> f64) -> f64 {
        let (mut sum, mut total) = (0.0, 0.0);
        for (place, stretch) in self.stretches.iter().enumerate().take(self.next + REACH + 1) {
            let distance = (place as f64 + 0.5 - self.next as f64 - middle).abs();
            let weight = stretch.weight * DECAY.powf(distance);
            (sum, total) = (sum + weight * value(stretch), total + weight);
        }
        sum / total
    }

    /// The next stretch, without the spread.
    fn sharpened(&self) -> Vec<f64> {
        let near = self.next.saturating_sub(1)..self.stretches.len().min(self.next + 2);
        let start = (self.next - near.start) * self.stretch_samples;
        let audio: Vec<f64> =
            self.stretches.range(near).flat_map(|each| &each.audio).copied().collect();
        let sharp = |n: usize| {
            let sides =
                [n.saturating_sub(self.bit_samples), (n + self.bit_samples).min(audio.len() - 1)];
            audio[n] + SPREAD * (2.0 * audio[n] - audio[sides[0]] - audio[sides[1]])
        };
        (start..start + self.stretches[self.next].audio.len()).map(sharp).collect()
    }

    fn modulate_next(&mut self, signal: &mut Vec<Complex64>) {
        let rms = self.around(0.5, |stretch| stretch.rms);
        let scale = if rms > 0.0 { self.tone_turns * USUAL_RMS / rms } else { 0.0 };
        let last_zero = self.around(1.0, |stretch| stretch.mean);
        let first_zero = self.zero.replace(last_zero).unwrap_or(last_zero);
        let slope = (last_zero - first_zero) / self.stretch_samples as f64;
        for (n, audio) in self.sharpened().into_iter().enumerate() {
            self.turns = (self.turns + scale * (audio - first_zero - slope * n as f64)).fract();
            signal.push(Complex64::from_polar(AMPLITUDE, TAU * self.turns));
        }
        if self.next < REACH {
            self.next += 1;
        } else {
            self.stretches.pop_front();
        }
    }
}
