use rxgen_dsp::{ConjugateMac, DelayLine};
use rxgen_hdl::prelude::*;

use super::beats::{conjugate_mac, delay_line, mac_shape};
use super::correlators::PartialCorrelators;
use super::formats::{AVERAGE, FILTERED, TAP};
use super::preamble_search::PreambleSearch;
use crate::method::Method;
use crate::standard::SAMPLES_PER_CHIP;

/// Finds preambles by partial correlation.
///
/// ```text
/// samples - delay line - correlators - accumulator - search - peaks
/// ```
///
/// The correlators give CP_k, the correlation of the k-th run of chips with the preamble symbol. The
/// accumulator gives S = sum of conj(CP_k) CP_(k+1), whose size ignores the carrier offset and whose
/// angle measures it. Samples come at least 6 clocks apart. Latency: 16 clocks from a sample to its
/// peak with 8 correlators, and 18 with 16 or 32.
#[derive(Module)]
pub struct Acquisition {
    /// From the chip filter. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// High for one clock in each symbol, to make the best peak lose an eighth.
    pub symbol_end: Input<bool>,
    /// Clears the search and reports nothing, as it should inside a frame.
    pub hold: Input<bool>,
    /// Forgets the best peak.
    pub forget: Input<bool>,
    /// At run time: the threshold.
    pub least: Option<Input>,
    /// S, averaged over symbols, at each new best peak.
    pub peaks: StreamThrough<Iq>,
    /// The best peak is above the threshold.
    pub detected: Output<bool>,
    /// The best peak is above what a frame's data reaches.
    pub dominant: Output<bool>,
    delay_line: DelayLine,
    correlators: PartialCorrelators,
    accumulator: ConjugateMac,
    search: PreambleSearch,
    /// The low bits of a sample that the delay line does not keep.
    dropped_bits: Const,
}

impl Acquisition {
    /// A peak is for the symbol whose last chip came this many samples before the one that caused it,
    /// because the delay line's newest tap is a chip old.
    pub const SAMPLES_LATE: usize = SAMPLES_PER_CHIP;

    pub fn new(method: Method) -> Self {
        Self {
            samples: StreamIn::new(FILTERED),
            symbol_end: Input::default(),
            hold: Input::default(),
            forget: Input::default(),
            least: None,
            peaks: StreamThrough::new(AVERAGE),
            detected: Output::default(),
            dominant: Output::default(),
            delay_line: delay_line(method),
            correlators: PartialCorrelators::new(method),
            accumulator: conjugate_mac(method),
            search: PreambleSearch::new(method),
            dropped_bits: Const::count(FILTERED.bits() - TAP.bits()),
        }
    }

    /// With `least`, if a chain has that knob.
    pub fn taking(self, knobs: &[Input]) -> Self {
        let Some(knob) = knobs.first() else { return self };
        Self { least: Some(Input::new(knob.format())), search: self.search.adjustable(), ..self }
    }

    /// Clocks from a sample to the peak that it causes.
    pub fn latency(method: Method) -> usize {
        let last_beat = DelayLine::LATENCY + mac_shape(method).beats - 1;
        last_beat + PartialCorrelators::LATENCY + ConjugateMac::LATENCY + PreambleSearch::LATENCY
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        self.delay_line.samples.valid.next = self.samples.valid.val();
        self.delay_line.samples.data.next = self.samples.data.val() >> self.dropped_bits.val();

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
        if let Some(least) = &self.least
            && let Some(search_least) = &mut self.search.least
        {
            search_least.next = least.val();
        }

        Stream::join(&mut self.search.peaks, &mut self.peaks);
        self.detected.next = self.search.detected.val();
        self.dominant.next = self.search.dominant.val();
    }
}
