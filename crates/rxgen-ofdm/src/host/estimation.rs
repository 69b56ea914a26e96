//! The offset estimator behind the uplink's front end, or behind none: from samples to findings.

use anyhow::Result;
use num_complex::Complex64;
use rxgen_lte::uplink::{Slot, Uplink};
use rxgen_receiver::Engine;
use rxgen_receiver::offsets::{Estimation, Finding};

use super::answer::Question;
use super::band::uplink;
use super::queue::Queue;
use crate::method::{FrontEnd, Method};
use crate::protocol::Side;

/// One recording's way through a front end and the core.
pub struct FrontEndRun {
    method: Method,
    /// The core is to give every score, for a plot.
    verbose: bool,
    queue: Queue,
    /// Samples that the front end has yet to use, and the number before them.
    pending: Vec<Complex64>,
    used: u64,
    remarks: Vec<String>,
}

impl FrontEndRun {
    pub fn new(method: Method, engine: Box<dyn Engine>, verbose: bool) -> Self {
        let queue = Queue::new(method, engine);
        Self { method, verbose, queue, pending: Vec::new(), used: 0, remarks: Vec::new() }
    }

    fn question(&self, terms: Vec<Complex64>, reference_turns: Option<f64>) -> Question {
        let side = Side { verbose: self.verbose, ..Side::default() };
        let mut question = Question { sample: self.used, terms, side, ..Question::default() };
        if let Some(turns) = reference_turns {
            question.side.references = self.method.host.references;
            question.set_reference(turns);
        }
        question
    }

    /// With hopping each slot stands alone. Otherwise the two are pooled, with the phase between them.
    fn subframe(&self, uplink: &Uplink, hopping: bool, samples: &[Complex64]) -> Vec<Question> {
        let coarse_hz = self.method.host.coarse_hz;
        let slots: Vec<Slot> = (0..2)
            .filter_map(|slot| uplink.equalise(samples, slot, coarse_hz.unwrap_or(0.0)))
            .collect();
        match &slots[..] {
            [first, second] if !hopping => {
                let terms = [&first.symbols[..], &second.symbols].concat();
                vec![Question { coarse_hz, ..self.question(terms, Some(first.turns_to(second))) }]
            }
            _ => {
                let starts = (self.used..).step_by(uplink.numerology.slot_samples());
                let alone = |(sample, slot): (u64, Slot)| Question {
                    sample,
                    coarse_hz,
                    ..self.question(slot.symbols, None)
                };
                starts.zip(slots).map(alone).collect()
            }
        }
    }
}

impl Estimation for FrontEndRun {
    fn is_sated(&self) -> bool {
        false
    }

    fn feed(&mut self, samples: &[Complex64]) -> Result<Vec<Finding>> {
        self.pending.extend(samples);
        let (uplink, length) = match self.method.host.front_end {
            FrontEnd::LteUplink { hopping } => {
                let uplink = uplink(self.method, hopping);
                let length = 2 * uplink.numerology.slot_samples();
                (Some((uplink, hopping)), length)
            }
            _ => (None, self.method.block),
        };
        let mut findings = Vec::new();
        for piece in self.pending.chunks_exact(length) {
            let questions = match &uplink {
                None => vec![self.question(piece.to_vec(), None)],
                Some((uplink, hopping)) => self.subframe(uplink, *hopping, piece),
            };
            for question in questions {
                findings.extend(self.queue.ask(question)?);
            }
            self.used += length as u64;
        }
        self.pending.drain(..self.pending.len() / length * length);
        Ok(findings)
    }

    fn finish(&mut self) -> Result<Vec<Finding>> {
        let unit = match self.method.host.front_end {
            FrontEnd::LteUplink { .. } => "subframe of 1 ms".to_owned(),
            _ => format!("block of {} symbols", self.method.block),
        };
        if self.used == 0 {
            self.remarks.push(format!("it is too short: there is not one whole {unit}"));
        } else if !self.pending.is_empty() {
            self.remarks
                .push(format!("the last {} samples make no whole {unit}", self.pending.len()));
        }
        self.queue.finish()
    }

    fn remarks(&self) -> &[String] {
        &self.remarks
    }
}
