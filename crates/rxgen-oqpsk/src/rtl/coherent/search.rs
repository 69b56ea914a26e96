use rxgen_dsp::ConjugateMac;
use rxgen_hdl::prelude::*;

use super::cyclic_correlators::CyclicCorrelators;
use super::peak_finder::PeakFinder;
use crate::method::Method;
use crate::rtl::acquisition::Acquisition;
use crate::rtl::formats::{AVERAGE, FILTERED};

/// Finds preambles for the coherent demodulator.
///
/// ```text
/// samples - correlators - accumulator - peak finder - peaks
/// ```
///
/// With 8 correlators, S also takes the product that joins each symbol to the one before. With more it
/// is the acquisition of the partial profile. The best peak never fades: it is forgotten when an
/// attempt ends. Samples come at least 6 clocks apart, and hold for 5. Latency: 17 clocks from a sample
/// to its peak with 8 correlators, and otherwise the acquisition's.
#[derive(Module)]
pub struct Search {
    /// From the chip filter. Signed, 5 bits.
    pub samples: StreamIn<Iq>,
    /// Clears the search and reports nothing, as it should inside a frame.
    pub hold: Input<bool>,
    /// Forgets the best peak.
    pub forget: Input<bool>,
    /// At run time: the threshold.
    pub least: Option<Input>,
    /// S, averaged over symbols, at each new best peak. It holds for one more clock.
    pub peaks: StreamThrough<Iq>,
    /// The best peak is above the threshold.
    pub detected: Output<bool>,
    /// The best peak is above what a frame's data reaches.
    pub dominant: Output<bool>,
    correlators: Option<CyclicCorrelators>,
    accumulator: Option<ConjugateMac>,
    finder: Option<PeakFinder>,
    acquisition: Option<Acquisition>,
}

impl Search {
    pub fn new(method: Method) -> Self {
        let is_cyclic = method.is_cyclic();
        Self {
            samples: StreamIn::new(FILTERED),
            hold: Input::default(),
            forget: Input::default(),
            least: None,
            peaks: StreamThrough::new(AVERAGE),
            detected: Output::default(),
            dominant: Output::default(),
            correlators: is_cyclic.then(CyclicCorrelators::default),
            accumulator: is_cyclic.then(|| ConjugateMac::new(CyclicCorrelators::SHAPE)),
            finder: is_cyclic.then(|| PeakFinder::new(method)),
            acquisition: (!is_cyclic).then(|| Acquisition::new(method)),
        }
    }

    /// With `least`, if a chain has that knob.
    pub fn taking(self, knobs: &[Input]) -> Self {
        let Some(knob) = knobs.first() else { return self };
        Self {
            least: Some(Input::new(knob.format())),
            finder: self.finder.map(PeakFinder::adjustable),
            acquisition: self.acquisition.map(|acquisition| acquisition.taking(knobs)),
            ..self
        }
    }

    /// Clocks from a sample to the peak that it causes.
    pub fn latency(method: Method) -> usize {
        if !method.is_cyclic() {
            return Acquisition::latency(method);
        }
        let last_beat = CyclicCorrelators::LATENCY + CyclicCorrelators::SHAPE.beats - 1;
        last_beat + ConjugateMac::LATENCY + PeakFinder::LATENCY
    }

    /// A peak is for the symbol whose last chip came this many samples before the one that caused it.
    pub fn samples_late(method: Method) -> usize {
        if method.is_cyclic() { 0 } else { Acquisition::SAMPLES_LATE }
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        if let Some(correlators) = &mut self.correlators
            && let Some(accumulator) = &mut self.accumulator
            && let Some(finder) = &mut self.finder
        {
            Stream::join(&mut self.samples, &mut correlators.samples);
            accumulator.valid.next = correlators.valid.val();
            accumulator.beat.next = correlators.beat.val();
            accumulator.values[0].next = correlators.partials[0].val();
            accumulator.values[1].next = correlators.partials[1].val();
            Stream::join(&mut accumulator.sums, &mut finder.sums);
            finder.hold.next = self.hold.val();
            finder.forget.next = self.forget.val();
            Stream::join(&mut finder.peaks, &mut self.peaks);
            self.detected.next = finder.detected.val();
            self.dominant.next = finder.dominant.val();
            if let Some(least) = &self.least
                && let Some(its_least) = &mut finder.least
            {
                its_least.next = least.val();
            }
        }
        if let Some(acquisition) = &mut self.acquisition {
            Stream::join(&mut self.samples, &mut acquisition.samples);
            acquisition.symbol_end.next = false;
            acquisition.hold.next = self.hold.val();
            acquisition.forget.next = self.forget.val();
            Stream::join(&mut acquisition.peaks, &mut self.peaks);
            self.detected.next = acquisition.detected.val();
            self.dominant.next = acquisition.dominant.val();
            if let Some(least) = &self.least
                && let Some(its_least) = &mut acquisition.least
            {
                its_least.next = least.val();
            }
        }
    }
}
