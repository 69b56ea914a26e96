//! The offset estimator behind its front ends: from samples to findings.

use anyhow::Result;
use num_complex::Complex64;
use rxgen_lte::uplink::{Slot, Uplink};
use rxgen_lte::{Broadcast, Cell, SHORTEST_SECONDS, downlink, find_cells};
use rxgen_receiver::Engine;
use rxgen_receiver::offsets::{Estimation, Finding, Variants};

use super::answer::Question;
use super::band::uplink;
use super::queue::Queue;
use crate::method::{FrontEnd, Method, SLOT_SECONDS};
use crate::options;
use crate::protocol::{Modulation, References, Side, TURN};

/// Of a downlink recording, this much from its start is used.
const DOWNLINK_SECONDS: f64 = 0.32;

/// One recording's way through a front end and the core.
pub struct FrontEndRun<'a> {
    variants: &'a dyn Variants,
    method: Method,
    /// The core is to give every score, for a plot.
    verbose: bool,
    queue: Queue,
    /// Samples that the front end has yet to use, and the number before them.
    pending: Vec<Complex64>,
    used: u64,
    remarks: Vec<String>,
}

impl<'a> FrontEndRun<'a> {
    pub fn new(
        variants: &'a dyn Variants,
        method: Method,
        engine: Box<dyn Engine>,
        verbose: bool,
    ) -> Self {
        let queue = Queue::new(method, engine);
        Self { variants, method, verbose, queue, pending: Vec::new(), used: 0, remarks: Vec::new() }
    }

    fn question(&self, terms: Vec<Complex64>, reference_turns: Option<f64>) -> Question {
        let side = Side {
            references: reference_turns.map_or(References::Unused, |_| self.method.host.references),
            reference_phase: (reference_turns.unwrap_or(0.0) * TURN).round() as i64 as u16,
            verbose: self.verbose,
            ..Side::default()
        };
        let reference_hz = reference_turns.map(|turns| turns / SLOT_SECONDS);
        Question { sample: self.used, terms, side, coarse_hz: None, reference_hz, cell: None }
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

    fn cells(&mut self) -> Result<Vec<Finding>> {
        let mut samples = std::mem::take(&mut self.pending);
        samples.truncate((DOWNLINK_SECONDS * downlink::RATE) as usize);
        // A receiver's DC spike would sit on a subcarrier.
        let mean = samples.iter().sum::<Complex64>() / samples.len() as f64;
        samples.iter_mut().for_each(|sample| *sample -= mean);
        let (cells, milliseconds) =
            (find_cells(&samples), 1e3 * samples.len() as f64 / downlink::RATE);
        if cells.is_empty() {
            self.remarks.push(match milliseconds {
                ms if ms < 1e3 * SHORTEST_SECONDS => format!("it is too short: {ms:.2} ms, and a cell sends its broadcast channel every 10 ms"),
                ms if ms < 10.0 => format!("no LTE FDD cell in {ms:.1} ms, which may be too short: record at least 11 ms"),
                ms => format!("no LTE FDD cell within 100 kHz of the centre, in {ms:.0} ms; check --rate, --offset and --swap-iq"),
            });
        }
        let mut findings = Vec::new();
        for cell in cells {
            let coarse_hz = self.method.host.coarse_hz.unwrap_or(cell.coarse_hz);
            let Some(Broadcast { terms, paired, reference_turns }) =
                Broadcast::of(&samples, cell, coarse_hz)
            else {
                self.remarks.push(match cell.ports {
                    4 => format!(
                        "cell {} has four transmit ports, and the core takes one or two",
                        cell.id
                    ),
                    _ => format!(
                        "it is too short: cell {} sends no broadcast channel in it",
                        cell.id
                    ),
                });
                continue;
            };
            let mut question = self.question(terms, Some(reference_turns));
            question.side = Side { paired, modulation: Some(Modulation::Qpsk), ..question.side };
            (question.coarse_hz, question.cell) = (Some(coarse_hz), Some(cell));
            findings.extend(self.ask_about(cell, question)?);
        }
        findings.extend(self.queue.finish()?);
        Ok(findings)
    }

    /// The other prefix has another spacing, and so needs another core.
    fn ask_about(&mut self, cell: Cell, question: Question) -> Result<Vec<Finding>> {
        if cell.numerology.extended_prefix == self.method.host.extended_prefix {
            return self.queue.ask(question);
        }
        let prefix =
            if cell.numerology.extended_prefix { "prefix=extended" } else { "prefix=normal" };
        let (engine, settings) = self.variants.start_with(prefix)?;
        let mut queue = Queue::new(options::method(&settings), engine);
        Ok([queue.ask(question)?, queue.finish()?].concat())
    }
}

impl Estimation for FrontEndRun<'_> {
    fn is_sated(&self) -> bool {
        self.method.host.front_end == FrontEnd::LteDownlink
            && self.pending.len() as f64 >= DOWNLINK_SECONDS * downlink::RATE
    }

    fn feed(&mut self, samples: &[Complex64]) -> Result<Vec<Finding>> {
        self.pending.extend(samples);
        let (uplink, length) = match self.method.host.front_end {
            FrontEnd::LteDownlink => return Ok(Vec::new()),
            FrontEnd::None => (None, self.method.block),
            FrontEnd::LteUplink { hopping } => {
                let uplink = uplink(self.method, hopping);
                let length = 2 * uplink.numerology.slot_samples();
                (Some((uplink, hopping)), length)
            }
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
            FrontEnd::LteDownlink => return self.cells(),
            FrontEnd::None => format!("block of {} symbols", self.method.block),
            FrontEnd::LteUplink { .. } => "subframe of 1 ms".to_owned(),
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
