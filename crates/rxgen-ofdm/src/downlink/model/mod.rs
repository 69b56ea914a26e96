//! `lte-cfo` in floating point.

mod front;

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_receiver::{Drive, Event, Frame, Model, Track};

pub use self::front::{Closed, Front, Sums};
use super::inputs::CellInput;
use super::report::Report;
use super::{CHANNEL_GAIN, Downlink, MONITOR_UNIT, TERM_SIZE, least_evidence};
use crate::model::EstimatorModel;
use crate::protocol::{FULL_SCALE, Packet, Side, TURN, UNIT};

pub struct DownlinkModel {
    downlink: Downlink,
    front: Front,
    estimator: EstimatorModel,
}

impl Sums {
    /// The references' turn over a slot.
    pub fn turns(&self) -> f64 {
        self.over_slot.arg() / TAU
    }

    pub fn is_sure(&self) -> bool {
        (self.over_slot.norm() / self.energy).powi(2) * self.channels as f64
            > least_evidence(self.frames)
    }
}

impl DownlinkModel {
    pub fn new(downlink: Downlink) -> Self {
        let (front, estimator) =
            (Front::new(downlink.numerology()), EstimatorModel::new(downlink.estimator));
        Self { downlink, front, estimator }
    }

    /// The estimator's result, with what the references say.
    fn report(&self, search: Frame, closed: &Closed, sums: Sums) -> Option<Frame> {
        let method = self.downlink.estimator;
        let (packet, step) = (Packet::from_bytes(&search.bytes)?, method.reference_step() as f64);
        let wrapped = sums.turns() * step;
        let expected =
            Complex64::cis(TAU * wrapped / TURN * self.downlink.second_reference() as f64);
        let is_alias = (sums.within_slot * expected.conj()).re < 0.0;
        let unwrapped = wrapped - if is_alias { step.copysign(wrapped) } else { 0.0 };
        let is_in_reach = i64::from(packet.estimate).abs() < self.downlink.reference_reach();
        let is_overruled = !search.ok || sums.is_sure() && is_in_reach;
        let estimate = if is_overruled { unwrapped.round() as i16 } else { packet.estimate };
        let power = closed.size / TERM_SIZE / CHANNEL_GAIN / (2.0 * FULL_SCALE).powi(2);
        Some(Frame {
            bytes: Report { search: packet, wrapped: wrapped.round() as i16, estimate }.bytes(),
            ok: sums.is_sure(),
            sample: closed.began,
            cfo_hz: f64::from(estimate) * method.hz_per_unit(),
            rssi_dbfs: 10.0 * power.max(1e-12).log10(),
            ..search
        })
    }
}

impl Model for DownlinkModel {
    fn side(&mut self, word: u32) {
        if word & 1 == 1 {
            self.front.mark();
        }
    }

    fn drive(&mut self, drive: Drive) {
        self.front.drive(drive);
    }

    fn step(&mut self, sample: Complex64, events: &mut Vec<Event>) {
        let Some(closed) = self.front.step(sample) else { return };
        let side = Side {
            pooled: closed.sums.is_none(),
            paired: self.front.ports() > 1,
            still: self.front.ports() == 4,
            references: self.downlink.estimator.host.references,
            verbose: self.front.input(CellInput::ListScores) == 1,
            reference_phase: closed
                .sums
                .map_or(0, |sums| (sums.turns() * TURN).round() as i64 as u16),
            modulation: None,
        };
        let mut results = Vec::new();
        self.estimator.side(side.word());
        for term in &closed.terms {
            self.estimator.step(term * UNIT, &mut results);
            let point = term * MONITOR_UNIT;
            let track =
                Track { point, phase_turns: 0.0, cfo_hz: 0.0, timing_bits: 0.0, locked: false };
            events.push(Event::Track(track));
        }
        if let (Some(Event::Frame(search)), Some(sums)) = (results.pop(), closed.sums) {
            events.extend(self.report(search, &closed, sums).map(Event::Frame));
        }
    }
}
