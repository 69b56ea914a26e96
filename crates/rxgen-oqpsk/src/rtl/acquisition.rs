use rxgen_dsp::{ConjugateMac, DelayLine};
use rxgen_hdl::prelude::*;

use super::{AVERAGE, FILTERED, PartialCorrelators, PreambleSearch};
use super::{conjugate_mac, delay_line, mac_shape};
use crate::method::Method;

/// Finds preambles by partial correlation. The ports are those of the preamble search.
#[derive(Module)]
pub struct Acquisition {
    pub samples: StreamIn<Iq>,
    pub symbol_end: Input<bool>,
    pub hold: Input<bool>,
    pub forget: Input<bool>,
    pub peaks: StreamThrough<Iq>,
    pub detected: Output<bool>,
    pub dominant: Output<bool>,
    delay_line: DelayLine,
    correlators: PartialCorrelators,
    accumulator: ConjugateMac,
    search: PreambleSearch,
}

impl Acquisition {
    /// A peak is for the symbol whose last chip came this many samples before the one that caused it.
    pub const SAMPLES_LATE: usize = 2;

    pub fn new(method: Method) -> Self {
        Self {
            samples: StreamIn::new(FILTERED),
            symbol_end: Input::default(),
            hold: Input::default(),
            forget: Input::default(),
            peaks: StreamThrough::new(AVERAGE),
            detected: Output::default(),
            dominant: Output::default(),
            delay_line: delay_line(method),
            correlators: PartialCorrelators::new(method),
            accumulator: conjugate_mac(method),
            search: PreambleSearch::new(method),
        }
    }

    pub fn latency(method: Method) -> usize {
        let stages = DelayLine::LATENCY + PartialCorrelators::LATENCY + ConjugateMac::LATENCY;
        stages + (mac_shape(method).beats - 1) + PreambleSearch::LATENCY
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        self.delay_line.samples.valid.next = self.samples.valid.val();
        self.delay_line.samples.data.next = self.samples.data.val() >> 1;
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
        self.search.symbol_end.next = self.symbol_end.val();
        self.search.hold.next = self.hold.val();
        self.search.forget.next = self.forget.val();
        Stream::join(&mut self.search.peaks, &mut self.peaks);
        self.detected.next = self.search.detected.val();
        self.dominant.next = self.search.dominant.val();
    }
}
