//! The floating-point reference.

mod detector;
mod reader;
mod search;

use std::collections::VecDeque;

use num_complex::Complex64;
use rxgen_receiver::{Core, Drive, Event, Frame, Model};

use self::detector::Detector;
use self::reader::Reader;
pub use self::reader::advertising_index;
use self::search::{Candidate, Search};
use crate::method::{
    ASTRAY, CANDIDATE, FADE_BITS, FADE_DB, FIRST_PLACE, Gear, LOST_SCATTER, NOISY_SCATTER,
    RISE_BITS, SAMPLES_PER_BIT, STEP_PLACE, TAKEOVER, TAKEOVER_DB, UNSURE_SCATTER,
};
use crate::options::Ble;
use crate::ports;
use crate::standard::{ADDRESS_BITS, Code, known_bit};

/// Enough for the detector's lag, and for its drift in the longest packet.
const KEPT_SAMPLES: usize = 256;
/// The scatter at which the quality is 0.
const WORST_SCATTER: f64 = 1.0 / 16.0;

/// An access address that is being confirmed, and then its packet.
struct Attempt {
    candidate: Candidate,
    detector: Detector,
    reader: Reader,
    /// Of the next bit, from the start of the address.
    place: i64,
    wrong_bits: usize,
    has_step: bool,
    is_slow: bool,
    /// What the level is compared with, and for how long it has been far from that.
    level_dbfs: f64,
    changed_samples: usize,
    /// In turns a bit, after the packet's first byte.
    frequency: f64,
}

impl Attempt {
    fn is_open(&self) -> bool {
        self.place >= ADDRESS_BITS as i64
    }

    fn has_flaw(&self) -> bool {
        self.wrong_bits > 0 || self.has_step
    }

    /// Takes the level at each sample.
    fn has_faded(&mut self, level_dbfs: f64) -> bool {
        let rise_db = level_dbfs - self.level_dbfs;
        let is_steady = (-FADE_DB..=TAKEOVER_DB).contains(&rise_db);
        self.changed_samples = if is_steady { 0 } else { self.changed_samples + 1 };
        if self.changed_samples > RISE_BITS * SAMPLES_PER_BIT {
            self.level_dbfs = level_dbfs;
        }
        rise_db < 0.0 && self.changed_samples > FADE_BITS * SAMPLES_PER_BIT
    }

    /// Detects one bit. Once the attempt is over, it says whether that gave a good packet.
    fn advance(&mut self, code: Code, sample: impl Fn(i64) -> Complex64) -> Option<bool> {
        let known = (!self.is_open()).then(|| known_bit(code.access_address, self.place));
        let gear = match self.place {
            ..Gear::SETTLE_PLACE => Gear::Seize,
            Gear::SETTLE_PLACE..Gear::FAST_PLACE => Gear::Settle,
            _ if self.is_open() && self.is_slow => Gear::Slow,
            _ => Gear::Fast,
        };
        self.has_step |=
            (0..STEP_PLACE).contains(&self.place) && self.detector.error.abs() >= ASTRAY;
        let bit = self.detector.detect(sample, known, gear);
        let scatter = self.detector.scatter;
        match known {
            Some(known) => {
                self.wrong_bits += usize::from(self.place >= 0 && bit != known);
                self.is_slow = scatter > NOISY_SCATTER && !self.has_flaw();
            }
            None => self.reader.push(bit),
        }
        self.place += 1;
        if self.reader.bytes.is_empty() {
            self.frequency = self.detector.frequency();
        }
        if self.reader.is_complete() {
            let is_checked = self.reader.check(scatter > UNSURE_SCATTER);
            return Some(is_checked && (scatter > NOISY_SCATTER || !self.has_flaw()));
        }
        (self.wrong_bits > 1 || self.is_open() && scatter > LOST_SCATTER).then_some(false)
    }
}

pub struct BleModel {
    generated: Ble,
    /// With the further inputs applied.
    ble: Ble,
    code: Code,
    /// The latest samples, newest first.
    history: VecDeque<Complex64>,
    samples: i64,
    search: Search,
    attempt: Option<Attempt>,
}

impl BleModel {
    pub fn new(ble: &Ble) -> Self {
        Self {
            generated: ble.clone(),
            ble: ble.clone(),
            code: ble.code(0),
            history: vec![Complex64::ZERO; KEPT_SAMPLES].into(),
            samples: 0,
            search: Search::default(),
            attempt: None,
        }
    }

    /// The correlation that a new candidate must exceed.
    fn bar(&self) -> f64 {
        match &self.attempt {
            None => CANDIDATE,
            Some(attempt) if !attempt.is_open() => attempt.candidate.correlation,
            Some(attempt) if self.search.level_dbfs > attempt.level_dbfs + TAKEOVER_DB => TAKEOVER,
            Some(_) => f64::INFINITY,
        }
    }

    fn begin(&mut self, candidate: Candidate) {
        self.attempt = Some(Attempt {
            candidate,
            detector: Detector::new(candidate),
            reader: Reader::new(self.code),
            place: FIRST_PLACE,
            wrong_bits: 0,
            has_step: false,
            is_slow: false,
            level_dbfs: candidate.level_dbfs,
            changed_samples: 0,
            frequency: 0.0,
        });
    }

    fn end(&mut self, ok: bool, events: &mut Vec<Event>) {
        let Some(attempt) = self.attempt.take().filter(|each| !each.reader.bytes.is_empty()) else {
            return;
        };
        let phy = self.ble.phy;
        let known_samples = (phy.preamble_bits() + ADDRESS_BITS) * SAMPLES_PER_BIT;
        events.push(Event::Frame(Frame {
            bytes: attempt.reader.bytes,
            ok,
            sample: (attempt.candidate.end - known_samples as f64).round() as i64,
            cfo_hz: attempt.frequency * self.ble.sample_rate() / SAMPLES_PER_BIT as f64,
            rssi_dbfs: attempt.candidate.level_dbfs,
            lqi: (255.0 * (1.0 - attempt.detector.scatter / WORST_SCATTER)) as u8,
            corrected: None,
            channel: 0,
        }));
    }
}

impl Model for BleModel {
    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        self.history.pop_back();
        self.history.push_front(sample);
        let now = self.samples;
        self.samples += 1;
        let found = self.search.step(now, &self.history, self.code.access_address);
        if let Some(candidate) = found.filter(|candidate| candidate.correlation > self.bar()) {
            self.end(false, events);
            self.begin(candidate);
        }
        let Some(attempt) = &mut self.attempt else { return };
        let mut outcome = attempt.has_faded(self.search.level_dbfs).then_some(false);
        if outcome.is_none() && attempt.detector.is_due(now) {
            outcome = attempt.advance(self.code, |n| self.history[(now - n) as usize]);
            events.extend((attempt.place == ADDRESS_BITS as i64 / 2).then_some(Event::Preamble));
        }
        if let Some(ok) = outcome {
            self.end(ok, events);
        }
    }

    fn drive(&mut self, drive: Drive) {
        self.ble = ports::driven(self.ble.clone(), &self.generated, drive);
        self.code = self.ble.code(0);
    }
}
