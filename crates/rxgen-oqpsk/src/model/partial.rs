//! The partial-correlation receiver in floating point.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::deframer::Deframer;
use super::level::{Level, Reading};
use super::search::Search;
use crate::method::{CORRECTION_STEP_HZ, Method};
use crate::standard::{
    CHIPS, HEADER_SYMBOLS, MID_BAND_HZ, SAMPLE_RATE, SAMPLES_PER_SYMBOL, SYMBOLS, chip_point,
};
use rxgen_receiver::{Event, Frame, Model};

/// What the best peak so far keeps from one symbol to the next.
const PEAK_MEMORY: f64 = 0.875;
/// Samples that a peak must stay the best before its symbol is despread.
const WAIT: usize = 3;
/// The weight of each measurement of the timing error.
const TIMING_GAIN: f64 = 0.1;
/// Late minus early energy, as a fraction of a clean symbol's, for each sample of timing error.
const TIMING_SLOPE: f64 = 0.85;
/// The largest timing error that is believed, in samples.
const TIMING_LIMIT: f64 = 1.3;
/// Chips in each of the four correlations of a symbol.
const RUN: usize = CHIPS / 4;
/// Under this fraction of a clean symbol's energy, a symbol is taken for noise.
const WEAK: f64 = 0.42;

pub struct PartialModel {
    method: Method,
    /// The conjugate chips of each symbol.
    references: [[Complex64; CHIPS]; SYMBOLS],
    level: Level,
    /// The chip filter's output, newest first.
    history: VecDeque<Complex64>,
    now: i64,
    search: Search,
    /// When the next symbol is despread.
    due: i64,
    /// How late the symbols are against `due`, in samples.
    timing_error: f64,
    deframer: Deframer,
    frame_start: i64,
    /// One symbol ago, which is surely inside the frame.
    reading: Reading,
}

impl PartialModel {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            references: std::array::from_fn(|s| std::array::from_fn(|i| chip_point(s, i).conj())),
            level: Level::default(),
            history: vec![Complex64::ZERO; SAMPLES_PER_SYMBOL + WAIT].into(),
            now: -1,
            search: Search::new(method),
            due: SAMPLES_PER_SYMBOL as i64,
            timing_error: 0.0,
            deframer: Deframer::default(),
            frame_start: 0,
            reading: Reading::default(),
        }
    }

    /// The chips of the symbol that ended `age` samples ago.
    fn chips(&self, age: usize) -> [Complex64; CHIPS] {
        std::array::from_fn(|i| self.history[age + 2 * (CHIPS - 1 - i)])
    }

    /// The energy in 4 partial correlations with `symbol`; about 1 for a clean match.
    fn energy(&self, chips: &[Complex64; CHIPS], symbol: usize) -> f64 {
        let partial = |(chips, reference): (&[Complex64], &[Complex64])| {
            chips.iter().zip(reference).map(|(a, b)| a * b).sum::<Complex64>().norm_sqr()
        };
        chips.chunks(RUN).zip(self.references[symbol].chunks(RUN)).map(partial).sum::<f64>()
            / (CHIPS * RUN) as f64
    }

    fn despread(&mut self, events: &mut Vec<Event>) {
        let correction_hz =
            (self.search.offset_hz() / CORRECTION_STEP_HZ).round() * CORRECTION_STEP_HZ;
        let turn = Complex64::cis(-TAU * correction_hz * 2.0 / SAMPLE_RATE);
        let [early, on_time, late] = [WAIT + 1, WAIT, WAIT - 1].map(|age| {
            let mut phasor = Complex64::ONE;
            self.chips(age).map(|chip| {
                phasor *= turn;
                chip * phasor
            })
        });
        let candidates = (0..SYMBOLS).map(|symbol| (symbol, self.energy(&on_time, symbol)));
        let (symbol, energy) = candidates.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();

        if self.method.chip_tracking {
            let measured =
                (self.energy(&late, symbol) - self.energy(&early, symbol)) / TIMING_SLOPE;
            self.timing_error +=
                TIMING_GAIN * (measured.clamp(-TIMING_LIMIT, TIMING_LIMIT) - self.timing_error);
        }
        self.timing_error -= SAMPLES_PER_SYMBOL as f64 * self.search.offset_hz() / MID_BAND_HZ;
        let slip = self.timing_error.round();
        self.timing_error -= slip;
        self.due += SAMPLES_PER_SYMBOL as i64 + slip as i64;

        let strong = self.search.best > self.method.threshold;
        self.search.best *= PEAK_MEMORY;
        self.deframe(symbol as u8, energy < WEAK, strong, events);
    }

    fn deframe(&mut self, symbol: u8, weak: bool, strong: bool, events: &mut Vec<Event>) {
        let (had_preamble, had_frame) = (self.deframer.in_preamble(), self.deframer.in_frame());
        let finished = self.deframer.push(symbol, weak, strong);
        if self.deframer.in_preamble() && !had_preamble {
            events.push(Event::Preamble);
        }
        if self.deframer.in_frame() && !had_frame {
            // A symbol's last pulse ends 1.5 samples into the next symbol.
            self.frame_start = self.now - (WAIT + 1 + HEADER_SYMBOLS * SAMPLES_PER_SYMBOL) as i64;
        }
        if let Some((bytes, ok)) = finished {
            let (rssi_dbfs, lqi) = (self.reading.rssi_dbfs(), self.reading.lqi());
            let (sample, cfo_hz) = (self.frame_start, self.search.offset_hz());
            events.push(Event::Frame(Frame {
                bytes,
                ok,
                sample,
                cfo_hz,
                rssi_dbfs,
                lqi,
                corrected: None,
                channel: 0,
            }));
        }
        self.reading = self.level.reading();
    }
}

impl Model for PartialModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.now += 1;
        self.history.pop_back();
        self.history.push_front(self.level.filter(sample));
        if self.search.step(self.history[0], self.deframer.locked()) {
            (self.due, self.timing_error) = (self.now - 1 + WAIT as i64, 0.0);
        }
        if self.now == self.due {
            self.despread(events);
        }
    }
}
