use rxgen_hdl::prelude::*;

use super::angle_table::AngleTable;
use super::correlator::SymbolCorrelator;
use super::formats::{CHIP_PHASE, CORRELATION, EARLINESS_DROPPED_BITS, HALF_SAMPLES_PER_CHIP};
use super::formats::{HALF_SAMPLES_PER_SYMBOL, PHASE, PLACE, VECTOR};
use super::loops::TrackingLoops;
use super::passes::{ACROSS, CLOSING_TICKS, EARLY, LAST_SEARCH, LATE, PASS, REST, TICK, TICKS};
use super::reader::ChipReader;
use super::retuner::Retuner;
use crate::method::{Method, REPLAYED_SYMBOLS, TRAINING_SYMBOLS};
use crate::rtl::formats::{AVERAGE, CHIP_INDEX, FILTERED, OFFSET, SYMBOL};
use crate::standard::CHIPS;

/// A correlation is faint if both parts are within +-2^7, about a third of a clean one.
const FAINT_BITS: usize = 7;

/// Coherent demodulator: from a preamble peak to symbols.
///
/// ```text
/// samples - retuner - reader - correlator -+- symbols
///              ^        ^                  +- angle - loops -+
///              +--------+------ offset, place, phase --------+
/// ```
///
/// Each peak starts it again, 6 symbols back in its history. It takes the first 4 of those to be
/// preamble, which trains the loops, and decides every symbol after them. A symbol takes 286 of the 384
/// clocks that it lasts, or 166 in training, so the demodulator catches up within the first three
/// octets of the PSDU. Latency from then on: 165 clocks, from the half sample that follows a symbol.
#[derive(Module)]
pub struct CoherentDemodulator {
    /// Filtered, half a sample apart: 4 a chip. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// S at a correlation peak. The replay starts 6 symbols back. Signed, 13 bits.
    pub peaks: StreamIn<Iq>,
    /// Ends the work until the next peak.
    pub stop: Input<bool>,
    /// The value of each symbol. 0 to 15.
    pub symbols: StreamThrough,
    /// With a symbol: its real correlation, or zero if that is negative.
    pub strength: Output,
    /// With a symbol: it was taken to be preamble, and not decided.
    pub assumed: Output<bool>,
    /// The carrier offset. Signed, in units of 488.28125 Hz.
    pub offset: Output,
    /// Half samples since the first chip of the symbol in hand.
    pub backlog: Output,
    /// From a peak to a stop.
    working: Reg<bool>,
    /// For the next symbol's last sample.
    waiting: Reg<bool>,
    /// The updates of the loops that are still to come before symbols are decided.
    training: Reg,
    /// 0 to 3 search; 4 gives the imaginary part, 5 is early and 6 late; 7 rests.
    pass: Reg,
    /// Counts the chips of a pass, and then the clocks that close it.
    tick: Reg,
    /// Half a sample before the symbol's first chip.
    earliest: Reg,
    /// What to take out of the chip being read, in 1/4096 of a turn.
    chip_phase: Reg,
    decided: Reg<bool>,
    faint: Reg<bool>,
    retuner: Retuner,
    reader: ChipReader,
    correlator: SymbolCorrelator,
    angle: AngleTable,
    loops: TrackingLoops,
    training_updates: Const,
    chip_bits: Const,
    last_chip: Const,
    last_beat: Const,
    last_search: Const,
    across: Const,
    early: Const,
    late: Const,
    rest: Const,
    /// A chip and a symbol last 2 to the power of these, in half samples.
    chip_length_bits: Const,
    symbol_length_bits: Const,
    /// The bits of a chip's phase below one phasor, and below a quarter turn.
    phase_fraction_bits: Const,
    quarter_turn_bits: Const,
    /// The low bits that a peak and a correlation lose for their angle, and the timing error loses.
    peak_dropped_bits: Const,
    correlation_dropped_bits: Const,
    earliness_dropped_bits: Const,
    /// A faint correlation's parts are within +-2^FAINT_BITS.
    faint_bits: Const,
}

impl CoherentDemodulator {
    /// Clocks from a half sample to the `backlog` that counts the one before it.
    pub const BACKLOG_LATENCY: usize = Retuner::LATENCY + ChipReader::STORE_LATENCY;
    /// Clocks from the half sample that follows a symbol to the symbol, once the demodulator has caught
    /// up: one to start, the search, and one to judge its last total.
    pub const LATENCY: usize = Self::BACKLOG_LATENCY + 1 + ACROSS * TICKS + 1;
    /// Half samples from a symbol's first chip to its last.
    pub const FIRST_TO_LAST_CHIP: usize = (CHIPS - 1) * HALF_SAMPLES_PER_CHIP;
    /// The lag of a peak that comes a clock after its symbol's last chip. That chip has yet to push
    /// the half sample before it out of the retuner.
    pub const LEAST_LAG: usize = Self::FIRST_TO_LAST_CHIP - Retuner::SAMPLES_LATE;
    /// At the held level: between the strength of the weakest usable symbol and the best of 16 in noise.
    pub const WEAK_BELOW: i64 = 160;

    /// `lag` is the half samples that have left the retuner from a symbol's first chip to the clock of
    /// its peak, both inclusive.
    pub fn new(method: Method, lag: usize) -> Self {
        // The peak's own symbol is the last of those replayed, and setting the offset moves on by one.
        let rewind = lag + REPLAYED_SYMBOLS * HALF_SAMPLES_PER_SYMBOL;
        Self {
            samples: StreamIn::new(FILTERED),
            peaks: StreamIn::new(AVERAGE),
            stop: Input::default(),
            symbols: StreamThrough::new(SYMBOL),
            strength: Output::new(unsigned(CORRELATION.bits() - 1)),
            assumed: Output::default(),
            offset: Output::new(OFFSET),
            backlog: Output::new(PLACE),
            working: Reg::default(),
            waiting: Reg::default(),
            training: Reg::data(Format::up_to(1 + TRAINING_SYMBOLS)),
            pass: Reg::new(PASS).reset_to(REST as i64),
            tick: Reg::new(TICK),
            earliest: Reg::data(PLACE),
            chip_phase: Reg::data(CHIP_PHASE),
            decided: Reg::default(),
            faint: Reg::default().without_reset(),
            retuner: Retuner::default(),
            reader: ChipReader::default(),
            correlator: SymbolCorrelator::default(),
            angle: AngleTable::default(),
            loops: TrackingLoops::new(method, rewind),
            training_updates: Const::count(1 + TRAINING_SYMBOLS),
            chip_bits: Const::count(CHIP_INDEX.bits()),
            last_chip: Const::count(CHIPS - 1),
            last_beat: Const::count(CLOSING_TICKS - 1),
            last_search: Const::count(LAST_SEARCH),
            across: Const::count(ACROSS),
            early: Const::count(EARLY),
            late: Const::count(LATE),
            rest: Const::count(REST),
            chip_length_bits: Const::count(HALF_SAMPLES_PER_CHIP.ilog2() as usize),
            symbol_length_bits: Const::count(HALF_SAMPLES_PER_SYMBOL.ilog2() as usize),
            phase_fraction_bits: Const::count(CHIP_PHASE.bits() - PHASE.bits()),
            quarter_turn_bits: Const::count(CHIP_PHASE.bits() - 2),
            peak_dropped_bits: Const::count(AVERAGE.bits() - VECTOR.bits()),
            correlation_dropped_bits: Const::count(CORRELATION.bits() - VECTOR.bits()),
            earliness_dropped_bits: Const::count(EARLINESS_DROPPED_BITS),
            faint_bits: Const::count(FAINT_BITS),
        }
    }
}

impl Logic for CoherentDemodulator {
    #[hdl_gen]
    fn update(&mut self) {
        let (pass, tick, restarting) = (self.pass.val(), self.tick.val(), self.peaks.valid.val());
        let (is_early, is_late) = (pass == self.early.val(), pass == self.late.val());
        let (resting, closing) = (pass == self.rest.val(), tick.get_bit(self.chip_bits.val()));
        let pass_ends = closing && tick & self.last_beat.val() == self.last_beat.val();
        let (offset, assumed) = (self.loops.offset.val(), self.training.val() != 0);
        self.offset.next = offset;
        self.assumed.next = assumed;
        self.backlog.next = !self.loops.lead.val();

        // Into the history.
        Stream::join(&mut self.samples, &mut self.retuner.samples);
        self.retuner.offset.next = offset;
        self.retuner.is_known.next = self.working.val();
        Stream::join(&mut self.retuner.retuned, &mut self.reader.samples);

        // Out of it. Each chip lies a quarter turn on from the one before, or opposite to that.
        let chips_in = (tick & self.last_chip.val()) << self.chip_length_bits.val();
        let half_samples_in = (is_late.to_bits() << 1) | (!is_early && !is_late).to_bits();
        self.earliest.next = self.reader.head.val() + self.loops.lead.val();
        self.reader.reading.next = !resting;
        self.reader.place.next = self.earliest.val() + (chips_in | half_samples_in);
        self.reader.angle.next = self.chip_phase.val() >> self.phase_fraction_bits.val();
        let quarter_bits = self.quarter_turn_bits.val();
        let next_quarters = (is_early.to_bits() << 1) | (pass == self.last_search.val()).to_bits();
        let chip_turn =
            (((offset >> quarter_bits) + 1) << quarter_bits) | (offset & ((1 << quarter_bits) - 1));
        self.chip_phase.next = if closing || resting {
            (self.loops.phase.val() << self.phase_fraction_bits.val())
                + (next_quarters << quarter_bits)
        } else {
            self.chip_phase.val() + chip_turn
        };

        // The symbol.
        self.correlator.pass.next = pass;
        self.correlator.tick.next = tick;
        self.correlator.chip.next = self.reader.chip.val();
        self.correlator.assumed.next = assumed;
        let (best, total) = (self.correlator.best.val(), self.correlator.total.val());
        self.decided.next = pass == self.across.val() && tick == 0;
        self.symbols.valid.next = self.decided.val();
        self.symbols.data.next = self.correlator.winner.val();
        self.strength.next = if best < 0 { 0 } else { best };

        // One table of angles serves the peak and every symbol.
        let (measured, correlation) = (pass == self.across.val() && pass_ends, best + J * total);
        self.angle.vectors.valid.next = restarting || measured;
        self.angle.vectors.data.next = if restarting {
            self.peaks.data.val() >> self.peak_dropped_bits.val()
        } else {
            correlation >> self.correlation_dropped_bits.val()
        };
        if measured {
            let top = correlation >> self.faint_bits.val();
            self.faint.next = (top.re == 0 || top.re == -1) && (top.im == 0 || top.im == -1);
        }

        // The loops.
        self.loops.restart.next = restarting;
        self.loops.stored.next = self.retuner.retuned.valid.val();
        self.loops.advance.next = is_late && pass_ends;
        self.loops.earliness.next = total >> self.earliness_dropped_bits.val();
        self.loops.phase_error.next = self.angle.angle.val();
        self.loops.faint.next = self.faint.val();

        // The order of the passes.
        self.tick.next = if pass_ends || resting { 0 } else { tick + 1 };
        if pass_ends {
            self.pass.next = pass + 1;
        }
        if self.loops.done.val() && self.working.val() {
            self.waiting.next = true;
            if assumed {
                self.training.next = self.training.val() - 1;
            }
        }
        if self.waiting.val() && (self.backlog.val() >> self.symbol_length_bits.val()) != 0 {
            self.waiting.next = false;
            self.pass.next = if assumed { self.last_search.val() } else { 0 };
        }
        if restarting || self.stop.val() {
            self.working.next = restarting;
            self.waiting.next = false;
            self.decided.next = false;
            self.tick.next = 0;
            self.pass.next = self.rest.val();
        }
        // A late pass, whose total is not used, gives the peak's angle its time and ends in an update.
        if restarting {
            self.pass.next = self.late.val();
            self.training.next = self.training_updates.val();
        }
    }
}
