use rxgen_hdl::prelude::*;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::POSITION;
use super::checker::Checker;
use super::demodulator::Demodulator;
use super::front_end::FrontEnd;
use super::peak_picker::PeakPicker;
use super::search::PilotSearch;
use super::sequencer::Sequencer;
use super::slicer::Slicer;
use super::viterbi::Viterbi;
use crate::format::DATA_BITS;
use crate::method::Method;

/// The burst signal path, for a sample on every 256th clock.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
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
            ports: ChainPorts::of(&method),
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

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        let sample_valid = self.ports.samples[0].valid.val();
        for n in 0..self.front_ends.len() {
            self.front_ends[n].samples.valid.next = sample_valid;
            self.front_ends[n].samples.data.next = self.ports.samples[n].data.val();
            self.search.phases[n].next = self.front_ends[n].polar.data.val() >> 4;
            self.demodulator.polar[n].next = self.front_ends[n].polar.data.val();
        }
        self.search.valid.next = self.front_ends[0].polar.valid.val();
        self.demodulator.valid.next = self.front_ends[0].polar.valid.val();
        self.picker.strobes.valid.next = sample_valid;
        self.picker.strobes.data.next =
            if let Some(strobe) = &self.ports.side { strobe.val() } else { 0 };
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

        self.ports.start.next = self.sequencer.report.val();
        self.age.next = self.picker.now.val() - self.sequencer.position.val();
        self.ports.timestamp.next = self.picker.now.val() - self.age.val();
        self.ports.cfo.next = self.sequencer.offset.val();
        self.ports.rssi.next = self.demodulator.level.val();
        self.margin.next = (self.evidence.val() - 128) << 1;
        self.ports.lqi.next = self.margin.val();
        self.ports.bytes.valid.next =
            self.verifier.bytes.valid.val() && self.sequencer.reporting.val();
        self.ports.bytes.data.next = self.verifier.bytes.data.val();
        self.ports.last.next = self.verifier.last_byte.val();
        self.ports.failed.next = self.sequencer.failed.val();
        if let Some(monitor) = &mut self.ports.monitor {
            monitor.valid.next =
                self.demodulator.points.valid.val() && self.sequencer.reporting.val();
            monitor.point.next = self.demodulator.points.data.val() << 3;
            monitor.phase.next = 0;
            monitor.cfo.next = self.sequencer.offset.val();
            monitor.timing.next = 0;
            monitor.locked.next = !self.sequencer.failed.val();
        }
        self.ports.settled.next = true;
        self.ports.in_preamble.next = self.sequencer.busy.val();
        self.ports.in_frame.next = self.ports.filling.val();
        self.ports.busy.next = self.sequencer.busy.val();
    }
}
