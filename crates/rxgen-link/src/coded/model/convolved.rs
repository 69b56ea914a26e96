//! The model of the marker scout and the Viterbi decoder, before another reader.

use std::collections::VecDeque;

use crate::coded::format::{
    CONVOLUTION_LAG, CodedFormat, LEAST_TOTAL, LOOSE_BITS, PATIENCE, SCOUT_DELAY, STRICT_BITS,
    known_symbols,
};
use crate::reader::{Reader, Received, Signal};
use crate::viterbi::stream::{CLEAN_SIZE, Convention, StreamModel};

fn as_soft(is_one: bool) -> f64 {
    if is_one { -1.0 } else { 1.0 }
}

pub struct ConvolvedReader<H> {
    /// The coded marker's end, as soft symbols with the newest first.
    pattern: Vec<f64>,
    /// Newest first.
    recent: VecDeque<f64>,
    headers: VecDeque<H>,
    decoder: StreamModel,
    inner: Box<dyn Reader<H>>,
    /// For an inner reader that relies on the signal for want of a check: symbols since there was one.
    absence: Option<usize>,
    /// Symbols that are left of the frame on the air, and those of a whole one.
    left: usize,
    frame_symbols: usize,
}

impl<H> ConvolvedReader<H> {
    pub fn new(format: CodedFormat, convention: Convention, inner: Box<dyn Reader<H>>) -> Self {
        Self {
            pattern: known_symbols(convention).into_iter().rev().map(as_soft).collect(),
            recent: vec![0.0; SCOUT_DELAY].into(),
            headers: VecDeque::new(),
            decoder: StreamModel::new(convention),
            inner,
            absence: format.block().is_err().then_some(PATIENCE),
            left: 0,
            frame_symbols: format.frame_symbols(),
        }
    }

    /// If the newest symbol ends a marker: whether that is certain, and whether every other symbol is inverted.
    fn sighting(&self) -> Option<(bool, bool)> {
        let (mut sums, mut total) = ([0.0; 2], 0.0);
        for (age, (known, soft)) in self.pattern.iter().zip(&self.recent).enumerate() {
            sums[age % 2] += known * soft;
            total += soft.abs();
        }
        let is_within =
            |bits: usize| total - sums[0].abs() - sums[1].abs() < total / f64::from(1 << bits);
        (is_within(LOOSE_BITS) && total * CLEAN_SIZE as f64 >= LEAST_TOTAL as f64)
            .then_some((is_within(STRICT_BITS), sums[0] * sums[1] < 0.0))
    }
}

impl<H: Send> Reader<H> for ConvolvedReader<H> {
    fn push(&mut self, bit: bool, signal: Signal, header: H) -> Option<Received<H>> {
        self.push_soft(as_soft(bit), signal, header)
    }

    fn push_soft(&mut self, soft: f64, mut signal: Signal, header: H) -> Option<Received<H>> {
        if let Some(absence) = &mut self.absence {
            *absence = if signal.found && !signal.faded { 0 } else { *absence + 1 };
            signal = Signal { found: *absence < PATIENCE, faded: false };
        }
        self.recent.push_front(soft);
        self.headers.push_front(header);
        let (sighting, delayed) = (self.sighting(), self.recent.pop_back()?);
        self.left = sighting.map_or(self.left.saturating_sub(1), |_| self.frame_symbols);
        let trusted = sighting.filter(|&(is_certain, _)| is_certain || !self.inner.is_locked());
        let alignment = trusted.map(|(_, alternated)| alternated);
        let (bit, header) =
            (self.decoder.push(delayed, alignment), self.headers.remove(CONVOLUTION_LAG));
        self.inner.push(bit?, signal, header?)
    }

    fn is_locked(&self) -> bool {
        self.left > 0
    }
}
