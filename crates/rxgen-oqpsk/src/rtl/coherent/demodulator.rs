use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::correlator::SymbolCorrelator;
use super::formats::{CORRELATION, HALF_SAMPLES_PER_CHIP, HALF_SAMPLES_PER_SYMBOL, LATENESS};
use super::formats::{PHASE, PHASOR_ANGLE, PLACE, RATE_BITS_BELOW_OFFSET};
use super::loops::TrackingLoops;
use super::reader::ChipReader;
use crate::method::{Method, REPLAYED_SYMBOLS, TRAINING_SYMBOLS};
use crate::rtl::formats::{AVERAGE, CHIP_INDEX, FILTERED, OFFSET, SYMBOL};
use crate::rtl::offset_scale::OffsetScale;
use crate::standard::CHIPS;

/// On time, one sample early, and one sample late.
const MEASURE_PASSES: usize = 3;
/// A correlation is faint if both parts are within +-2^7, about a third of a clean one.
const FAINT_BITS: usize = 7;

#[derive(Clone, Copy, PartialEq, State)]
enum Job {
    Idle,
    /// The angle of the peak, for the first frequency.
    Estimate,
    /// For the symbol's last sample.
    Await,
    /// For the best of the 16 symbols.
    Search,
    /// The correlation with that symbol: on time, early and late.
    Measure,
    /// The loops, and on to the next symbol.
    Steer,
}

/// Coherent demodulator: from a preamble peak to symbols.
///
/// ```text
/// samples - reader - correlator -+- symbols
///             ^                  +- angle - loops -+
///             +------------- place, phase ---------+
/// ```
///
/// Each peak starts it again, 6 symbols back in its history. It takes the first 4 of those to be
/// preamble, which trains the loops, and decides every symbol after them. A symbol takes about 250
/// of the 384 clocks that it lasts, so the demodulator catches up by the start of the PSDU; from then
/// on a symbol comes 179 clocks after its last half sample.
#[derive(Module)]
pub struct CoherentDemodulator {
    /// Filtered, half a sample apart: 4 a chip. Signed, within +-15.
    pub samples: StreamIn<Iq>,
    /// S at a correlation peak. The replay starts REWIND half samples back. Signed, 13 bits.
    pub peaks: StreamIn<Iq>,
    /// Ends the work until the next peak.
    pub stop: Input<bool>,
    /// 0 to 15.
    pub symbols: StreamOut,
    /// With a symbol: its real correlation, or zero if that is negative.
    pub strength: OutputReg,
    /// With a symbol: it was taken to be preamble, and not decided.
    pub assumed: Output<bool>,
    /// The carrier offset. Signed, in units of 488.28125 Hz.
    pub offset: Output,
    /// Half samples since the first chip of the symbol in hand.
    pub backlog: OutputReg,
    job: Reg<Job>,
    /// The symbols that are still to be assumed.
    training: Reg,
    reading: Reg<bool>,
    /// The pass, and below it the chip.
    count: Reg,
    /// The carrier's phase at the chip being read, in 1/65536 of a turn.
    chip_phase: Reg,
    /// The correlations of a measurement that have come.
    measured: Reg,
    faint: Reg<bool>,
    /// The early real correlation, and then the late one minus that.
    difference: Reg,
    limited: Narrow,
    steering: Reg<bool>,
    reader: ChipReader,
    correlator: SymbolCorrelator,
    angle: TangentSearch,
    scale: OffsetScale,
    loops: TrackingLoops,
    /// Half samples from the first replayed chip to the peak.
    rewind: Const,
    training_symbols: Const,
    chip_bits: Const,
    last_chip: Const,
    last_search_pass: Const,
    last_measure_pass: Const,
    /// A chip and a symbol last 2 to the power of these, in half samples.
    chip_length_bits: Const,
    symbol_length_bits: Const,
    /// The bits of the phase below one phasor, and of the rate below a unit of offset.
    phase_fraction_bits: Const,
    rate_fraction_bits: Const,
    /// A faint correlation's parts are within +-2^FAINT_BITS.
    faint_bits: Const,
}

impl CoherentDemodulator {
    /// Clocks from a half sample to the `backlog` that counts it.
    pub const BACKLOG_LATENCY: usize = ChipReader::STORE_LATENCY + 1;
    /// Clocks from a symbol's last half sample to the symbol, once the demodulator has caught up: a
    /// search, the pass on time, and a register.
    pub const LATENCY: usize = Self::BACKLOG_LATENCY
        + (SymbolCorrelator::SEARCH_PASSES * CHIPS
            + ChipReader::LATENCY
            + SymbolCorrelator::DECISION_LATENCY)
        + (CHIPS + ChipReader::LATENCY + SymbolCorrelator::LATENCY)
        + 1;
    /// Half samples from a symbol's first chip to its last.
    pub const FIRST_TO_LAST_CHIP: usize = (CHIPS - 1) * HALF_SAMPLES_PER_CHIP;
    /// The lag of a peak that comes as soon as its symbol's last chip is stored.
    pub const LEAST_LAG: usize = Self::FIRST_TO_LAST_CHIP + 1;
    /// At the held level: between the strength of the weakest usable symbol and the best of 16 in noise.
    pub const WEAK_BELOW: i64 = 160;

    /// `lag` is the half samples that have come from a symbol's first chip, inclusive, to its peak.
    pub fn new(method: Method, lag: usize) -> Self {
        Self {
            samples: StreamIn::new(FILTERED),
            peaks: StreamIn::new(AVERAGE),
            stop: Input::default(),
            symbols: StreamOut::new(SYMBOL),
            strength: OutputReg::data(unsigned(CORRELATION.bits() - 1)),
            assumed: Output::default(),
            offset: Output::new(OFFSET),
            backlog: OutputReg::data(PLACE),
            job: Reg::default(),
            training: Reg::new(Format::up_to(TRAINING_SYMBOLS)),
            reading: Reg::default(),
            count: Reg::data(Format::up_to(SymbolCorrelator::SEARCH_PASSES * CHIPS - 1)),
            chip_phase: Reg::data(PHASE),
            measured: Reg::data(Format::up_to(MEASURE_PASSES)),
            faint: Reg::default().without_reset(),
            difference: Reg::data(CORRELATION.widened(1)),
            limited: Narrow::new(0, LATENESS),
            steering: Reg::default(),
            reader: ChipReader::default(),
            correlator: SymbolCorrelator::default(),
            angle: TangentSearch::new(AVERAGE),
            scale: OffsetScale::new(method),
            loops: TrackingLoops::new(method),
            // The peak's own symbol is the last of those replayed.
            rewind: Const::count(lag + (REPLAYED_SYMBOLS - 1) * HALF_SAMPLES_PER_SYMBOL),
            training_symbols: Const::count(TRAINING_SYMBOLS),
            chip_bits: Const::count(CHIP_INDEX.bits()),
            last_chip: Const::count(CHIPS - 1),
            last_search_pass: Const::count(SymbolCorrelator::SEARCH_PASSES - 1),
            last_measure_pass: Const::count(MEASURE_PASSES - 1),
            chip_length_bits: Const::count(HALF_SAMPLES_PER_CHIP.ilog2() as usize),
            symbol_length_bits: Const::count(HALF_SAMPLES_PER_SYMBOL.ilog2() as usize),
            phase_fraction_bits: Const::count(PHASE.bits() - PHASOR_ANGLE.bits()),
            rate_fraction_bits: Const::count(RATE_BITS_BELOW_OFFSET),
            faint_bits: Const::count(FAINT_BITS),
        }
    }
}

impl Logic for CoherentDemodulator {
    #[hdl_gen]
    fn update(&mut self) {
        let (restarting, measuring) = (self.peaks.valid.val(), self.job.val() == Job::Measure);
        let cancelling = restarting || self.stop.val();

        // The reader makes passes over the symbol's chips.
        let pass = self.count.val() >> self.chip_bits.val();
        let index = self.count.val() & self.last_chip.val();
        let (is_early, is_late) = (measuring && pass.get_bit(0), measuring && pass.get_bit(1));
        let half_samples_late = if is_early {
            -2
        } else if is_late {
            2
        } else {
            0
        };
        Stream::join(&mut self.samples, &mut self.reader.samples);
        self.reader.reading.next = self.reading.val();
        self.reader.place.next =
            self.loops.place.val() + (index << self.chip_length_bits.val()) + half_samples_late;
        self.reader.angle.next = self.chip_phase.val() >> self.phase_fraction_bits.val();
        self.reader.cancel.next = cancelling;

        let pass_ends = index == self.last_chip.val();
        let is_last_pass = pass == self.last_search_pass.val()
            || measuring && pass == self.last_measure_pass.val();
        self.count.next = if self.reading.val() { self.count.val() + 1 } else { 0 };
        self.chip_phase.next = if !self.reading.val() || pass_ends {
            self.loops.phase.val()
        } else {
            self.chip_phase.val() + self.loops.rate.val()
        };
        if self.reading.val() && pass_ends && is_last_pass {
            self.reading.next = false;
        }

        // The correlator. Its result on time gives the symbol.
        Stream::join(&mut self.reader.chips, &mut self.correlator.chips);
        self.correlator.clear.next = self.job.val() == Job::Await;
        self.correlator.searching.next = self.job.val() == Job::Search;
        let correlated = self.correlator.correlations.valid.val();
        let correlation = self.correlator.correlations.data.val();
        let on_time = correlated && measuring && self.measured.val() == 0;
        self.symbols.valid.next = on_time;
        self.symbols.data.next = self.correlator.winner.val();
        self.assumed.next = self.training.val() != 0;
        if on_time {
            let top = correlation >> self.faint_bits.val();
            self.strength.next = if correlation.re < 0 { 0 } else { correlation.re };
            self.faint.next = (top.re == 0 || top.re == -1) && (top.im == 0 || top.im == -1);
        }

        // One table of tangents serves the peak and every symbol.
        self.angle.vectors.valid.next = restarting || on_time;
        self.angle.vectors.data.next = if restarting { self.peaks.data.val() } else { correlation };
        let angles = &self.angle.angles;
        self.scale.angle.next = angles.data.val();

        // The loops start from the peak, and follow each symbol's errors.
        self.loops.places.valid.next = restarting;
        self.loops.places.data.next = self.reader.head.val() - self.rewind.val();
        self.loops.offsets.valid.next = self.job.val() == Job::Estimate && angles.valid.val();
        self.loops.offsets.data.next = self.scale.offset.val();
        self.loops.advance.next = self.steering.val();
        self.loops.faint.next = self.faint.val();
        self.loops.phase_error.next = angles.data.val();
        self.limited.next = self.difference.val();
        self.loops.lateness.next = self.limited.val();
        let half_unit = 1 << (self.rate_fraction_bits.val() - 1);
        self.offset.next = (self.loops.rate.val() + half_unit) >> self.rate_fraction_bits.val();
        self.backlog.next = self.reader.head.val() - self.loops.place.val();

        // The order of the jobs.
        self.steering.next = false;
        match self.job.val() {
            Job::Estimate => {
                if angles.valid.val() {
                    self.job.next = Job::Await;
                }
            }
            Job::Await => {
                self.measured.next = 0;
                self.difference.next = 0;
                let whole_symbols = self.backlog.val() >> self.symbol_length_bits.val();
                if whole_symbols != 0 {
                    self.reading.next = true;
                    self.job.next = if self.assumed.val() { Job::Measure } else { Job::Search };
                }
            }
            Job::Search => {
                if self.correlator.decided.val() {
                    self.reading.next = true;
                    self.job.next = Job::Measure;
                }
            }
            Job::Measure => {
                if correlated {
                    self.measured.next = self.measured.val() + 1;
                    if self.measured.val() != 0 {
                        self.difference.next = correlation.re - self.difference.val();
                    }
                    if self.measured.val() == self.last_measure_pass.val() {
                        self.steering.next = true;
                        self.job.next = Job::Steer;
                    }
                }
            }
            Job::Steer => {
                if self.loops.done.val() {
                    self.training.next = self.training.val() - self.assumed.val().to_bits();
                    self.job.next = Job::Await;
                }
            }
            Job::Idle => {}
        }
        if cancelling {
            self.job.next = Job::Idle;
            self.reading.next = false;
            self.steering.next = false;
            self.symbols.valid.next = false;
        }
        if restarting {
            self.job.next = Job::Estimate;
            self.training.next = self.training_symbols.val();
        }
    }
}
