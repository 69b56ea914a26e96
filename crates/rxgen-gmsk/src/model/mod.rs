//! The coherent GMSK receiver in floating point. Times are in bits, and angles in turns.

mod deframer;
mod detector;
mod search;

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::Complex64;

use self::deframer::Deframer;
use self::search::{Estimate, Search};
use super::method::{Framing, Method};
use crate::ports::{CARRIER_BANDWIDTH, UNIT_GAIN};
use rxgen_receiver::{Drive, Event, Frame, Model, Track};

/// The soft bit of a clean signal.
const SOFT_SCALE: f64 = 32.0;
/// Shares of a clean signal's lock metric at which the lock is gained and lost.
const LOCK_LEVELS: [f64; 2] = [0.2, 0.08];
/// Equal tones in a row that are taken for a bare carrier.
const LONGEST_RUN: u32 = 32;

/// A second-order loop.
#[derive(Default)]
struct Loop {
    gain: f64,
    /// For each sample, over the gain squared.
    integral_gain: f64,
    phase: f64,
    /// For each sample.
    rate: f64,
}

impl Loop {
    fn new(method: Method, bandwidth_hz: f64) -> Self {
        let divisor = method.damping_ratio() * method.block * method.samples_per_bit;
        Self {
            gain: bandwidth_hz / method.hz_per_gain(),
            integral_gain: 1.0 / divisor as f64,
            ..Self::default()
        }
    }

    /// Returns the step in phase.
    fn nudge(&mut self, error: f64, integrate: bool) -> f64 {
        if integrate {
            self.rate += self.gain.powi(2) * self.integral_gain * error;
        }
        self.gain * error
    }
}

pub struct CostasModel {
    method: Method,
    taps: Vec<f64>,
    /// Of the frequency and the level equaliser.
    coefficients: [f64; 2],
    clean_metric: f64,
    search: Search,
    estimate: Option<Estimate>,
    /// The levelled input, oldest first, and the number of the oldest.
    input: VecDeque<Complex64>,
    first_input: i64,
    /// Samples taken on the recovered clock.
    taken: i64,
    /// The rotator's and the matched filter's outputs, newest first.
    rotated: VecDeque<Complex64>,
    filtered: VecDeque<Complex64>,
    bits: i64,
    carrier: Loop,
    /// A burst's phase, which is taken out after the filters.
    origin: f64,
    timing: Loop,
    /// The U before this block, then V and U in turn.
    block: Vec<Complex64>,
    previous_projection: f64,
    /// The last tones, newest lowest.
    tones: u64,
    /// The lock metric over 512 bits and over 64.
    metrics: [f64; 2],
    /// Bits for which the last estimate keeps the loops closed.
    patience: usize,
    locked: bool,
    rssi_dbfs: f64,
    deframer: Deframer,
}

impl CostasModel {
    pub fn new(method: Method) -> Self {
        let taps = method.matched_taps();
        let energy: f64 = taps.iter().map(|tap| tap * tap).sum();
        Self {
            method,
            rotated: vec![Complex64::ZERO; taps.len()].into(),
            taps: taps.iter().map(|tap| tap / energy).collect(),
            coefficients: [method.frequency_coefficient(), method.level_coefficient()],
            clean_metric: method.clean_lock_metric(),
            search: Search::new(method),
            estimate: None,
            input: vec![Complex64::ZERO; 16].into(),
            first_input: -16,
            taken: 0,
            filtered: vec![Complex64::ZERO; 9].into(),
            bits: 0,
            carrier: Loop::new(method, method.carrier_bandwidth_hz),
            timing: Loop::new(method, method.timing_bandwidth_hz),
            origin: 0.0,
            block: vec![Complex64::ZERO],
            previous_projection: 0.0,
            tones: 0,
            metrics: [0.0; 2],
            patience: 0,
            locked: false,
            rssi_dbfs: 0.0,
            deframer: Deframer::new(method.framing),
        }
    }

    fn samples_per_bit(&self) -> f64 {
        self.method.samples_per_bit as f64
    }

    /// Where in the input the next sample of the recovered clock lies.
    fn position(&self) -> f64 {
        self.taken as f64 + self.timing.phase * self.samples_per_bit()
    }

    /// The input at the next instant, by cubic interpolation, if it has arrived.
    fn resample(&mut self) -> Option<Complex64> {
        let place = (self.position() - self.first_input as f64).max(1.0);
        let (index, x) = (place as usize, place.fract());
        if index + 2 + self.method.look_ahead() >= self.input.len() {
            return None;
        }
        let weights = [
            -x * (x - 1.0) * (x - 2.0) / 6.0,
            (x * x - 1.0) * (x - 2.0) / 2.0,
            -x * (x + 1.0) * (x - 2.0) / 2.0,
            x * (x * x - 1.0) / 6.0,
        ];
        let sample = self.input.range(index - 1..).zip(weights).map(|(z, weight)| z * weight).sum();
        let spent = index.saturating_sub(16);
        self.input.drain(..spent);
        self.first_input += spent as i64;
        Some(sample)
    }

    /// One sample of the recovered clock: the rotator, the filters and the tilt.
    fn track(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.rotated.pop_back();
        self.rotated.push_front(sample * Complex64::cis(-TAU * self.carrier.phase));
        self.carrier.phase = (self.carrier.phase + self.carrier.rate).rem_euclid(1.0);
        self.timing.phase += self.timing.rate;
        let half_bit = self.method.samples_per_bit as i64 / 2;
        let (is_due, is_boundary) = (self.taken % half_bit == 0, self.taken / half_bit % 2 == 1);
        self.taken += 1;
        if !is_due {
            return;
        }
        self.filtered.pop_back();
        self.filtered.push_front(self.rotated.iter().zip(&self.taps).map(|(z, tap)| z * tap).sum());
        let (reach, coefficient) =
            if is_boundary { (4, self.coefficients[1]) } else { (2, self.coefficients[0]) };
        let equalised =
            self.filtered[4] - coefficient * (self.filtered[4 - reach] + self.filtered[4 + reach]);
        let time = self.bits as f64 - if is_boundary { 0.0 } else { 0.5 };
        let point = equalised * Complex64::cis(TAU * (time % 4.0) / 4.0);
        self.block.push(point);
        if is_boundary {
            self.bits += 1;
            self.on_bit(point, events);
        }
    }

    fn on_bit(&mut self, point: Complex64, events: &mut Vec<Event>) {
        self.supervise(point);
        let (phase_turns, timing_bits) =
            ((self.carrier.phase + self.origin).rem_euclid(1.0), self.timing.phase.rem_euclid(1.0));
        let track = Track {
            point: point * Complex64::from_polar(SOFT_SCALE, -TAU * self.origin),
            phase_turns,
            cfo_hz: self.cfo_hz(),
            timing_bits,
            locked: self.locked,
        };
        events.push(Event::Track(track));
        if !self.method.is_bursty() {
            self.decide(point.re, 0, events);
        }
        if self.block.len() <= 2 * self.method.block {
            return;
        }
        let is_bursty = self.method.is_bursty();
        let is_tracking = if is_bursty { self.deframer.in_frame() } else { self.is_closed() };
        let block = std::mem::replace(&mut self.block, vec![point]);
        let start = if is_bursty && !is_tracking {
            detector::scout(&block, self.origin)
        } else {
            self.origin
        };
        let measurement = detector::measure(&block, start, self.method.passes);
        if is_bursty {
            self.origin += self.carrier.nudge(measurement.carrier - self.origin, is_tracking);
        } else if is_tracking {
            self.carrier.phase += self.carrier.nudge(measurement.carrier, true);
        }
        if is_tracking {
            self.timing.phase += self.timing.nudge(measurement.timing, !is_bursty);
        }
        if self.method.is_bursty() {
            for (age, projection) in measurement.projections.into_iter().rev().enumerate().rev() {
                self.decide(projection, age as i64, events);
            }
        }
    }

    fn is_closed(&self) -> bool {
        self.locked || self.patience > 0
    }

    fn cfo_hz(&self) -> f64 {
        self.carrier.rate * self.samples_per_bit() * self.method.bitrate
    }

    /// The lock indicator, and the hand-over of the frequency from the search to the loops.
    fn supervise(&mut self, point: Complex64) {
        let is_upper = point.re * self.block[self.block.len() - 3].re < 0.0;
        self.tones = self.tones << 1 | u64::from(is_upper);
        let run = |distance: u32| (self.tones ^ self.tones >> distance).trailing_zeros();
        let point = point * Complex64::cis(-TAU * self.origin);
        let metric = if run(1) > LONGEST_RUN {
            0.0
        } else {
            (point.re.abs() - point.im.abs()) / self.clean_metric
        };
        // Equal data is no sign of fading.
        let is_idling = self.locked && run(2) > LONGEST_RUN / 2 && point.re.abs() > 0.25;
        self.metrics[0] += (metric - self.metrics[0]) / 512.0;
        self.metrics[1] += if is_idling { 0.0 } else { (metric - self.metrics[1]) / 64.0 };
        self.patience = self.patience.saturating_sub(1);
        let ([slow, fast], [gained, lost]) = (self.metrics, LOCK_LEVELS);
        let is_wanted = if self.method.is_bursty() {
            self.locked = self.deframer.in_frame();
            !self.locked
        } else {
            self.locked =
                if self.locked { slow > lost } else { self.patience > 0 && slow > gained };
            let is_promising = self.locked || self.patience > 0 && fast > gained;
            self.estimate = self.estimate.filter(|_| !is_promising);
            true
        };
        if let Some(estimate) = self.estimate.take_if(|_| is_wanted) {
            self.carrier.rate = estimate.frequency / self.samples_per_bit();
            self.timing.rate = 0.0;
            self.timing.phase +=
                (estimate.boundary - self.timing.phase + 0.5).rem_euclid(1.0) - 0.5;
            self.patience = if self.method.is_bursty() { 512 } else { 2048 };
            self.rssi_dbfs = estimate.rssi_dbfs;
        }
    }

    /// Takes the real projection of the bit boundary `age` bits before the last.
    fn decide(&mut self, projection: f64, age: i64, events: &mut Vec<Event>) {
        let previous = std::mem::replace(&mut self.previous_projection, projection);
        let soft = match self.method.precoded {
            true if (self.bits - age) % 4 < 2 => projection,
            true => -projection,
            false => projection.abs().min(previous.abs()).copysign(projection * previous),
        };
        if self.method.framing == Framing::None {
            return events
                .push(Event::SoftBit((soft * SOFT_SCALE).round().clamp(-127.0, 127.0) as i8));
        }
        if !self.method.is_bursty() {
            self.rssi_dbfs = self.search.rssi_dbfs();
        }
        // The filters are 3.5 bits deep.
        let bit_end = self.position() - (3.5 + age as f64) * self.samples_per_bit();
        let conditions = deframer::Conditions {
            armed: self.is_closed(),
            fading: self.metrics[1] < LOCK_LEVELS[1],
            header: Frame {
                bytes: Vec::new(),
                ok: true,
                sample: (bit_end - 32.0 * self.samples_per_bit()).round() as i64,
                cfo_hz: self.cfo_hz(),
                rssi_dbfs: self.rssi_dbfs,
                lqi: 0,
            },
        };
        if let Some(frame) = self.deframer.push(soft < 0.0, conditions) {
            let lqi = (self.metrics[1] * self.clean_metric * SOFT_SCALE * 8.0) as u8;
            events.push(Event::Frame(Frame { cfo_hz: self.cfo_hz(), lqi, ..frame }));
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
        let (levelled, estimate) = self.search.step(sample);
        self.input.push_back(levelled);
        if estimate.is_some() {
            self.estimate = estimate;
            events.extend((self.patience == 0 && !self.locked).then_some(Event::Preamble));
        }
        while let Some(sample) = self.resample() {
            self.track(sample, events);
        }
    }
}
