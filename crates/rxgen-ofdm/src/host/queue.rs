//! Puts questions to the core, and pairs them with its answers, which come a block late.

use std::collections::VecDeque;

use anyhow::{Context, Result, ensure};
use num_complex::Complex64;
use rxgen_receiver::offsets::Finding;
use rxgen_receiver::{Core, Engine, Event, Sample};

use super::answer::Question;
use crate::method::Method;
use crate::protocol::{FULL_SCALE, Side, UNIT};

pub struct Queue {
    method: Method,
    engine: Box<dyn Engine>,
    open: VecDeque<Question>,
}

/// Terms as the core takes them: spread evenly over pooled blocks, which zeros fill up.
pub fn blocks(method: Method, terms: &[Complex64], side: Side) -> Vec<Sample> {
    let width = 1 + usize::from(side.paired);
    let (symbols, mut words) = (terms.len() / width, Vec::new());
    let count = symbols.div_ceil(method.block / width);
    for n in 0..count {
        let own = &terms[n * symbols / count * width..(n + 1) * symbols / count * width];
        let mut block: Vec<Complex64> = own.iter().map(|term| term * UNIT / FULL_SCALE).collect();
        block.resize(method.block, Complex64::ZERO);
        let side = Side { pooled: n + 1 < count, ..side }.word();
        words.extend(method.inlet().instants(&block, |_| side));
    }
    words
}

impl Queue {
    pub fn new(method: Method, engine: Box<dyn Engine>) -> Self {
        Self { method, engine, open: VecDeque::new() }
    }

    pub fn ask(&mut self, question: Question) -> Result<Vec<Finding>> {
        let words = blocks(self.method, &question.terms, question.side);
        self.open.push_back(question);
        self.feed(&words)
    }

    pub fn finish(&mut self) -> Result<Vec<Finding>> {
        let findings = self.feed(&self.method.flush())?;
        ensure!(self.open.is_empty(), "the core dropped a result");
        self.engine.close().map(|()| findings)
    }

    fn feed(&mut self, words: &[Sample]) -> Result<Vec<Finding>> {
        let (mut events, mut findings) = (Vec::new(), Vec::new());
        self.engine.feed(words, &mut events)?;
        for event in events {
            let Event::Frame(frame) = event else { continue };
            let finding =
                self.open.pop_front().and_then(|asked| asked.answered(&frame, self.method));
            findings.push(finding.context("the core gave a result that was not asked for")?);
        }
        Ok(findings)
    }
}
