//! The model's bit timing. Times are in bits.

use crate::method::Method;

/// How far the bit rate may be off, as a share of it.
const LARGEST_RATE: f64 = 0.031;

pub struct BitClock {
    step: f64,
    phase: f64,
    /// How much shorter each bit is than nominal.
    rate: f64,
    /// Bits since a preamble was seen.
    age: u32,
    soft: f64,
    tone: bool,
    /// The phases of this bit's first and last zero crossings.
    crossings: Option<[f64; 2]>,
}

impl BitClock {
    pub fn new(method: Method) -> Self {
        let step = 1.0 / method.samples_per_bit() as f64;
        Self { step, phase: 0.0, rate: 0.0, age: 0, soft: 0.0, tone: false, crossings: None }
    }

    /// The sampling instant within the nominal bit, after `count` samples.
    pub fn instant(&self, count: i64) -> f64 {
        (count as f64 * self.step - self.phase).rem_euclid(1.0)
    }

    pub fn restart(&mut self) {
        (self.rate, self.age) = (0.0, 0);
    }

    /// Gives the tone once a bit.
    pub fn push(&mut self, soft: f64, engaged: bool) -> Option<bool> {
        let (before, tone) = (std::mem::replace(&mut self.soft, soft), soft >= 0.0);
        self.phase += self.step;
        if (before >= 0.0) != tone {
            let crossing = self.phase - self.step * soft / (soft - before);
            self.crossings = Some([self.crossings.map_or(crossing, |[first, _]| first), crossing]);
        }
        if self.phase < 1.0 {
            return None;
        }
        let has_changed = std::mem::replace(&mut self.tone, tone) != tone;
        let crossings = self.crossings.take().filter(|_| has_changed);
        let error = crossings.map_or(0.0, |[first, last]| (1.0 + self.step - first - last) / 2.0);
        let (gain, rate_gain) = match self.age {
            0 => (0.5, 0.0),
            1..16 => (0.25, 1.0 / 64.0),
            16..64 => (0.125, 1.0 / 128.0),
            _ => (0.125, 1.0 / 512.0),
        };
        self.rate = if engaged {
            (self.rate + rate_gain * error).clamp(-LARGEST_RATE, LARGEST_RATE)
        } else {
            0.0
        };
        self.age = if engaged { self.age.saturating_add(1) } else { 0 };
        self.phase += gain * error + self.rate - 1.0;
        Some(tone)
    }
}
