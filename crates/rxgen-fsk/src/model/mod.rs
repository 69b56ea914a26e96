//! The FSK receiver in floating point.

mod acquisition;
mod afc;
mod bit_clock;
mod decider;
mod detector;
mod history;
mod sequence;
mod tone_filter;

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_front_end::model::Filter;
use rxgen_link::{Reader, Received, Signal};
use rxgen_receiver::{Event, Frame, Model, Track};

use self::acquisition::Acquisition;
use self::afc::Afc;
use self::bit_clock::BitClock;
use self::decider::{Conditions, Decider, Decision};
use self::detector::ToneDetector;
use self::history::History;
use self::sequence::SequenceDetector;
use crate::loops::{SCATTER_SAMPLES, firm_scatter};
use crate::method::{Detection, FADE_BITS, Method};
use crate::{channel_filter, trellis};

/// Bits within which the mean level follows: between packets, and during one.
const FAST_LEVEL_BITS: usize = 2;
const SLOW_LEVEL_BITS: usize = 16;
/// The input's amplitude at 0 dBFS.
const FULL_SCALE: f64 = 32768.0;
/// The usual energy of a tone, on the monitor's scale.
const MONITOR_ENERGY: f64 = 64.0;

pub struct FskModel {
    method: Method,
    channel_filter: Option<Filter>,
    count: i64,
    acquisition: Acquisition,
    afc: Afc,
    behind: History,
    /// The mean of the logarithm of the amplitude, in octaves: at the input, and at the detector.
    level_ahead: f64,
    level: f64,
    /// The mean distance from that level, and its limit for the bit clock.
    scatter: f64,
    firm_scatter: f64,
    decider: Box<dyn Decider>,
    clock: BitClock,
    /// Its header is the frame as known at its start, with no bytes.
    reader: Box<dyn Reader<Frame>>,
    /// The acquisition's verdicts on whether there is a signal, newest lowest.
    presences: u32,
    /// The last bit came from a signal.
    found: bool,
    was_faint: bool,
    faint_bits: usize,
    /// The tracked offset, while the link was last locked on a signal.
    settled_hz: Option<f64>,
}

impl FskModel {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            channel_filter: channel_filter::shape(method).as_ref().map(Filter::resampler),
            count: 0,
            acquisition: Acquisition::new(method),
            afc: Afc::new(method),
            behind: History::new(method.look_ahead()),
            level_ahead: 0.0,
            level: 0.0,
            scatter: 0.0,
            firm_scatter: firm_scatter(method),
            decider: match method.detection() {
                Detection::Sequence => Box::new(SequenceDetector::new(method)),
                _ => Box::new(ToneDetector::new(method)),
            },
            clock: BitClock::new(method),
            reader: method.framing.reader(),
            presences: 0,
            found: false,
            was_faint: false,
            faint_bits: 0,
            settled_hz: None,
        }
    }

    /// A preamble or a packet is being received.
    fn is_recognised(&self) -> bool {
        self.reader.is_hunting() || self.reader.is_locked()
    }

    /// The loops may narrow.
    fn is_engaged(&self) -> bool {
        self.is_recognised() || self.found && !self.method.has_preamble()
    }

    /// The same, but before a sudden sync word a signal may be any, or only noise.
    fn is_sure(&self) -> bool {
        if self.method.is_sudden() { self.reader.is_locked() } else { self.is_engaged() }
    }

    fn conditions(&self) -> Conditions {
        let ([noisy, clean], engaged) = (trellis::scatter_limits(self.method), self.is_engaged());
        Conditions {
            engaged,
            adapting: if self.method.adapts_early() { engaged } else { self.reader.is_locked() },
            is_noisy: self.scatter > noisy && self.method.detection() == Detection::Sequence,
            is_clean: self.scatter < clean,
        }
    }

    /// Delays the sample, and gives it over the usual amplitude, limited to twice that.
    fn weighed(&mut self, sample: Complex64) -> Complex64 {
        let octaves = |sample: Complex64| sample.norm().max(1.0).log2();
        let (late, bit) = (self.behind.push(sample), self.method.samples_per_bit());
        let bits = if self.reader.is_locked() { SLOW_LEVEL_BITS } else { FAST_LEVEL_BITS };
        let excess = octaves(late) - self.level;
        self.level += excess / (bits * bit) as f64;
        self.scatter += (excess.abs().min(1.0) - self.scatter) / SCATTER_SAMPLES as f64;
        self.level_ahead += (octaves(sample) - self.level_ahead) / (FAST_LEVEL_BITS * bit) as f64;
        if !self.is_sure() {
            self.level = self.level.max(self.level_ahead);
        }
        late / late.norm().max(1.0) * excess.min(1.0).exp2()
    }

    /// What the link layer is told with this bit.
    fn judge(&mut self, is_faint: bool) -> Signal {
        let is_present = self.presences >> self.method.presence_lag_bits() & 1 == 1;
        let is_gap = std::mem::replace(&mut self.was_faint, is_faint) && is_faint;
        self.faint_bits = if !self.reader.is_locked() {
            0
        } else if is_faint || self.method.is_stream() && !is_present {
            (self.faint_bits + 1).min(FADE_BITS)
        } else {
            self.faint_bits.saturating_sub(1)
        };
        if is_gap && !self.is_recognised() {
            self.afc.coherence = 0.0;
        }
        let faded = self.faint_bits == FADE_BITS;
        self.found = match self.reader.is_locked() {
            true => !faded,
            false => is_present && !is_gap,
        };
        Signal { found: self.found, faded }
    }

    fn take_bit(&mut self, decision: &Decision, events: &mut Vec<Event>) {
        let (was_tracking, was_recognised) = (self.reader.is_locked(), self.is_recognised());
        let signal = self.judge(decision.is_faint);
        self.afc.follow(decision, self.conditions().adapting, was_tracking);
        let tracked_hz = self.method.samples_per_second() * self.afc.tracked();
        let centre_hz = self.method.samples_per_second() * self.afc.tuning.centre;
        if was_tracking && self.faint_bits == 0 {
            self.settled_hz = Some(tracked_hz);
        } else if !was_recognised && !signal.found {
            self.settled_hz = None;
        }
        let header = Frame {
            bytes: Vec::new(),
            ok: true,
            sample: self.count - self.method.header_lag() as i64,
            cfo_hz: if self.method.reports_centre() { centre_hz } else { tracked_hz },
            rssi_dbfs: 20.0 * (self.level.exp2() / FULL_SCALE).log10(),
            lqi: (f64::from(u8::MAX) * self.afc.coherence) as u8,
            corrected: None,
            channel: 0,
        };
        let ended = self.reader.push_soft(-decision.soft, signal, header);
        if self.is_recognised() && !was_recognised {
            events.push(Event::Preamble);
        }
        let [lower, upper] = decision.energies;
        events.push(Event::Track(Track {
            point: MONITOR_ENERGY * Complex64::new(upper, lower),
            phase_turns: (self.behind.oldest().arg() / TAU).rem_euclid(1.0),
            cfo_hz: tracked_hz,
            timing_bits: self.clock.instant(),
            locked: self.reader.is_locked(),
        }));
        if let Some(Received { header, bytes, ok, corrected }) = ended {
            let settled_hz = self.settled_hz.take().filter(|_| !self.method.reports_centre());
            let cfo_hz = settled_hz.unwrap_or(header.cfo_hz);
            events.push(Event::Frame(Frame { bytes, ok, cfo_hz, corrected, ..header }));
        }
        let is_tracking = self.reader.is_locked();
        let has_ended = was_tracking && !is_tracking && !self.method.has_trains();
        if has_ended {
            self.afc.release();
        }
        if self.reader.is_renewed() || has_ended || !is_tracking && self.clock.is_in_long_run() {
            self.clock.restart();
        }
    }
}

impl Model for FskModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let filtered =
            self.channel_filter.as_mut().map_or(Some(sample), |filter| filter.step(sample));
        let Some(sample) = filtered else { return };
        self.count += 1;
        let engaged = self.is_engaged();
        if let Some(estimate) = self.acquisition.push(sample) {
            self.presences = self.presences << 1 | u32::from(estimate.is_present);
            if !self.reader.is_locked() {
                self.afc.consider(estimate, engaged);
            }
        }
        let is_timed = self.is_sure() && !self.method.is_off_grid();
        let weighed = self.weighed(sample);
        let conditions = self.conditions();
        if let Some(soft) = self.decider.push(weighed, self.afc.tuning)
            && self.clock.push(
                soft,
                is_timed,
                conditions.is_noisy,
                self.scatter < self.firm_scatter,
            )
        {
            let decision = self.decider.decide(conditions);
            self.take_bit(&decision, events);
        }
    }
}
