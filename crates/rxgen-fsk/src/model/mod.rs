//! The FSK receiver in floating point.

mod acquisition;
mod bit_clock;
mod detector;
mod history;

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_front_end::model::Filter;
use rxgen_link::{Reader, Received, Signal};
use rxgen_receiver::{Event, Frame, Model, Track};

use self::acquisition::{Acquisition, Estimate};
use self::bit_clock::BitClock;
use self::detector::Detector;
use self::history::History;
use crate::channel_filter;
use crate::method::{FADE_BITS, Method};

/// The coherence by which an estimate must beat the kept one, once a preamble is recognised.
const MARGIN: f64 = 0.125;
/// Bits over which the kept coherence fades until then.
const AGEING_BITS: f64 = 32.0;
/// Bits within which the mean level follows: between packets, and during one.
const FAST_LEVEL_BITS: usize = 2;
const SLOW_LEVEL_BITS: usize = 16;
/// Bits within which a filter follows its tone.
const TRIM_BITS: f64 = 24.0;
/// The input's amplitude at 0 dBFS.
const FULL_SCALE: f64 = 32768.0;
/// The usual energy of a tone, on the monitor's scale.
const MONITOR_ENERGY: f64 = 64.0;

pub struct FskModel {
    method: Method,
    channel_filter: Option<Filter>,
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
    /// Its header is the frame as known at its start, with no bytes.
    reader: Box<dyn Reader<Frame>>,
    faint_bits: usize,
}

impl FskModel {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            channel_filter: channel_filter::shape(method).as_ref().map(Filter::resampler),
            count: 0,
            acquisition: Acquisition::new(method),
            best: Estimate::default(),
            trims: [0.0; 2],
            behind: History::new(method.look_ahead()),
            level: 0.0,
            detector: Detector::new(method),
            clock: BitClock::new(method),
            reader: method.framing.reader(),
            faint_bits: 0,
        }
    }

    /// A preamble or a packet is being received.
    fn is_engaged(&self) -> bool {
        self.reader.is_hunting() || self.reader.is_locked()
    }

    /// Keeps the estimate from the window that held the most preamble.
    fn consider(&mut self, estimate: Estimate) {
        if self.reader.is_locked() {
            return;
        }
        let margin = if self.is_engaged() { MARGIN } else { 0.0 };
        if estimate.coherence >= self.best.coherence + margin || !self.method.has_preamble() {
            self.best = estimate;
        } else if !self.is_engaged() {
            self.best.coherence *= 1.0 - 1.0 / AGEING_BITS;
        }
    }

    /// The sample over the usual amplitude, limited to twice that.
    fn weighed(&mut self, sample: Complex64) -> Complex64 {
        let bits = if self.reader.is_locked() { SLOW_LEVEL_BITS } else { FAST_LEVEL_BITS };
        let excess = sample.norm().max(1.0).log2() - self.level;
        self.level += excess / (bits * self.method.samples_per_bit()) as f64;
        sample / sample.norm().max(1.0) * excess.min(1.0).exp2()
    }

    fn follow(&mut self, tone: bool) {
        let limit = 1.0 / self.method.samples_per_bit() as f64;
        let step = self.detector.frequency_error(tone) / TRIM_BITS;
        for (each, trim) in [false, true].into_iter().zip(&mut self.trims) {
            if !self.reader.is_locked() {
                *trim = 0.0;
            } else if each == tone || !self.method.is_wide() {
                *trim = (*trim + step).clamp(-limit, limit);
            }
        }
    }

    fn take_bit(&mut self, tone: bool, events: &mut Vec<Event>) {
        self.follow(tone);
        let (was_tracking, was_engaged) = (self.reader.is_locked(), self.is_engaged());
        self.faint_bits = match (was_tracking, self.detector.is_faint()) {
            (false, _) => 0,
            (true, true) => self.faint_bits + 1,
            (true, false) => self.faint_bits.saturating_sub(1),
        };
        let rate = self.method.samples_per_second();
        let tracked_hz = rate * (self.best.turns + (self.trims[0] + self.trims[1]) / 2.0);
        let header = Frame {
            bytes: Vec::new(),
            ok: true,
            sample: self.count - self.method.header_lag() as i64,
            cfo_hz: tracked_hz,
            rssi_dbfs: 20.0 * (self.level.exp2() / FULL_SCALE).log10(),
            lqi: (f64::from(u8::MAX) * self.best.coherence) as u8,
            corrected: None,
            channel: 0,
        };
        let found = self.best.coherence > self.method.threshold();
        let ended =
            self.reader.push(tone, Signal { found, faded: self.faint_bits >= FADE_BITS }, header);
        if self.is_engaged() && !was_engaged {
            events.push(Event::Preamble);
        }
        if self.reader.is_renewed() {
            self.clock.restart();
        }
        let [lower, upper] = self.detector.energies();
        events.push(Event::Track(Track {
            point: MONITOR_ENERGY * Complex64::new(upper, lower),
            phase_turns: (self.behind.oldest().arg() / TAU).rem_euclid(1.0),
            cfo_hz: tracked_hz,
            timing_bits: self.clock.instant(self.count),
            locked: self.reader.is_locked(),
        }));
        if let Some(Received { header, bytes, ok, corrected }) = ended {
            // Without a preamble, the offset is best known at the end.
            let cfo_hz = if self.method.has_preamble() { header.cfo_hz } else { tracked_hz };
            events.push(Event::Frame(Frame { bytes, ok, cfo_hz, corrected, ..header }));
        }
        if was_tracking && !self.reader.is_locked() {
            self.best.coherence = 0.0;
        }
    }
}

impl Model for FskModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let filtered =
            self.channel_filter.as_mut().map_or(Some(sample), |filter| filter.step(sample));
        let Some(sample) = filtered else { return };
        self.count += 1;
        if let Some(estimate) = self.acquisition.push(sample) {
            self.consider(estimate);
        }
        let late = self.behind.push(sample);
        let weighed = self.weighed(late);
        let soft = self.detector.push(weighed, self.best.turns, self.trims);
        if let Some(tone) = self.clock.push(soft, self.is_engaged()) {
            self.take_bit(tone, events);
        }
    }
}
