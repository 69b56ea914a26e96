//! The coherent receiver in floating point. Correlations are 1 for a clean symbol.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::dc::DcBlocker;
use super::deframer::Deframer;
use super::level::{Level, Reading};
use super::search::Search;
use crate::method::{
    DOMINANT, LOOP_STEPS, Method, REPLAYED_SYMBOLS, RETUNE_FROM_HZ, TRAINING_SYMBOLS,
};
use crate::standard::{CHIP_RATE, CHIPS, HEADER_SYMBOLS, SAMPLES_PER_SYMBOL, SYMBOLS, chip_point};
use rxgen_receiver::{Event, Frame, Model};

/// Half samples that are kept, and those in a symbol.
const HISTORY: usize = 1024;
const SYMBOL: f64 = 2.0 * SAMPLES_PER_SYMBOL as f64;
/// Samples that a peak must stay the best before its symbols are replayed. The hardware takes about
/// as long for the training, and ends within the history.
const PATIENCE: usize = SAMPLES_PER_SYMBOL * 3 / 2;
/// Samples from the start of a chip's pulse to its peak after the filter.
const PULSE_TO_PEAK: f64 = 3.5;
/// Late minus early correlation, for each half sample of timing error.
const TIMING_SLOPE: f64 = 0.34;
/// Correlations that are more than noise, that can start the loops, and that are not weak.
const PRESENT: f64 = 0.26;
const FAINT: f64 = 0.4;
const WEAK: f64 = 0.43;
/// A correlation after which only a dominant peak starts another attempt.
const CONFIRMED: f64 = 0.52;
/// The gain, against that at the start of a frame, at which a stronger frame is looked for.
const LOUDER: f64 = 0.35;

/// One attempt at a frame.
#[derive(Clone, Copy)]
struct Attempt {
    /// Of the symbol's first chip, in half samples.
    place: f64,
    /// At that chip, and its advance for each chip, in turns.
    phase: f64,
    rate: f64,
    step: usize,
    training: usize,
    patience: usize,
    confirmed: bool,
}

pub struct CoherentModel {
    threshold: f64,
    gains: [[f64; 3]; LOOP_STEPS],
    references: [[Complex64; CHIPS]; SYMBOLS],
    blocker: DcBlocker,
    level: Level,
    search: Search,
    history: Vec<Complex64>,
    /// Half samples so far, counted from HISTORY.
    head: usize,
    attempt: Option<Attempt>,
    deframer: Deframer,
    gain_at_lock: f64,
    frame_start: i64,
    /// One symbol ago, which is surely inside the frame.
    reading: Reading,
}

impl CoherentModel {
    pub fn new(method: Method) -> Self {
        Self {
            threshold: method.threshold,
            gains: method.loop_gains(),
            references: std::array::from_fn(|s| {
                std::array::from_fn(|i| chip_point(s, i).conj() / CHIPS as f64)
            }),
            blocker: DcBlocker::default(),
            level: Level::default(),
            search: Search::new(method),
            history: vec![Complex64::ZERO; HISTORY],
            head: HISTORY,
            attempt: None,
            deframer: Deframer::default(),
            gain_at_lock: 1.0,
            frame_start: 0,
            reading: Reading::default(),
        }
    }

    /// Decides one symbol and steers the loops. Returns the symbol and its real correlation.
    fn demodulate(&self, attempt: &mut Attempt) -> (usize, f64) {
        let (first, turn) = (attempt.place as usize, Complex64::cis(-TAU * attempt.rate));
        // A quarter of the slope, at a right angle, moves the chip filter toward a far carrier.
        let is_far = attempt.rate.abs() * CHIP_RATE > RETUNE_FROM_HZ;
        let tilt = Complex64::I * if is_far { 0.25_f64.copysign(attempt.rate) } else { 0.0 };
        let at = |place: usize| self.history[place % HISTORY];
        let retuned = |place: usize| at(place) + tilt * (at(place - 1) - at(place + 1));
        let [early, on_time, late]: [[Complex64; CHIPS]; 3] =
            [first - 2, first, first + 2].map(|start| {
                let mut phasor = Complex64::cis(-TAU * attempt.phase) / turn;
                std::array::from_fn(|i| {
                    phasor *= turn;
                    retuned(start + 4 * i) * phasor
                })
            });
        let correlate = |chips: &[Complex64; CHIPS], symbol: usize| -> Complex64 {
            chips
                .iter()
                .zip(&self.references[symbol])
                .map(|(chip, reference)| chip * reference)
                .sum()
        };
        let candidates = (0..if attempt.training > 0 { 1 } else { SYMBOLS })
            .rev()
            .map(|s| (s, correlate(&on_time, s).re));
        let (symbol, strength) = candidates.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();

        let (correlation, [phase_gain, rate_gain, timing_gain]) =
            (correlate(&on_time, symbol), self.gains[attempt.step]);
        let error = correlation.arg() / TAU;
        let lateness = ((correlate(&late, symbol) - correlate(&early, symbol)).re / TIMING_SLOPE)
            .clamp(-2.0, 2.0);
        attempt.phase = (attempt.phase + CHIPS as f64 * attempt.rate + phase_gain * error).fract();
        attempt.rate += rate_gain * error / CHIPS as f64;
        attempt.place += SYMBOL + timing_gain * (lateness - (attempt.place.fract() - 0.5));
        if attempt.step > 0 || correlation.norm() > FAINT {
            attempt.step = (attempt.step + 1).min(LOOP_STEPS - 1);
        }
        (symbol, strength)
    }

    fn next_symbol(&mut self, mut attempt: Attempt, events: &mut Vec<Event>) {
        let (had_preamble, had_frame, had_lock) =
            (self.deframer.in_preamble(), self.deframer.in_frame(), self.deframer.locked());
        let (symbol, strength) = self.demodulate(&mut attempt);
        let finished = self.deframer.push(symbol as u8, strength < WEAK, strength > PRESENT);
        events.extend((self.deframer.in_preamble() && !had_preamble).then_some(Event::Preamble));
        if self.deframer.in_frame() && !had_frame {
            let sample = (attempt.place - HISTORY as f64 - 0.5) / 2.0 - PULSE_TO_PEAK;
            self.frame_start = sample.round() as i64 - (HEADER_SYMBOLS * SAMPLES_PER_SYMBOL) as i64;
        }
        self.report(finished, attempt.rate, events);
        self.reading = self.level.reading();

        let is_stray = attempt.training == 0 && (symbol != 0 || strength <= PRESENT);
        attempt.confirmed = strength > CONFIRMED;
        attempt.training = attempt.training.saturating_sub(1);
        self.attempt = Some(attempt);
        if (is_stray || had_lock) && !self.deframer.locked() {
            (self.attempt, self.search.best) = (None, 0.0);
        }
    }

    fn report(&self, finished: Option<(Vec<u8>, bool)>, rate: f64, events: &mut Vec<Event>) {
        let (sample, cfo_hz, reading) = (self.frame_start, rate * CHIP_RATE, self.reading);
        let frame = |(bytes, ok)| Frame {
            bytes,
            ok,
            sample,
            cfo_hz,
            rssi_dbfs: reading.rssi_dbfs(),
            lqi: reading.lqi(),
            corrected: None,
            channel: 0,
        };
        events.extend(finished.map(frame).map(Event::Frame));
    }
}

impl Model for CoherentModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let filtered = self.level.filter(self.blocker.centre(sample));
        self.history[self.head % HISTORY] = filtered;
        self.history[(self.head + 1) % HISTORY] = self.level.midpoint();
        self.head += 2;

        let is_locked = self.deframer.locked();
        if !is_locked {
            self.gain_at_lock = self.level.gain;
        }
        let is_peak =
            self.search.step(filtered, is_locked && self.level.gain > LOUDER * self.gain_at_lock);
        let is_sure = is_locked || self.attempt.is_some_and(|attempt| attempt.confirmed);
        let needed = if is_sure { DOMINANT.max(self.threshold) } else { self.threshold };
        if is_peak && self.search.best > needed {
            let cut = self.deframer.abort();
            self.report(cut, self.attempt.map_or(0.0, |attempt| attempt.rate), events);
            self.attempt = Some(Attempt {
                place: self.head as f64 + 0.5 - SYMBOL * REPLAYED_SYMBOLS as f64,
                phase: 0.0,
                rate: self.search.offset_hz() / CHIP_RATE,
                step: 0,
                training: TRAINING_SYMBOLS,
                patience: PATIENCE,
                confirmed: false,
            });
        }
        match &mut self.attempt {
            Some(attempt) if attempt.patience > 0 => attempt.patience -= 1,
            &mut Some(attempt) if attempt.place + SYMBOL <= self.head as f64 => {
                self.next_symbol(attempt, events)
            }
            _ => {}
        }
    }
}
