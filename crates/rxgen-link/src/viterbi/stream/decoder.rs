use rxgen_hdl::prelude::*;

use super::convention::Convention;
use super::traceback::Traceback;
use super::trellis::Trellis;
use super::{SIZE, SYMBOL};

/// Soft-decision Viterbi decoder for an endless stream, whose alignment it is told.
///
/// Symbols come at least 49 clocks apart. Latency: 202 symbols, and 165 clocks.
#[derive(Module)]
pub struct StreamDecoder {
    /// From the quantiser: a decision in bit 4, and below it how sure that is.
    pub symbols: StreamIn,
    /// With a symbol: it is the second of a pair.
    pub align: Input<bool>,
    /// With `align`: from now on, the second of each pair is inverted.
    pub alternated: Input<bool>,
    /// One decoded bit for each pair of symbols.
    pub bits: StreamThrough<bool>,
    /// The last symbol, and whether it was the first of a pair.
    previous: Reg,
    is_halfway: Reg<bool>,
    inverting: Reg<bool>,
    trellis: Trellis,
    traceback: Traceback,
    size_bits: Const,
}

impl StreamDecoder {
    /// The fewest clocks from one symbol to the next.
    pub const SPACING: usize = Traceback::LATENCY.div_ceil(2);
    /// Symbols after a bit's own, up to the one that brings it out.
    pub const LAG_SYMBOLS: usize = 2 * Traceback::LAG_STEPS;
    /// Clocks from that symbol to the bit.
    pub const LATENCY: usize = Trellis::LATENCY + Traceback::LATENCY;

    pub fn new(convention: Convention) -> Self {
        Self {
            symbols: StreamIn::new(SYMBOL),
            align: Input::default(),
            alternated: Input::default(),
            bits: StreamThrough { valid: Output::default(), data: Output::default() },
            previous: Reg::data(SYMBOL),
            is_halfway: Reg::default(),
            inverting: Reg::default(),
            trellis: Trellis::new(convention),
            traceback: Traceback::default(),
            size_bits: Const::count(SIZE.bits()),
        }
    }
}

impl Logic for StreamDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        // A new pairing drops a symbol, so that pairs never come closer together.
        let inverting = if self.align.val() { self.alternated.val() } else { self.inverting.val() };
        if self.symbols.valid.val() {
            self.previous.next = self.symbols.data.val();
            self.is_halfway.next = !self.is_halfway.val() && !self.align.val();
            self.inverting.next = inverting;
        }
        self.trellis.step.next = self.symbols.valid.val() && self.is_halfway.val();
        self.trellis.first.next = self.previous.val();
        self.trellis.second.next =
            self.symbols.data.val() ^ (inverting.to_bits() << self.size_bits.val());

        Stream::join(&mut self.trellis.decisions, &mut self.traceback.decisions);
        Stream::join(&mut self.trellis.best, &mut self.traceback.best);
        self.traceback.couple.next = self.trellis.couple.val();
        Stream::join(&mut self.traceback.bits, &mut self.bits);
    }
}
