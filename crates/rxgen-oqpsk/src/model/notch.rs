//! The notch in floating point.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_receiver::{Event, Model};

use crate::notch::{
    DC_BITS, FREQUENCY_BITS, GEAR_SPAN_BITS, GEARS, HOLDING_GEAR, LOOK_AHEAD, MOST_HALVINGS,
    MOST_REPEATS, PLAIN_FROM, TOP_SCORE, UPSET_SAMPLES, USUAL_BITS,
};

/// In silence, means would decay into subnormal numbers, which are very slow. They stop here.
const NEGLIGIBLE: f64 = 1e-9;

fn fraction(bits: usize) -> f64 {
    f64::from(1 << bits).recip()
}

fn flushed(z: Complex64) -> Complex64 {
    if z.l1_norm() < NEGLIGIBLE { Complex64::ZERO } else { z }
}

/// Chooses the gear, and tells whether there is a tone.
#[derive(Default)]
struct Judge {
    score: i64,
    usual: f64,
    upsets: i64,
    halvings: i64,
    repeats: i64,
    is_held: bool,
    is_plain: bool,
}

impl Judge {
    fn gear(&self) -> usize {
        (self.score >> GEAR_SPAN_BITS) as usize
    }

    /// Takes sizes, as |I| + |Q|.
    fn vote(&mut self, sample: f64, prediction: f64, residual: f64) {
        let gear = GEARS[self.gear()];
        let helped = residual < sample && self.repeats < MOST_REPEATS;
        let halved = 2.0 * residual < sample;
        let change = gear.changes[if helped { 1 + usize::from(halved) } else { 0 }];
        let is_upset = residual > 2.0 * self.usual && residual > 2.0 * prediction.min(sample);
        self.upsets = if is_upset { self.upsets + 1 } else { 0 };
        self.score =
            if self.upsets < UPSET_SAMPLES { (self.score + change).clamp(0, TOP_SCORE) } else { 0 };
        self.is_held = self.gear() + usize::from(self.is_held) >= HOLDING_GEAR;
        self.usual = (self.usual + (residual - self.usual) * fraction(USUAL_BITS)).max(NEGLIGIBLE);

        let change = if halved { 1 } else { -1 };
        self.halvings = (self.halvings + change).clamp(0, MOST_HALVINGS);
        self.is_plain = self.halvings >= PLAIN_FROM || self.is_plain && self.halvings > 0;
    }
}

/// A receiver behind the notch.
pub struct Notched {
    receiver: Box<dyn Model>,
    dc: Complex64,
    tone: Complex64,
    /// exp(j w), and the factors by which each gear lowers and raises w.
    turn: Complex64,
    steps: [[Complex64; 2]; GEARS.len()],
    /// The last sample led the tone.
    leads: bool,
    judge: Judge,
    /// Oldest first: each residual, and the output that was right for its own moment.
    waiting: VecDeque<[Complex64; 2]>,
}

impl Notched {
    pub fn new(receiver: Box<dyn Model>) -> Self {
        let factor = |step: i64| Complex64::cis(TAU * step as f64 * fraction(FREQUENCY_BITS));
        Self {
            receiver,
            dc: Complex64::ZERO,
            tone: Complex64::ZERO,
            turn: Complex64::ONE,
            steps: GEARS.map(|gear| gear.steps.map(factor)),
            leads: false,
            judge: Judge::default(),
            waiting: vec![[Complex64::ZERO; 2]; LOOK_AHEAD].into(),
        }
    }

    fn filter(&mut self, raw: Complex64) -> Complex64 {
        let sample = raw - self.dc;
        self.dc = flushed(self.dc + sample * fraction(DC_BITS));

        let (gear, has_tone) = (self.judge.gear(), self.judge.is_held || self.judge.is_plain);
        let prediction = self.tone * self.turn;
        let residual = sample - prediction;
        self.tone = flushed(prediction + residual * fraction(GEARS[gear].width_bits));
        self.judge.vote(sample.l1_norm(), prediction.l1_norm(), residual.l1_norm());

        // As in hardware, a sample's step comes too late for the next sample's prediction.
        self.turn *= self.steps[gear][usize::from(self.leads)];
        // One Newton step keeps it on the unit circle.
        self.turn *= 1.5 - 0.5 * self.turn.norm_sqr();
        let leads = (sample * self.tone.conj()).im > 0.0;
        self.judge.repeats = if leads == self.leads { self.judge.repeats + 1 } else { 0 };
        self.leads = leads;

        self.waiting.push_back([residual, if has_tone { residual } else { sample }]);
        let [residual, chosen] = self.waiting.pop_front().unwrap_or_default();
        if has_tone { residual } else { chosen }
    }
}

impl Model for Notched {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let (filtered, earlier) = (self.filter(sample), events.len());
        self.receiver.step(filtered, events);
        for event in &mut events[earlier..] {
            if let Event::Frame(frame) = event {
                frame.sample -= LOOK_AHEAD as i64;
            }
        }
    }
}
