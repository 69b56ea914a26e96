//! The FSK receiver in floating point.

mod acquisition;
mod bit_clock;
mod deframer;
mod detector;

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use self::acquisition::{Acquisition, Estimate};
use self::bit_clock::BitClock;
use self::deframer::Deframer;
use self::detector::Detector;
use super::method::{FADE_BITS, Framing, Method};
use rxgen_receiver::{Core, Event, Frame, Model, Track};

/// The last values of a stream, which is zero before it starts.
struct History(VecDeque<Complex64>);

impl History {
    fn new(length: usize) -> Self {
        Self(vec![Complex64::ZERO; length].into())
    }

    /// Returns the value that leaves.
    fn push(&mut self, value: Complex64) -> Complex64 {
        self.0.push_back(value);
        self.0.pop_front().unwrap_or_default()
    }

    fn sum(&self) -> Complex64 {
        self.0.iter().sum()
    }
}

pub struct FskModel {
    method: Method,
    count: i64,
    acquisition: Acquisition,
    best: Estimate,
    /// What each tone, lower then upper, has moved since the sync word, in turns a sample.
    trims: [f64; 2],
    behind: History,
    /// The mean of the logarithm of the amplitude, in octaves.
    level: f64,
    detector: Detector,
    clock: BitClock,
    deframer: Deframer,
    faint_bits: usize,
}

impl FskModel {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            count: 0,
            acquisition: Acquisition::new(method),
            best: Estimate::default(),
            trims: [0.0; 2],
            behind: History::new(method.look_ahead()),
            level: 0.0,
            detector: Detector::new(method),
            clock: BitClock::new(method),
            deframer: Deframer::new(method.framing),
            faint_bits: 0,
        }
    }

    /// Keeps the estimate from the window that held the most preamble.
    fn consider(&mut self, estimate: Estimate) {
        if self.deframer.is_tracking() {
            return;
        }
        let margin = if self.deframer.is_engaged() { 0.125 } else { 0.0 };
        if estimate.coherence >= self.best.coherence + margin
            || self.method.framing == Framing::G3ruh
        {
            self.best = estimate;
        } else if !self.deframer.is_engaged() {
            self.best.coherence *= 1.0 - 1.0 / 32.0;
        }
    }

    /// The sample over the usual amplitude, limited to twice that.
    fn weighed(&mut self, sample: Complex64) -> Complex64 {
        let bits = if self.deframer.is_tracking() { 16 } else { 2 };
        let excess = sample.norm().max(1.0).log2() - self.level;
        self.level += excess / (bits * self.method.samples_per_bit()) as f64;
        sample / sample.norm().max(1.0) * excess.min(1.0).exp2()
    }

    fn follow(&mut self, tone: bool) {
        let limit = 1.0 / self.method.samples_per_bit() as f64;
        let step = self.detector.frequency_error(tone) / 24.0;
        for (each, trim) in [false, true].into_iter().zip(&mut self.trims) {
            if !self.deframer.is_tracking() {
                *trim = 0.0;
            } else if each == tone || !self.method.is_wide() {
                *trim = (*trim + step).clamp(-limit, limit);
            }
        }
    }

    fn take_bit(&mut self, tone: bool, events: &mut Vec<Event>) {
        self.follow(tone);
        let (was_tracking, was_engaged) = (self.deframer.is_tracking(), self.deframer.is_engaged());
        self.faint_bits = match (was_tracking, self.detector.is_faint()) {
            (false, _) => 0,
            (true, true) => self.faint_bits + 1,
            (true, false) => self.faint_bits.saturating_sub(1),
        };
        let rate = self.method.sample_rate();
        let tracked_hz = rate * (self.best.turns + (self.trims[0] + self.trims[1]) / 2.0);
        let header = Frame {
            bytes: Vec::new(),
            ok: true,
            sample: self.count - self.method.header_lag() as i64,
            cfo_hz: tracked_hz,
            rssi_dbfs: 20.0 * (self.level.exp2() / 32768.0).log10(),
            lqi: (255.0 * self.best.coherence) as u8,
        };
        let found = self.best.coherence > self.method.threshold();
        let frame = self.deframer.push(tone, found, self.faint_bits >= FADE_BITS, header);
        if self.deframer.is_engaged() && !was_engaged {
            events.push(Event::Preamble);
        }
        if self.deframer.is_renewed() {
            self.clock.restart();
        }
        let [lower, upper] = self.detector.energies();
        events.push(Event::Track(Track {
            point: 64.0 * Complex64::new(upper, lower),
            phase_turns: (self.behind.0[0].arg() / TAU).rem_euclid(1.0),
            cfo_hz: tracked_hz,
            timing_bits: self.clock.instant(self.count),
            locked: self.deframer.is_tracking(),
        }));
        events.extend(frame.map(Event::Frame));
        if was_tracking && !self.deframer.is_tracking() {
            self.best.coherence = 0.0;
        }
    }
}

impl Model for FskModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.count += 1;
        if let Some(estimate) = self.acquisition.push(sample) {
            self.consider(estimate);
        }
        let late = self.behind.push(sample);
        let weighed = self.weighed(late);
        let soft = self.detector.push(weighed, self.best.turns, self.trims);
        if let Some(tone) = self.clock.push(soft, self.deframer.is_engaged()) {
            self.take_bit(tone, events);
        }
    }
}
