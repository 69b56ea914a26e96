//! From samples to peaks, and from peaks to frames.

use std::collections::VecDeque;

use num_complex::Complex64;
use rxgen_receiver::{Event, Model, Track};

use super::memory::Memory;
use super::search::{Peak, Search};
use super::trial::Trial;
use crate::attempts::Attempt;
use crate::method::{BURST_SPAN, FIRST_POSITION, MONITOR_SHIFT, Method, PEAK_HOLD, SEARCH_LAG};
use crate::rtl::timing::{DECODING_SAMPLES, ranking_samples};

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
    /// The position at which the RTL would be done with the last peak.
    busy_until: i64,
}

impl BurstModel {
    pub fn new(method: Method, attempts: Vec<Attempt>) -> Self {
        Self {
            method,
            attempts,
            memories: (0..method.branches).map(|_| Memory::default()).collect(),
            antenna: 0,
            position: -(SEARCH_LAG as i64),
            search: Search::new(method),
            windows: VecDeque::new(),
            announced: false,
            best: None,
            deadline: i64::MIN,
            waiting: None,
            busy_until: i64::MIN,
        }
    }

    /// Like [`Model::step`]. If the sample starts the work on a peak, that is returned, so that other
    /// attempts can be tried on it.
    pub fn step_to_trial(
        &mut self,
        sample: Complex64,
        events: &mut Vec<Event>,
    ) -> Option<Trial<'_>> {
        let position = self.position;
        self.memories[self.antenna].push(sample, position + BURST_SPAN as i64);
        self.antenna = (self.antenna + 1) % self.method.branches;
        if self.antenna > 0 {
            return None;
        }
        self.pick();
        self.position += 1;

        let peak = self.waiting.take_if(|_| position >= self.busy_until)?;
        events.push(Event::Preamble);
        let trial = Trial::new(self.method, &self.memories, peak);
        self.busy_until = position + ranking_samples(self.method) as i64;
        let is_certain = peak.strength > self.method.certainty();
        for (count, &attempt) in (1..).zip(&self.attempts) {
            self.busy_until += DECODING_SAMPLES as i64;
            let (frame, points) = trial.run(attempt);
            if frame.ok || count == self.attempts.len() && is_certain {
                let (cfo_hz, locked) = (frame.cfo_hz, frame.ok);
                events.push(Event::Frame(frame));
                events.extend(points.into_iter().map(|soft_bits| {
                    let point = f64::from(1 << MONITOR_SHIFT) * soft_bits;
                    Event::Track(Track {
                        point,
                        phase_turns: 0.0,
                        cfo_hz,
                        timing_bits: 0.0,
                        locked,
                    })
                }));
                break;
            }
        }
        Some(trial)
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
            let least = self.waiting.map_or(self.method.threshold(self.announced), |p| p.strength);
            self.waiting = self.best.take().filter(|best| best.strength > least).or(self.waiting);
        }
    }
}

impl Model for BurstModel {
    fn side(&mut self, word: u32) {
        if word & 1 == 1 {
            let sample = self.position + SEARCH_LAG as i64;
            self.windows.push_back(sample - self.method.window_samples() as i64 / 2);
            self.announced = true;
        }
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.step_to_trial(sample, events);
    }
}
