//! The sequence demodulator in floating point. Angles are in turns, and frequencies in cycles a bit.

mod detector;
mod search;
mod tuner;

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_link::hdlc::FLAG_BITS;
use rxgen_link::{Framing, Reader, Received, Signal};
use rxgen_receiver::{Event, Frame, Model};

use self::detector::Detector;
use self::search::Search;
use self::tuner::{STEP, Tuner};
use super::plan::*;

/// The input's amplitude at 0 dBFS.
const FULL_SCALE: f64 = 32768.0;

pub struct SequenceModel {
    bitrate: f64,
    snr_offset_db: f64,
    /// The last samples, newest first, and the number of all.
    input: VecDeque<Complex64>,
    samples: i64,
    search: Search,
    /// The mean offset of good frames.
    crystal: Option<f64>,
    burst: Burst,
    /// Its offset and its SNR in dB at each of the last bits, oldest first. A frame takes those from
    /// before its closing flag, since its end is decided only after its signal.
    measures: VecDeque<(f64, f64)>,
    tuner: Tuner,
    detector: Detector,
    /// A frame keeps its first sample.
    reader: Box<dyn Reader<i64>>,
}

/// What is known of the burst that is being received.
#[derive(Default)]
struct Burst {
    /// In steps.
    tuning: i64,
    age: usize,
    /// The filtered samples of this bit.
    window: Vec<Complex64>,
    /// The last envelope, and the leaky sums of it and of its changes.
    envelope: f64,
    level: f64,
    roughness: f64,
    rssi_dbfs: f64,
    /// The mean offset from the tuning.
    rate: f64,
}

impl Burst {
    fn measure(&mut self, envelope: f64) {
        let change = (envelope - std::mem::replace(&mut self.envelope, envelope)).abs();
        if self.age == LEVEL_AGE {
            self.rssi_dbfs = 20.0 * (self.level.max(1.0) / level_gain() / FULL_SCALE).log10();
        }
        if self.age >= METERED_AGE {
            self.level += envelope - scaled(self.level, METER_BITS);
            self.roughness += change - scaled(self.roughness, METER_BITS);
        }
    }

    fn gains(&self) -> Gains {
        match self.age {
            GAUGED_AGE.. if self.roughness <= scaled(self.level, CLEAN_BITS) => AGILE,
            OLDEST_AGE => STEADY,
            _ => SETTLING,
        }
    }

    fn offset(&self) -> f64 {
        self.tuning as f64 * STEP + self.rate
    }
}

fn scaled(value: f64, bits: usize) -> f64 {
    value / f64::from(1 << bits)
}

/// To within half a turn of 0.
fn wrapped(turns: f64) -> f64 {
    turns - turns.round()
}

impl SequenceModel {
    pub fn new(bitrate: f64) -> Self {
        Self {
            bitrate,
            snr_offset_db: snr_offset_db(),
            input: vec![Complex64::ZERO; BURST_DELAY + 1].into(),
            samples: 0,
            search: Search::default(),
            crystal: None,
            burst: Burst { age: OLDEST_AGE, ..Burst::default() },
            measures: vec![(0.0, 0.0); FLAG_BITS + 1].into(),
            tuner: Tuner::default(),
            detector: Detector::default(),
            reader: Framing::Ais.reader(),
        }
    }

    fn on_bit(&mut self, phase: f64, events: &mut Vec<Event>) {
        let burst = &mut self.burst;
        burst.age = OLDEST_AGE.min(burst.age + 1);
        let gains = (!FRESH_AGES.contains(&burst.age)).then(|| burst.gains());
        let (tone, rate) = self.detector.push(phase, gains);
        if burst.age > *FRESH_AGES.end() {
            burst.rate += scaled(rate - burst.rate, OFFSET_MEAN_BITS);
        }
        let snr_db = 20.0 * (burst.level / burst.roughness).log10() + self.snr_offset_db;
        self.measures.pop_front();
        self.measures.push_back((burst.offset(), snr_db));
        // The window is centred half a bit back, on the start of its newest tone.
        let lag_bits = Framing::Ais.opening_bits() - 1 + DECISION_DEPTH;
        let lag = BURST_DELAY + FILTER_DELAY + lag_bits * SAMPLES_PER_BIT + SAMPLES_PER_BIT / 2;
        let signal = Signal { found: burst.age < OLDEST_AGE, faded: false };
        if let Some(received) = self.reader.push(tone, signal, self.samples - lag as i64) {
            self.report(received, events);
        }
    }

    fn report(&mut self, received: Received<i64>, events: &mut Vec<Event>) {
        let (offset, snr_db) = self.measures[0];
        if received.ok {
            let is_near = |mean: &f64| (offset - mean).abs() < REACHES[1] as f64 * STEP;
            let moved = |mean: f64| mean + scaled(offset - mean, CRYSTAL_MEAN_BITS);
            self.crystal = Some(self.crystal.filter(is_near).map_or(offset, moved));
        }
        events.push(Event::Frame(Frame {
            bytes: received.bytes,
            ok: received.ok,
            sample: received.header,
            cfo_hz: offset * self.bitrate,
            rssi_dbfs: self.burst.rssi_dbfs,
            lqi: (snr_db / SNR_STEP_DB).round() as u8,
            corrected: None,
            channel: 0,
        }));
    }
}

impl Model for SequenceModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.input.pop_back();
        self.input.push_front(sample);
        self.samples += 1;

        let crystal = (self.crystal.unwrap_or(0.0) / STEP).round() as i64;
        let busy = self.burst.age < OLDEST_AGE || self.reader.is_locked();
        if let Some(tuning) = self.search.push(sample, self.input[SEARCH_DELAY], crystal, busy) {
            events.extend((self.burst.age == OLDEST_AGE).then_some(Event::Preamble));
            // The last frame may still be on its way out.
            let Burst { level, roughness, rssi_dbfs, .. } = self.burst;
            self.burst = Burst { tuning, level, roughness, rssi_dbfs, ..Burst::default() };
        }

        let filtered = self.tuner.push(self.input[BURST_DELAY], self.burst.tuning);
        self.burst.window.push(filtered);
        if self.burst.window.len() == SAMPLES_PER_BIT / 2 {
            self.burst.measure(filtered.norm());
        }
        if self.burst.window.len() == SAMPLES_PER_BIT {
            let sum: Complex64 = self.burst.window.drain(..).sum();
            self.on_bit(sum.arg() / TAU, events);
        }
        if self.burst.age == METERED_AGE - 1 {
            (self.burst.level, self.burst.roughness) = (0.0, 0.0);
        }
    }
}
