use rxgen_hdl::prelude::*;

use super::checker::Checker;
use super::demodulator::Demodulator;
use super::front_end::FrontEnd;
use super::peak_picker::PeakPicker;
use super::search::PilotSearch;
use super::sequencer::Sequencer;
use super::slicer::Slicer;
use super::viterbi::Viterbi;
use super::{FREQUENCY, LEVEL, POSITION, SOFT};
use crate::format::DATA_BITS;
use crate::method::Method;

/// The burst signal path, for a sample on every 256th clock.
#[derive(Module)]
pub struct Chain {
    pub valid: Input<bool>,
    /// One for each antenna.
    pub samples: Vec<Input<Iq>>,
    pub strobe: Input,
    /// High for one clock, before a payload's first byte. The four values below go with it.
    pub start: Output<bool>,
    pub timestamp: Output,
    pub offset: Output,
    pub level: Output,
    pub quality: Output,
    pub bytes: StreamThrough,
    pub last: Output<bool>,
    pub failed: Output<bool>,
    /// The symbols of a burst that is reported, after its bytes.
    pub points: StreamThrough<Iq>,
    /// A peak is being worked on.
    pub busy: Output<bool>,
    front_ends: Vec<FrontEnd>,
    search: PilotSearch,
    picker: PeakPicker,
    sequencer: Sequencer,
    demodulator: Demodulator,
    slicer: Slicer,
    decoder: Viterbi,
    verifier: Checker,
    evidence: Reg,
    margin: Narrow,
    age: Wire,
}

impl Chain {
    pub fn new(method: Method) -> Self {
        Self {
            valid: Input::default(),
            samples: several(method.branches, || Input::new(signed(16))),
            strobe: Input::new(unsigned(1)),
            start: Output::default(),
            timestamp: Output::new(unsigned(32)),
            offset: Output::new(FREQUENCY),
            level: Output::new(LEVEL),
            quality: Output::new(unsigned(8)),
            bytes: StreamThrough::new(unsigned(8)),
            last: Output::default(),
            failed: Output::default(),
            points: StreamThrough::new(SOFT),
            busy: Output::default(),
            front_ends: several(method.branches, FrontEnd::default),
            search: PilotSearch::new(method),
            picker: PeakPicker::new(method),
            sequencer: Sequencer::new(method),
            demodulator: Demodulator::new(method),
            slicer: Slicer::new(method),
            decoder: Viterbi::new(DATA_BITS),
            verifier: Checker::default(),
            evidence: Reg::data(signed(13)),
            margin: Narrow::new(0, unsigned(8)),
            age: Wire::new(POSITION),
        }
    }
}

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        for n in 0..self.front_ends.len() {
            self.front_ends[n].samples.valid.next = self.valid.val();
            self.front_ends[n].samples.data.next = self.samples[n].val();
            self.search.phases[n].next = self.front_ends[n].polar.data.val() >> 4;
            self.demodulator.polar[n].next = self.front_ends[n].polar.data.val();
        }
        self.search.valid.next = self.front_ends[0].polar.valid.val();
        self.demodulator.valid.next = self.front_ends[0].polar.valid.val();
        self.picker.strobes.valid.next = self.valid.val();
        self.picker.strobes.data.next = self.strobe.val();
        Stream::join(&mut self.search.strengths, &mut self.picker.strengths);
        self.picker.offset.next = self.search.offset.val();
        self.picker.take.next = self.sequencer.take.val();
        self.sequencer.waiting.next = self.picker.waiting.val();
        self.sequencer.peak_position.next = self.picker.peak_position.val();
        self.sequencer.peak_offset.next = self.picker.peak_offset.val();
        self.sequencer.peak_strength.next = self.picker.peak_strength.val();

        self.demodulator.start.next = self.sequencer.demodulate.val();
        self.demodulator.position.next = self.sequencer.position.val();
        self.demodulator.offset.next = self.sequencer.offset.val();
        self.demodulator.estimator.next = self.sequencer.estimator.val();
        self.slicer.start.next = self.sequencer.demodulate.val();
        Stream::join(&mut self.demodulator.points, &mut self.slicer.points);
        self.slicer.is_pilot.next = self.demodulator.is_pilot.val();
        self.slicer.last.next = self.demodulator.last.val();
        self.sequencer.demodulated.next = self.slicer.done.val();
        self.sequencer.score.next = self.slicer.score.val();

        Stream::join(&mut self.slicer.soft_bits, &mut self.decoder.soft_bits);
        self.decoder.place.next = self.slicer.place.val();
        self.decoder.start.next = self.sequencer.decode.val();
        self.decoder.retrace.next = self.sequencer.report.val();
        Stream::join(&mut self.decoder.bits, &mut self.verifier.bits);
        self.verifier.last.next = self.decoder.last.val();
        self.evidence.next = (self.slicer.evidence.val() >> 3) - self.decoder.cost.val();
        self.sequencer.decoded.next = self.verifier.done.val();
        self.sequencer.crc_holds.next = self.verifier.passed.val();
        self.sequencer.evidence.next = self.evidence.val();

        self.start.next = self.sequencer.report.val();
        self.age.next = self.picker.now.val() - self.sequencer.position.val();
        self.timestamp.next = self.picker.now.val() - self.age.val();
        self.offset.next = self.sequencer.offset.val();
        self.level.next = self.demodulator.level.val();
        self.margin.next = (self.evidence.val() - 128) << 1;
        self.quality.next = self.margin.val();
        self.bytes.valid.next = self.verifier.bytes.valid.val() && self.sequencer.reporting.val();
        self.bytes.data.next = self.verifier.bytes.data.val();
        self.last.next = self.verifier.last_byte.val();
        self.failed.next = self.sequencer.failed.val();
        self.points.valid.next =
            self.demodulator.points.valid.val() && self.sequencer.reporting.val();
        self.points.data.next = self.demodulator.points.data.val();
        self.busy.next = self.sequencer.busy.val();
    }
}
