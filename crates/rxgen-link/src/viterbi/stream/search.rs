use rxgen_hdl::prelude::*;

use super::convention::Convention;
use super::decoder::StreamDecoder;
use super::quantiser::Quantiser;
use super::trellis::Trellis;
use super::{SIZE, SOFT, SYMBOL};

const ALIGNMENTS: usize = 4;
/// A score is the mean growth of a trellis over 2^8 pairs.
const MEMORY_BITS: usize = 8;
const SCORE: Format = unsigned(SIZE.bits() + 2 * MEMORY_BITS);
/// A rival must be better by 1/2^4, so that noise does not change the choice.
const MARGIN_BITS: usize = 4;
/// The decoder runs this far behind the search. That is about what the scores take to change places,
/// so each signal has its own alignment from its start to its end.
const DELAY_SYMBOLS: usize = 382;
const DELAY: Format = Format::up_to(DELAY_SYMBOLS);

/// Soft-decision Viterbi decoder for an endless stream of the K = 7 code, which aligns itself.
///
/// A trellis runs for each pairing of the symbols, with and without every other one inverted. The one
/// whose cheapest path grows least gives the alignment. If all symbols are inverted, so are the bits:
/// only a marker can tell. Soft bits come at least 49 clocks apart. Latency: 584 of them, and 167 clocks.
#[derive(Module)]
pub struct AligningDecoder {
    /// Signed. Positive means 0, and a clean signal gives about +-32.
    pub soft_bits: StreamIn,
    /// One for each two soft bits.
    pub bits: StreamThrough<bool>,
    /// Bit 1: pairs start at odd symbols, counted from 0 at reset. Bit 0: their second is inverted.
    pub alignment: OutputReg,
    quantiser: Quantiser,
    previous: Reg,
    /// Symbols since reset, which wraps.
    count: Reg,
    /// One for each alignment.
    trellises: Vec<Trellis>,
    scores: Vec<Reg>,
    /// The alignment that is compared with the chosen one.
    rival: Reg,
    rival_score: Wire,
    chosen_score: Wire,
    delay: Ram,
    is_filled: Reg<bool>,
    /// A symbol is coming out of the delay.
    is_leaving: Reg<bool>,
    decoder: StreamDecoder,
    size_bits: Const,
    memory_bits: Const,
    margin_bits: Const,
    delay_symbols: Const,
}

impl AligningDecoder {
    /// The fewest clocks from one soft bit to the next.
    pub const SPACING: usize = StreamDecoder::SPACING;
    /// Soft bits after a bit's own, up to the one that brings it out.
    pub const LAG_SYMBOLS: usize = DELAY_SYMBOLS + StreamDecoder::LAG_SYMBOLS;
    /// Clocks from that soft bit to the bit.
    pub const LATENCY: usize = Quantiser::LATENCY + 1 + StreamDecoder::LATENCY;

    pub fn new(convention: Convention) -> Self {
        let alignment = Format::up_to(ALIGNMENTS - 1);
        Self {
            soft_bits: StreamIn::new(SOFT),
            bits: StreamThrough { valid: Output::default(), data: Output::default() },
            alignment: OutputReg::new(alignment),
            quantiser: Quantiser::default(),
            previous: Reg::new(SYMBOL),
            count: Reg::new(DELAY),
            trellises: several(ALIGNMENTS, || Trellis::new(convention)),
            scores: several(ALIGNMENTS, || Reg::new(SCORE)),
            rival: Reg::new(alignment),
            rival_score: Wire::new(SCORE),
            chosen_score: Wire::new(SCORE),
            delay: Ram::new(DELAY.bits(), SYMBOL),
            is_filled: Reg::default(),
            is_leaving: Reg::default(),
            decoder: StreamDecoder::new(convention),
            size_bits: Const::count(SIZE.bits()),
            memory_bits: Const::count(MEMORY_BITS),
            margin_bits: Const::count(MARGIN_BITS),
            delay_symbols: Const::count(DELAY_SYMBOLS),
        }
    }
}

impl Logic for AligningDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.soft_bits, &mut self.quantiser.soft_bits);
        let (arrived, symbol) =
            (self.quantiser.symbols.valid.val(), self.quantiser.symbols.data.val());
        let (count, memory_bits) = (self.count.val(), self.memory_bits.val());

        self.rival_score.next = 0;
        self.chosen_score.next = 0;
        for n in 0..self.trellises.len() {
            let trellis = &mut self.trellises[n];
            let score = self.scores[n].val();
            trellis.step.next = arrived && count.get_bit(0) == (n < 2);
            trellis.first.next = self.previous.val();
            trellis.second.next = symbol ^ (((n % 2) as i64) << self.size_bits.val());
            if trellis.best.valid.val() {
                self.scores[n].next =
                    score + (trellis.growth.val() << memory_bits) - (score >> memory_bits);
            }
            if self.rival.val() == n as i64 {
                self.rival_score.next = score;
            }
            if self.alignment.val() == n as i64 {
                self.chosen_score.next = score;
            }
        }
        let rival_score = self.rival_score.val();
        self.rival.next = self.rival.val() + 1;
        if rival_score + (rival_score >> self.margin_bits.val()) < self.chosen_score.val() {
            self.alignment.next = self.rival.val();
        }

        // The delay is even, so a symbol leaves it with the parity of the one that enters.
        let is_filled = self.is_filled.val() || count == self.delay_symbols.val();
        self.delay.write_enable.next = arrived;
        self.delay.write_address.next = count;
        self.delay.write_data.next = symbol;
        self.delay.read_enable.next = arrived;
        self.delay.read_address.next = count - self.delay_symbols.val();
        self.is_leaving.next = arrived && is_filled;
        if arrived {
            self.previous.next = symbol;
            self.count.next = count + 1;
            self.is_filled.next = is_filled;
        }
        self.decoder.symbols.valid.next = self.is_leaving.val();
        self.decoder.symbols.data.next = self.delay.read_data.val();
        self.decoder.align.next = count.get_bit(0) == self.alignment.val().get_bit(1);
        self.decoder.alternated.next = self.alignment.val().get_bit(0);
        Stream::join(&mut self.decoder.bits, &mut self.bits);
    }
}
