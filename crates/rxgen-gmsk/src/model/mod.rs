//! The coherent GMSK receiver in floating point. Times are in bits, and angles in turns.

mod alarm;
mod detector;
mod filters;
mod lock;
mod loops;
mod resampler;
mod search;

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_link::{Framing, Reader, Received, Signal};
use rxgen_receiver::{Drive, Event, Frame, Model, Track};

use self::alarm::Alarm;
use self::filters::{DEPTH_BITS, Filters, Point};
use self::lock::Lock;
use self::loops::Loop;
use self::resampler::Resampler;
use self::search::{Estimate, Search};
use crate::method::{Method, UNIT_GAIN};
use crate::ports::CARRIER_BANDWIDTH;

/// The soft bit of a clean signal, and the largest.
const SOFT_SCALE: f64 = 32.0;
const LARGEST_SOFT: f64 = 127.0;
/// The link quality is the lock metric in eighths of a soft bit's unit.
const LQI_SCALE: f64 = 8.0 * SOFT_SCALE;

/// A frame's level is taken this many bits before it opens, so that the shortest has not yet ended.
const SETTLED_BITS: usize = 16;

/// What a frame keeps from its opening bits.
struct Header {
    sample: i64,
    rssi_dbfs: f64,
    cfo_hz: f64,
    lqi: u8,
}

pub struct CostasModel {
    method: Method,
    search: Search,
    resampler: Resampler,
    filters: Filters,
    carrier: Loop,
    /// A burst's phase, which is taken out after the filters.
    origin: f64,
    timing: Loop,
    /// The U before this block, then V and U in turn.
    block: Vec<Complex64>,
    previous_projection: f64,
    lock: Lock,
    alarm: Option<Alarm>,
    /// The level at each sample that the loops have yet to take, oldest first.
    levels_dbfs: VecDeque<f64>,
    /// The level in the window that last set the loops.
    found_dbfs: f64,
    reader: Option<Box<dyn Reader<Header>>>,
}

impl CostasModel {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            search: Search::new(method),
            resampler: Resampler::new(method.look_ahead()),
            filters: Filters::new(method),
            carrier: Loop::new(method, method.carrier_bandwidth_hz),
            origin: 0.0,
            timing: Loop::new(method, method.timing_bandwidth_hz),
            block: vec![Complex64::ZERO],
            previous_projection: 0.0,
            lock: Lock::new(method),
            alarm: method.has_alarm().then(|| Alarm::new(method)),
            levels_dbfs: vec![0.0; method.look_ahead() + 1 + SETTLED_BITS * method.samples_per_bit]
                .into(),
            found_dbfs: 0.0,
            reader: method.framing.map(Framing::reader),
        }
    }

    fn samples_per_bit(&self) -> f64 {
        self.method.samples_per_bit as f64
    }

    /// Where in the input the next sample of the recovered clock lies.
    fn position(&self) -> f64 {
        self.filters.samples as f64 + self.timing.phase * self.samples_per_bit()
    }

    fn cfo_hz(&self) -> f64 {
        self.carrier.rate * self.samples_per_bit() * self.method.bitrate
    }

    fn in_frame(&self) -> bool {
        self.reader.as_ref().is_some_and(|reader| reader.is_locked())
    }

    fn is_alarmed(&self) -> bool {
        self.alarm.as_ref().is_some_and(Alarm::is_raised)
    }

    /// One sample of the recovered clock.
    fn track(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let rotated = sample * Complex64::cis(-TAU * self.carrier.phase);
        self.carrier.phase = (self.carrier.phase + self.carrier.rate).rem_euclid(1.0);
        self.timing.phase += self.timing.rate;
        match self.filters.push(rotated) {
            Some(Point::V(point)) => self.block.push(point),
            Some(Point::U(point)) => self.on_bit(point, events),
            None => {}
        }
    }

    fn on_bit(&mut self, point: Complex64, events: &mut Vec<Event>) {
        let is_upper = point.re * self.block[self.block.len() - 2].re < 0.0;
        self.block.push(point);
        let upright = point * Complex64::cis(-TAU * self.origin);
        if let Some(alarm) = &mut self.alarm {
            alarm.push(point);
        }
        if let Some(estimate) =
            self.lock.push(upright, is_upper, self.in_frame(), self.is_alarmed())
        {
            self.load(estimate);
        }
        if self.lock.is_crossed() {
            self.carrier.phase += 0.25;
        }
        events.push(Event::Track(Track {
            point: SOFT_SCALE * upright,
            phase_turns: (self.carrier.phase + self.origin).rem_euclid(1.0),
            cfo_hz: self.cfo_hz(),
            timing_bits: self.timing.phase.rem_euclid(1.0),
            locked: self.lock.locked,
        }));
        if !self.method.is_bursty() {
            self.decide(point.re, 0, events);
        }
        if self.block.len() > 2 * self.method.block {
            let block = std::mem::replace(&mut self.block, vec![point]);
            if self.method.is_bursty() {
                self.follow_burst(&block, events);
            } else {
                self.follow_stream(&block);
            }
        }
    }

    /// Starts the loops from the search's estimate. The timing goes there the shorter way round.
    fn load(&mut self, estimate: Estimate) {
        self.carrier.rate = estimate.frequency / self.samples_per_bit();
        self.timing.rate = 0.0;
        self.timing.phase += (estimate.boundary - self.timing.phase + 0.5).rem_euclid(1.0) - 0.5;
        self.found_dbfs = estimate.rssi_dbfs;
    }

    fn follow_stream(&mut self, block: &[Complex64]) {
        if self.lock.is_closed() {
            let measurement = detector::measure(block, 0.0, self.method.passes);
            self.carrier.phase += self.carrier.nudge(measurement.carrier, true);
            self.timing.phase += self.timing.nudge(measurement.timing, true);
        }
    }

    /// A burst's bits are decided here, from the last pass over their own block.
    fn follow_burst(&mut self, block: &[Complex64], events: &mut Vec<Event>) {
        let in_frame = self.in_frame();
        let start = if in_frame { self.origin } else { detector::scout(block, self.origin) };
        let measurement = detector::measure(block, start, self.method.passes);
        self.origin += self.carrier.nudge(measurement.carrier - self.origin, in_frame);
        if in_frame {
            self.timing.phase += self.timing.nudge(measurement.timing, false);
        }
        for (age, projection) in measurement.projections.into_iter().rev().enumerate().rev() {
            self.decide(projection, age as i64, events);
        }
    }

    /// Takes the real projection of the bit boundary `age` bits before the last.
    fn decide(&mut self, projection: f64, age: i64, events: &mut Vec<Event>) {
        let previous = std::mem::replace(&mut self.previous_projection, projection);
        let soft = match self.method.precoded {
            true if (self.filters.bits - age) % 4 < 2 => projection,
            true => -projection,
            false => projection.abs().min(previous.abs()).copysign(projection * previous),
        };
        let Some(framing) = self.method.framing else {
            let scaled = (soft * SOFT_SCALE).round().clamp(-LARGEST_SOFT, LARGEST_SOFT);
            return events.push(Event::SoftBit(scaled as i8));
        };
        let lag_bits = DEPTH_BITS + age as f64 + framing.opening_bits() as f64;
        let (cfo_hz, lqi) = (self.cfo_hz(), (self.lock.quality() * LQI_SCALE) as u8);
        let header = Header {
            cfo_hz,
            lqi,
            sample: (self.position() - lag_bits * self.samples_per_bit()).round() as i64,
            rssi_dbfs: if self.method.is_bursty() { self.found_dbfs } else { self.levels_dbfs[0] },
        };
        let (faded, alarmed) = (self.lock.is_fading(), self.is_alarmed());
        // Both at once mean that a strong signal is gone, long before the lock is.
        let signal =
            Signal { found: self.lock.is_closed() && !(faded && alarmed), faded: faded || alarmed };
        let ended = self.reader.as_mut().and_then(|reader| reader.push_soft(soft, signal, header));
        if let Some(Received { header, bytes, ok, corrected }) = ended {
            let Header { sample, rssi_dbfs, .. } = header;
            // A coded frame ends after its signal.
            let (cfo_hz, lqi) =
                if framing.coded().is_some() { (header.cfo_hz, header.lqi) } else { (cfo_hz, lqi) };
            events.push(Event::Frame(Frame {
                bytes,
                ok,
                sample,
                cfo_hz,
                rssi_dbfs,
                lqi,
                corrected,
                channel: 0,
            }));
        }
    }
}

impl Model for CostasModel {
    fn drive(&mut self, Drive { control, value }: Drive) {
        let (steered, usual_hz) = match control {
            CARRIER_BANDWIDTH => (&mut self.carrier, self.method.carrier_bandwidth_hz),
            _ => (&mut self.timing, self.method.timing_bandwidth_hz),
        };
        steered.gain = match value {
            0 => usual_hz / self.method.hz_per_gain(),
            _ => f64::from(value) / UNIT_GAIN,
        };
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let is_following = self.lock.locked && !self.method.is_bursty();
        self.search.follow(if is_following {
            self.carrier.rate * self.samples_per_bit()
        } else {
            0.0
        });
        let (levelled, estimate) = self.search.step(sample);
        self.levels_dbfs.pop_front();
        self.levels_dbfs.push_back(self.search.rssi_dbfs());
        self.resampler.push(levelled);
        if estimate.is_some() {
            self.lock.pending = estimate;
            events.extend((!self.lock.is_closed()).then_some(Event::Preamble));
        }
        while let Some(sample) = self.resampler.take(self.position()) {
            self.track(sample, events);
        }
    }
}
