//! Has a core measure one cell.

use anyhow::{Context, Result, ensure};
use num_complex::Complex64;
use rxgen_lte::Cell;
use rxgen_receiver::offsets::Finding;
use rxgen_receiver::{Core, Engine, Event, Settings, port_word};

use super::feed::CellFeed;
use crate::downlink::model::Front;
use crate::downlink::report::Report;
use crate::downlink::{BLOCK, Downlink, MONITOR_UNIT, options};
use crate::host::{Question, blocks};
use crate::method::{Method, SLOT_SECONDS};
use crate::protocol::{Modulation, Side};

/// Instants that an engine gets at once, so that its events do not fill a pipe.
const CHUNK: usize = 1 << 13;

/// How a cell reaches a core.
#[derive(Clone, Copy)]
pub enum Route {
    /// `lte-cfo` takes the samples.
    Samples(Downlink),
    /// For a board that holds `ofdm-cfo`: the model of `lte-cfo` makes the symbols for it.
    Symbols(Method),
}

impl Route {
    pub fn method(self) -> Method {
        match self {
            Self::Samples(downlink) => downlink.estimator,
            Self::Symbols(method) => method,
        }
    }

    /// The same route, to a core with other settings.
    pub fn with(self, settings: &Settings) -> Self {
        match self {
            Self::Samples(_) => Self::Samples(options::downlink(settings)),
            Self::Symbols(_) => Self::Symbols(crate::options::method(settings)),
        }
    }

    /// The findings for these cells, each with the coarse offset that the core is to start from.
    pub fn measure(
        self,
        engine: &mut dyn Engine,
        samples: &[Complex64],
        cells: &[(Cell, f64)],
        verbose: bool,
    ) -> Result<Vec<Finding>> {
        let (mut events, mut questions) = (Vec::new(), Vec::new());
        for &(cell, coarse_hz) in cells {
            let feed = CellFeed::new(samples, &cell, coarse_hz, verbose);
            let (paired, still) = (cell.ports > 1, cell.ports == 4);
            let side = Side {
                paired,
                still,
                references: self.method().host.references,
                verbose,
                ..Side::default()
            };
            let mut question = Question {
                side,
                coarse_hz: Some(coarse_hz),
                cell: Some(cell),
                ..Question::default()
            };
            let words = match self {
                Self::Samples(_) => {
                    feed.drives.iter().try_for_each(|&drive| engine.drive(drive))?;
                    feed.words
                }
                Self::Symbols(method) => {
                    fill_from_model(&mut question, &feed, method);
                    blocks(method, &question.terms, question.side)
                }
            };
            words.chunks(2 * CHUNK).try_for_each(|words| engine.feed(words, &mut events))?;
            questions.push(question);
        }
        let flush = match self {
            Self::Samples(downlink) => downlink.flush(),
            Self::Symbols(method) => method.flush(),
        };
        engine.feed(&flush, &mut events)?;
        engine.close()?;

        let answers: Vec<&[Event]> =
            events.split_inclusive(|event| matches!(event, Event::Frame(_))).collect();
        ensure!(answers.len() == questions.len(), "the core dropped a result");
        let answered = |(question, events)| {
            self.answered(question, events).context("the core's packet is cut short")
        };
        questions.into_iter().zip(answers).map(answered).collect()
    }

    /// `events` are those up to the core's answer.
    fn answered(self, mut question: Question, events: &[Event]) -> Option<Finding> {
        let (method, Event::Frame(frame)) = (self.method(), events.last()?) else { return None };
        if let Self::Symbols(_) = self {
            return question.answered(frame, method);
        }
        let report = Report::from_bytes(&frame.bytes)?;
        let points = events.iter().filter_map(|event| match event {
            Event::Track(track) => Some(track.point / MONITOR_UNIT),
            _ => None,
        });
        question.terms = points.collect();
        question.set_reference(f64::from(report.wrapped) * method.hz_per_unit() * SLOT_SECONDS);
        Some(question.finding(&report.search, frame, method))
    }
}

/// `ofdm-cfo` takes no terms of four ports, so those cells get a block of zeros, and the references' offset.
fn fill_from_model(question: &mut Question, feed: &CellFeed, method: Method) {
    let mut front = Front::new(options::around(method).numerology());
    feed.drives.iter().for_each(|&drive| front.drive(drive));
    for &[[re, im], side] in feed.words.as_chunks().0 {
        if port_word(side) == 1 {
            front.mark();
        }
        let Some(closed) = front.step(Complex64::new(re.into(), im.into())) else { continue };
        question.terms.extend(&closed.terms[..BLOCK / 2 * front.ports().min(2)]);
        closed.sums.iter().for_each(|sums| question.set_reference(sums.turns()));
    }
    if question.side.still {
        question.terms = vec![Complex64::ZERO; 2];
    }
    question.side = Side { modulation: Some(Modulation::Qpsk), still: false, ..question.side };
}
