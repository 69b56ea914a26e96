//! The model's bit timing. Times are in bits.

use std::mem::replace;

use crate::loops::{CLOCK_STAGES, DOUBT_BITS, DOUBTS, LONG_RUN, NOISY_CLOCK, clock_ages};
use crate::method::Method;

/// How far the bit rate may be off, as a share of it.
const LARGEST_RATE: f64 = 0.0625;

pub struct BitClock {
    step: f64,
    ages: [usize; 3],
    count: usize,
    phase: f64,
    /// How much shorter each bit is than nominal.
    rate: f64,
    /// Changes of tone since it was engaged.
    age: usize,
    /// Bits since the last change.
    run: usize,
    soft: f64,
    tone: bool,
    /// The phases of this bit's first and last zero crossings.
    crossings: Option<[f64; 2]>,
}

fn halved(times: usize) -> f64 {
    0.5_f64.powi(times as i32)
}

impl BitClock {
    pub fn new(method: Method) -> Self {
        Self {
            step: 1.0 / method.values_per_bit() as f64,
            ages: clock_ages(method),
            count: 0,
            phase: 0.0,
            rate: 0.0,
            age: 0,
            run: 0,
            soft: 0.0,
            tone: false,
            crossings: None,
        }
    }

    /// The sampling instant within the nominal bit.
    pub fn instant(&self) -> f64 {
        (self.count as f64 * self.step - self.phase).rem_euclid(1.0)
    }

    pub fn restart(&mut self) {
        (self.rate, self.age) = (0.0, 0);
    }

    pub fn is_in_long_run(&self) -> bool {
        self.run >= LONG_RUN
    }

    /// True once a bit, at its middle.
    pub fn push(&mut self, soft: f64, engaged: bool, is_noisy: bool, is_firm: bool) -> bool {
        let (before, tone) = (replace(&mut self.soft, soft), soft >= 0.0);
        self.count += 1;
        self.phase += self.step;
        if (before >= 0.0) != tone {
            let crossing = self.phase - self.step * soft / (soft - before);
            self.crossings = Some([self.crossings.map_or(crossing, |[first, _]| first), crossing]);
        }
        if self.phase < 1.0 {
            return false;
        }
        let has_changed = replace(&mut self.tone, tone) != tone;
        let error = match self.crossings.take() {
            Some([first, last]) if has_changed => (1.0 + self.step - first - last) / 2.0,
            // A whole pulse has passed between two decisions.
            Some(_) if self.age == 0 => -0.5,
            _ => 0.0,
        };
        let stage = self.ages.iter().filter(|&&age| self.age >= age).count();
        let (gains, more) =
            (CLOCK_STAGES[stage], if is_noisy && stage > 0 { NOISY_CLOCK } else { (0, 0) });
        let learnt = gains.rate.map_or(0.0, |bits| self.rate + error * halved(bits + more.1));
        self.rate = learnt.clamp(-LARGEST_RATE, LARGEST_RATE);
        self.run = if has_changed { 0 } else { self.run + 1 };
        self.age += usize::from(has_changed);
        let doubt = DOUBTS[usize::from(is_firm)] as f64 * halved(DOUBT_BITS);
        if self.run == LONG_RUN && self.rate.abs() < doubt {
            self.rate = 0.0;
        }
        if !engaged {
            self.restart();
        }
        self.phase += error * halved(gains.phase + more.0) + self.rate - 1.0;
        true
    }
}
