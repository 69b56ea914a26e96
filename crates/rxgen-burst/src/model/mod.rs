//! The burst receiver in floating point. It takes as long over each peak as the RTL does.

mod demodulator;
mod search;
mod viterbi;

use std::collections::VecDeque;

use num_complex::Complex64;

use self::demodulator::Demodulated;
use self::search::{Peak, Search};
use super::format::{SAMPLES_PER_SYMBOL, SYMBOLS};
use super::method::{
    ALIAS_HZ, BURST_SPAN, Choice, FILTER_REACH, Method, PEAK_HOLD, STEP_HZ, matched_taps,
};
use super::rtl::{DECODING_SAMPLES, MEMORY_BITS};
use rxgen_receiver::{Event, Frame, Model, Track};

const MEMORY: usize = 1 << MEMORY_BITS;

pub struct BurstModel {
    method: Method,
    taps: Vec<f64>,
    /// For each antenna: the newest samples, and the filter's output at each position.
    recent: Vec<VecDeque<Complex64>>,
    memory: Vec<Vec<Complex64>>,
    antenna: usize,
    /// The sample at which a burst would start that has just come out of the filter.
    position: i64,
    search: Search,
    /// The first positions of windows to come.
    windows: VecDeque<i64>,
    announced: bool,
    best: Option<Peak>,
    /// The position at which `best` is final.
    deadline: i64,
    waiting: Option<Peak>,
    busy_until: i64,
}

fn slot(position: i64) -> usize {
    position as usize % MEMORY
}

impl BurstModel {
    pub fn new(method: Method) -> Self {
        let taps = matched_taps();
        Self {
            method,
            recent: vec![vec![Complex64::ZERO; taps.len()].into(); method.branches],
            memory: vec![vec![Complex64::ZERO; MEMORY]; method.branches],
            taps,
            antenna: 0,
            position: -((FILTER_REACH + BURST_SPAN) as i64),
            search: Search::new(method),
            windows: VecDeque::new(),
            announced: false,
            best: None,
            deadline: i64::MIN,
            waiting: None,
            busy_until: i64::MIN,
        }
    }

    fn window_samples(&self) -> i64 {
        (SAMPLES_PER_SYMBOL * self.method.window.unwrap_or(0)) as i64
    }

    fn pick(&mut self) {
        if self.windows.front() == Some(&self.position) {
            self.windows.pop_front();
            (self.best, self.deadline) = (None, self.position + self.window_samples());
        }
        if self.position >= -1 && (!self.announced || self.position <= self.deadline) {
            let peak = self.search.at(self.position, &self.memory);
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

    fn demodulate(&self, position: i64, hz: f64, estimator: usize) -> Demodulated {
        let symbols = |memory: &Vec<Complex64>| {
            (0..SYMBOLS).map(|n| memory[slot(position + (SAMPLES_PER_SYMBOL * n) as i64)]).collect()
        };
        let estimator = self.method.estimators()[estimator];
        Demodulated::new(self.memory.iter().map(symbols).collect(), hz, estimator)
    }

    fn decode(&mut self, peak: Peak, events: &mut Vec<Event>) {
        let method = self.method;
        let scored = |alias: i64| {
            let hz = peak.hz + alias as f64 * ALIAS_HZ;
            let burst = self.demodulate(peak.position, hz, 0);
            let likelihood =
                || Some(burst.decode()).filter(|d| d.passed).map_or(0.0, |d| d.evidence);
            (
                if method.choice == Choice::Likelihood {
                    likelihood()
                } else {
                    burst.score(method)
                },
                hz,
            )
        };
        let mut ranked: Vec<(f64, f64)> = method.aliases().map(scored).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.busy_until = self.position + (method.candidates * method.ranking_samples()) as i64;

        let attempts = method.attempts();
        for (count, attempt) in (1..).zip(&attempts) {
            self.busy_until += DECODING_SAMPLES as i64;
            let cfo_hz = ranked[attempt.rank].1 + attempt.steps as f64 * STEP_HZ;
            let sample = peak.position + attempt.samples_late;
            let burst = self.demodulate(sample, cfo_hz, attempt.estimator);
            let decoded = burst.decode();
            if decoded.passed || count == attempts.len() && peak.strength > method.certainty() {
                let (ok, lqi) = (decoded.passed, (2.0 * decoded.evidence - 256.0) as u8);
                let rssi_dbfs = 20.0 * (burst.level / 32768.0).log10();
                let frame = Frame { bytes: decoded.payload, ok, sample, cfo_hz, rssi_dbfs, lqi };
                let track = |point: &Complex64| {
                    let (phase_turns, timing_bits) = (0.0, 0.0);
                    Event::Track(Track {
                        point: 8.0 * point,
                        phase_turns,
                        cfo_hz,
                        timing_bits,
                        locked: ok,
                    })
                };
                return events.extend(
                    [Event::Frame(frame)].into_iter().chain(burst.points.iter().map(track)),
                );
            }
        }
    }
}

impl Model for BurstModel {
    fn side(&mut self, word: u32) {
        if word & 1 == 1 {
            let sample = self.position + (FILTER_REACH + BURST_SPAN) as i64;
            self.windows.push_back(sample - self.window_samples() / 2);
            self.announced = true;
        }
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let recent = &mut self.recent[self.antenna];
        recent.pop_front();
        recent.push_back(sample);
        self.memory[self.antenna][slot(self.position + BURST_SPAN as i64)] =
            recent.iter().zip(&self.taps).map(|(sample, tap)| sample * tap).sum();
        self.antenna = (self.antenna + 1) % self.method.branches;
        if self.antenna > 0 {
            return;
        }
        self.pick();
        if let Some(peak) = self.waiting.take_if(|_| self.position >= self.busy_until) {
            events.push(Event::Preamble);
            self.decode(peak, events);
        }
        self.position += 1;
    }
}
