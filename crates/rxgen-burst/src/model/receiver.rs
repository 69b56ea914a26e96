//! From samples to peaks, and from peaks to frames.

use std::collections::VecDeque;

use num_complex::Complex64;
use rxgen_receiver::{Event, Model, Track};

use super::memory::Memory;
use super::search::{Peak, Search};
use super::trial::Trial;
use crate::attempts::Attempt;
use crate::method::{FIRST_POSITION, MONITOR_SHIFT, Method, PEAK_HOLD};
use crate::rtl::timing;

/// A peak that is being worked on.
struct Work {
    trial: Trial,
    strength: f64,
    /// The attempt that is under way.
    attempt: usize,
}

pub struct BurstModel {
    method: Method,
    attempts: Vec<Attempt>,
    memories: Vec<Memory>,
    /// Whose sample comes next.
    antenna: usize,
    /// The sample at which a burst would start that has just come out of the filter.
    position: i64,
    search: Search,
    /// The first positions of windows to come.
    windows: VecDeque<i64>,
    /// A strobe has come, so only windows are searched.
    announced: bool,
    best: Option<Peak>,
    /// The position at which `best` is final.
    deadline: i64,
    waiting: Option<Peak>,
    work: Option<Work>,
    /// The clocks until the RTL would be done with the attempt, or with the report after it.
    busy_clocks: usize,
    clocks_per_sample: usize,
    /// The strength that a peak must exceed, without strobes and with them.
    thresholds: [f64; 2],
}

impl BurstModel {
    pub fn new(method: Method, attempts: Vec<Attempt>) -> Self {
        Self {
            method,
            attempts,
            memories: (0..method.branches).map(|_| Memory::new(method)).collect(),
            antenna: 0,
            position: -(method.search_lag() as i64),
            search: Search::new(method),
            windows: VecDeque::new(),
            announced: false,
            best: None,
            deadline: i64::MIN,
            waiting: None,
            work: None,
            busy_clocks: 0,
            clocks_per_sample: timing::clocks_per_sample(method),
            thresholds: [false, true].map(|announced| method.threshold(announced)),
        }
    }

    /// Like [`Model::step`]. If the sample starts the work on a peak, that is returned, so that other
    /// attempts can be tried on it.
    pub fn step_to_trial(&mut self, sample: Complex64, events: &mut Vec<Event>) -> Option<&Trial> {
        self.memories[self.antenna].push(sample, self.position + self.method.shape.span() as i64);
        self.antenna = (self.antenna + 1) % self.method.branches;
        if self.antenna > 0 {
            return None;
        }
        self.pick();
        self.position += 1;

        self.busy_clocks = self.busy_clocks.saturating_sub(self.clocks_per_sample);
        if self.busy_clocks > 0 {
            return None;
        }
        if let Some(work) = self.work.take() {
            self.finish_attempt(work, events);
            return None;
        }
        let peak = self.waiting.take()?;
        events.push(Event::Preamble);
        self.busy_clocks = timing::first_verdict_clocks(self.method);
        let trial = Trial::new(self.method, &self.memories, peak);
        Some(&self.work.insert(Work { trial, strength: peak.strength, attempt: 0 }).trial)
    }

    /// Reports the burst, gives it up, or starts its next attempt.
    fn finish_attempt(&mut self, work: Work, events: &mut Vec<Event>) {
        let (frame, points) = work.trial.run(self.attempts[work.attempt]);
        let is_outranked = self.waiting.is_some_and(|peak| peak.strength > work.strength);
        if !frame.ok && !is_outranked && work.attempt + 1 < self.attempts.len() {
            self.busy_clocks = timing::decoding_clocks(self.method.shape);
            self.work = Some(Work { attempt: work.attempt + 1, ..work });
        } else if frame.ok || self.method.certainty().is_some_and(|least| work.strength > least) {
            self.busy_clocks = timing::demodulation_clocks(self.method.shape);
            let (cfo_hz, locked) = (frame.cfo_hz, frame.ok);
            events.push(Event::Frame(frame));
            events.extend(points.into_iter().map(|soft_bits| {
                let point = f64::from(1 << MONITOR_SHIFT) * soft_bits;
                Event::Track(Track { point, phase_turns: 0.0, cfo_hz, timing_bits: 0.0, locked })
            }));
        }
    }

    /// Searches at the present position, and lets a peak that has become final wait.
    fn pick(&mut self) {
        if self.windows.front() == Some(&self.position) {
            self.windows.pop_front();
            (self.best, self.deadline) =
                (None, self.position + self.method.window_samples() as i64);
        }
        if self.position >= FIRST_POSITION && (!self.announced || self.position <= self.deadline) {
            let peak = self.search.at(self.position, &self.memories);
            if self.best.is_none_or(|best| peak.strength > best.strength) {
                self.best = Some(peak);
                if !self.announced {
                    self.deadline = self.position + PEAK_HOLD as i64;
                }
            }
        }
        if self.position == self.deadline {
            let least =
                self.waiting.map_or(self.thresholds[usize::from(self.announced)], |p| p.strength);
            self.waiting = self.best.take().filter(|best| best.strength > least).or(self.waiting);
        }
    }
}

impl Model for BurstModel {
    fn side(&mut self, word: u32) {
        if word & 1 == 1 {
            let sample = self.position + self.method.search_lag() as i64;
            self.windows.push_back(sample - self.method.window_samples() as i64 / 2);
            self.announced = true;
        }
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.step_to_trial(sample, events);
    }
}
