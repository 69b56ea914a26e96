use rxgen_dsp::{ConjugateMac, DelayLine, LevelControl};
use rxgen_hdl::prelude::*;

use super::{CLOCKS_PER_SAMPLE, OFFSET, conjugate_mac, delay_line, mac_shape};
use super::{ChipClock, ChipFilter, Despreader, EnvelopeMeter, Framer};
use super::{OffsetCorrection, PartialCorrelators, PreambleSearch};
use crate::oqpsk::method::Method;
use crate::oqpsk::standard::{HEADER_SYMBOLS, SAMPLES_PER_SYMBOL};

/// The signal path, from samples to bytes. Samples come exactly 6 enabled clocks apart.
#[derive(Module)]
pub struct Chain {
    pub samples: StreamIn<Iq>,
    pub start: Output<bool>,
    pub byte_valid: Output<bool>,
    pub byte_data: Output,
    pub last: Output<bool>,
    pub failed: Output<bool>,
    pub in_preamble: Output<bool>,
    pub in_frame: Output<bool>,
    pub offset: Output,
    pub gain: Output,
    pub quality: Output,
    /// With `start`: the sample at which the preamble began.
    pub timestamp: OutputReg,
    level: LevelControl,
    filter: ChipFilter,
    envelope: EnvelopeMeter,
    delay_line: DelayLine,
    correlators: PartialCorrelators,
    accumulator: ConjugateMac,
    search: PreambleSearch,
    correction: OffsetCorrection,
    chip_clock: ChipClock,
    despreader: Despreader,
    framer: Framer,
}

impl Chain {
    pub fn new(method: Method) -> Self {
        // Clocks from a filtered sample to its peak. The delay line's first tap is 2 samples old.
        let to_peak = DelayLine::LATENCY
            + PartialCorrelators::LATENCY
            + (mac_shape(method).beats - 1)
            + ConjugateMac::LATENCY
            + PreambleSearch::LATENCY;
        let lag = 2 + (to_peak - OffsetCorrection::LATENCY) / CLOCKS_PER_SAMPLE + ChipClock::WAIT;
        // Clocks from the input of a sample that ends a symbol, to the framer's word on that symbol.
        let to_framer = LevelControl::LATENCY
            + ChipFilter::LATENCY
            + OffsetCorrection::LATENCY
            + 1
            + Despreader::LATENCY
            + 2;
        // A symbol's last pulse ends 1.5 samples into the next symbol.
        let header_age =
            HEADER_SYMBOLS * SAMPLES_PER_SYMBOL + 1 + lag + to_framer.div_ceil(CLOCKS_PER_SAMPLE);
        Self {
            samples: StreamIn::new(signed(16)),
            start: Output::default(),
            byte_valid: Output::default(),
            byte_data: Output::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
            in_preamble: Output::default(),
            in_frame: Output::default(),
            offset: Output::new(OFFSET),
            gain: Output::new(LevelControl::GAIN),
            quality: Output::new(unsigned(8)),
            timestamp: OutputReg::new(unsigned(32)).reset_to(-(header_age as i64)),
            level: LevelControl::new(),
            filter: ChipFilter::default(),
            envelope: EnvelopeMeter::default(),
            delay_line: delay_line(method),
            correlators: PartialCorrelators::new(method),
            accumulator: conjugate_mac(method),
            search: PreambleSearch::new(method),
            correction: OffsetCorrection::new(method),
            chip_clock: ChipClock::new(method),
            despreader: Despreader::new(lag),
            framer: Framer::default(),
        }
    }
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        // Level.
        Stream::join(&mut self.samples, &mut self.level.samples);
        Stream::join(&mut self.level.scaled, &mut self.filter.samples);
        Stream::join(&mut self.filter.filtered, &mut self.envelope.samples);
        Stream::join(&mut self.envelope.error, &mut self.level.error);

        // Acquisition.
        self.delay_line.samples.valid.next = self.filter.filtered.valid.val();
        self.delay_line.samples.data.next = self.filter.filtered.data.val() >> 1;
        self.correlators.taps_valid.next = self.delay_line.valid.val();
        self.correlators.taps_beat.next = self.delay_line.beat.val();
        for lane in 0..self.delay_line.taps.len() {
            self.correlators.taps[lane].next = self.delay_line.taps[lane].val();
        }
        self.accumulator.valid.next = self.correlators.valid.val();
        self.accumulator.beat.next = self.correlators.beat.val();
        for lane in 0..self.correlators.partials.len() {
            self.accumulator.values[lane].next = self.correlators.partials[lane].val();
        }
        Stream::join(&mut self.accumulator.sums, &mut self.search.sums);
        self.search.symbol_end.next = self.chip_clock.symbol_end.val();
        self.search.hold.next = self.framer.locked.val();

        // Carrier and chip clock.
        Stream::join(&mut self.search.peaks, &mut self.correction.peaks);
        Stream::join(&mut self.filter.filtered, &mut self.correction.samples);
        Stream::join(&mut self.despreader.lateness, &mut self.chip_clock.lateness);
        self.chip_clock.sample.next = self.correction.corrected.valid.val();
        self.chip_clock.align.next = self.search.peaks.valid.val();
        self.chip_clock.offset.next = self.correction.offset.val();

        // Symbols and bytes.
        Stream::join(&mut self.correction.corrected, &mut self.despreader.samples);
        self.despreader.start.next = self.chip_clock.symbol_end.val();
        Stream::join(&mut self.despreader.symbols, &mut self.framer.symbols);
        self.framer.energy.next = self.despreader.energy.val();
        self.framer.detected.next = self.search.detected.val();

        self.start.next = self.framer.start.val();
        self.byte_valid.next = self.framer.bytes.valid.val();
        self.byte_data.next = self.framer.bytes.data.val();
        self.last.next = self.framer.last.val();
        self.failed.next = self.framer.failed.val();
        self.in_preamble.next = self.framer.in_preamble.val();
        self.in_frame.next = self.framer.in_frame.val();
        self.offset.next = self.correction.offset.val();
        self.gain.next = self.level.gain.val();
        self.quality.next = self.envelope.quality.val();
        if self.samples.valid.val() {
            self.timestamp.next = self.timestamp.val() + 1;
        }
    }
}
