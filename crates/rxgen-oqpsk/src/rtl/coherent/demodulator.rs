use rxgen_dsp::TangentSearch;
use rxgen_hdl::prelude::*;

use super::{CORRELATION, ChipReader, PLACE, SymbolCorrelator, TrackingLoops};
use crate::method::{Method, REPLAYED_SYMBOLS, TRAINING_SYMBOLS};
use crate::rtl::offset_scale::OffsetScale;
use crate::rtl::{AVERAGE, FILTERED, OFFSET};

#[derive(Clone, Copy, PartialEq, State)]
enum Job {
    Idle,
    /// The angle of the peak, for the first frequency.
    Estimate,
    /// For the symbol's last sample.
    Await,
    Search,
    /// On time, early and late.
    Measure,
    Steer,
}

/// Coherent demodulator: from a preamble peak to symbols.
///
/// Each peak starts it again, 6 symbols back in its history. It takes the first 4 of those to be
/// preamble, which trains the loops, and decides every symbol after them. A symbol takes about 250
/// of the 384 clocks that it lasts, so the demodulator catches up by the start of the PSDU; from then
/// on a symbol comes 180 clocks after its last sample.
#[derive(Module)]
pub struct CoherentDemodulator {
    /// Filtered, at 4 samples a chip. Signed, within +-15.
    pub samples: StreamIn<Iq>,
    /// S at a correlation peak, LAG half samples after its symbol's first chip. Signed, 13 bits.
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
    training: Reg,
    reading: Reg<bool>,
    /// The pass, and the chip.
    count: Reg,
    shift: Wire,
    runner: Reg,
    /// The correlations of a measurement that have come.
    measured: Reg,
    faint: Reg<bool>,
    difference: Reg,
    limited: Narrow,
    steering: Reg<bool>,
    beginning: Wire<bool>,
    reader: ChipReader,
    correlator: SymbolCorrelator,
    angle: TangentSearch,
    scale: OffsetScale,
    loops: TrackingLoops,
    /// Half samples from the first replayed chip to the peak.
    rewind: Const,
    training_symbols: Const,
}

impl CoherentDemodulator {
    /// `lag` is the half samples that have come from a symbol's first chip, inclusive, to its peak.
    pub fn new(method: Method, lag: usize) -> Self {
        Self {
            samples: StreamIn::new(FILTERED),
            peaks: StreamIn::new(AVERAGE),
            stop: Input::default(),
            symbols: StreamOut::new(unsigned(4)),
            strength: OutputReg::data(unsigned(CORRELATION.bits() - 1)),
            assumed: Output::default(),
            offset: Output::new(OFFSET),
            backlog: OutputReg::data(PLACE),
            job: Reg::default(),
            training: Reg::new(Format::up_to(TRAINING_SYMBOLS)),
            reading: Reg::default(),
            count: Reg::data(unsigned(7)),
            shift: Wire::new(signed(3)),
            runner: Reg::data(unsigned(16)),
            measured: Reg::data(unsigned(2)),
            faint: Reg::default().without_reset(),
            difference: Reg::data(CORRELATION.widened(1)),
            limited: Narrow::new(0, signed(9)),
            steering: Reg::default(),
            beginning: Wire::default(),
            reader: ChipReader::default(),
            correlator: SymbolCorrelator::default(),
            angle: TangentSearch::new(AVERAGE),
            scale: OffsetScale::new(method),
            loops: TrackingLoops::new(method),
            rewind: Const::count(lag + 128 * (REPLAYED_SYMBOLS - 1)),
            training_symbols: Const::count(TRAINING_SYMBOLS),
        }
    }
}

impl Logic for CoherentDemodulator {
    #[hdl_gen]
    fn update(&mut self) {
        // Passes over the symbol's chips.
        Stream::join(&mut self.samples, &mut self.reader.samples);
        self.shift.next = 0;
        if self.job.val() == Job::Measure && self.count.val().get_bit(5) {
            self.shift.next = -2;
        } else if self.job.val() == Job::Measure && self.count.val().get_bit(6) {
            self.shift.next = 2;
        }
        self.reader.reading.next = self.reading.val();
        self.reader.place.next =
            self.loops.place.val() + ((self.count.val() & 31) << 2) + self.shift.val();
        self.reader.angle.next = self.runner.val() >> 8;
        self.reader.cancel.next = self.peaks.valid.val() || self.stop.val();
        self.runner.next = self.runner.val() + self.loops.rate.val();
        self.count.next = self.count.val() + 1;
        if !self.reading.val() || (self.count.val() & 31) == 31 {
            self.runner.next = self.loops.phase.val();
        }
        if !self.reading.val() {
            self.count.next = 0;
        } else if self.count.val() == 127
            || self.count.val() == 95 && self.job.val() == Job::Measure
        {
            self.reading.next = false;
        }
        Stream::join(&mut self.reader.chips, &mut self.correlator.chips);
        self.correlator.clear.next = self.job.val() == Job::Await;
        self.correlator.searching.next = self.job.val() == Job::Search;

        // One table of tangents serves the peak and every symbol.
        self.beginning.next = self.correlator.correlations.valid.val()
            && self.job.val() == Job::Measure
            && self.measured.val() == 0;
        self.angle.vectors.valid.next = self.peaks.valid.val() || self.beginning.val();
        self.angle.vectors.data.next = self.correlator.correlations.data.val();
        if self.peaks.valid.val() {
            self.angle.vectors.data.next = self.peaks.data.val();
        }
        self.scale.angle.next = self.angle.angles.data.val();
        self.loops.offsets.valid.next =
            self.job.val() == Job::Estimate && self.angle.angles.valid.val();
        self.loops.offsets.data.next = self.scale.offset.val();
        self.loops.places.valid.next = self.peaks.valid.val();
        self.loops.places.data.next = self.reader.head.val() - self.rewind.val();
        self.loops.advance.next = self.steering.val();
        self.loops.faint.next = self.faint.val();
        self.loops.phase_error.next = self.angle.angles.data.val();
        self.limited.next = self.difference.val();
        self.loops.lateness.next = self.limited.val();

        self.symbols.valid.next = self.beginning.val();
        self.symbols.data.next = self.correlator.winner.val();
        self.assumed.next = self.training.val() != 0;
        self.offset.next = (self.loops.rate.val() + 8) >> 4;
        self.backlog.next = self.reader.head.val() - self.loops.place.val();
        if self.beginning.val() {
            self.strength.next = self.correlator.correlations.data.iq().re;
            if self.correlator.correlations.data.iq().re < 0 {
                self.strength.next = 0;
            }
            self.faint.next = ((self.correlator.correlations.data.iq().re >> 7) == 0
                || (self.correlator.correlations.data.iq().re >> 7) == -1)
                && ((self.correlator.correlations.data.iq().im >> 7) == 0
                    || (self.correlator.correlations.data.iq().im >> 7) == -1);
        }

        self.steering.next = false;
        match self.job.val() {
            Job::Estimate => {
                if self.angle.angles.valid.val() {
                    self.job.next = Job::Await;
                }
            }
            Job::Await => {
                self.measured.next = 0;
                self.difference.next = 0;
                if (self.backlog.val() >> 7) != 0 {
                    self.reading.next = true;
                    self.job.next = Job::Search;
                    if self.assumed.val() {
                        self.job.next = Job::Measure;
                    }
                }
            }
            Job::Search => {
                if self.correlator.decided.val() {
                    self.reading.next = true;
                    self.job.next = Job::Measure;
                }
            }
            Job::Measure => {
                if self.correlator.correlations.valid.val() {
                    self.measured.next = self.measured.val() + 1;
                    if self.measured.val() != 0 {
                        self.difference.next =
                            self.correlator.correlations.data.iq().re - self.difference.val();
                    }
                    if self.measured.val() == 2 {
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
        if self.peaks.valid.val() || self.stop.val() {
            self.job.next = Job::Idle;
            self.reading.next = false;
            self.steering.next = false;
            self.symbols.valid.next = false;
        }
        if self.peaks.valid.val() {
            self.job.next = Job::Estimate;
            self.training.next = self.training_symbols.val();
        }
    }
}
