//! The receiver's block diagram.
//!
//! ```text
//! samples - front ends -+- search, rise - peak picker - sequencer <--------------------------+
//!                       |                       meter -+    | time, offset, estimator        | score, verdict
//!                       +------------------------------+ demodulator - slicer - decoder - checker - bytes
//! ```

use rxgen_hdl::prelude::*;
use rxgen_link::viterbi::Viterbi;
use rxgen_receiver::deref_to_ports;
use rxgen_receiver::shell::ChainPorts;

use super::checker::Checker;
use super::decoder::decoder;
use super::demodulator::Demodulator;
use super::formats::{COARSE_PHASE, PHASE, evidence, position};
use super::front_end::FrontEnd;
use super::meter::Meter;
use super::peak_picker::PeakPicker;
use super::rise::Rise;
use super::search::PilotSearch;
use super::sequencer::Sequencer;
use super::slicer::{EVIDENCE_FRACTION_BITS, Slicer};
use super::timing::{clocks_per_sample, first_verdict_clocks};
use crate::method::{FILTER_REACH, MONITOR_SHIFT, Method, PEAK_HOLD};
use crate::strength::needs_rise;

/// Of the link quality that a bit of evidence adds.
const QUALITY_FRACTION_BITS: usize = 6;

/// The burst signal path, for evenly spaced samples.
///
/// Latency: that of the filter and the search, 10 samples to be sure of a peak, and then its meter's
/// run, its candidates' and its attempts'.
#[derive(Module)]
pub struct Chain {
    #[flatten]
    ports: ChainPorts,
    front_ends: Vec<FrontEnd>,
    search: PilotSearch,
    rise: Option<Rise>,
    picker: PeakPicker,
    sequencer: Sequencer,
    meter: Meter,
    demodulator: Demodulator,
    slicer: Slicer,
    decoder: Viterbi,
    verifier: Checker,
    /// For the decoded message, in bits.
    evidence: Reg,
    /// The link quality that this gives, and the same a clock later.
    scaled_evidence: Narrow,
    quality: Reg,
    /// Samples from the burst's start to that of the burst under search.
    age: Wire,
    /// The low bits of a phase that the search does without.
    fine_phase_bits: Const,
    phase_bits: Const,
    evidence_fraction_bits: Const,
    zero_quality_evidence: Const,
    quality_per_bit: Const,
    monitor_shift: Const,
}

impl Chain {
    /// Clocks from the sample at which the search puts a burst's last symbol to `start`, if it comes
    /// unannounced to an idle receiver and passes at the first attempt.
    pub fn latency(method: Method) -> usize {
        let to_last_search =
            (FILTER_REACH + PEAK_HOLD) * clocks_per_sample(method) + FrontEnd::LATENCY;
        let to_peak = to_last_search + PilotSearch::latency(method) + PeakPicker::LATENCY;
        to_peak + first_verdict_clocks(method) + Sequencer::PULSE_LATENCY
    }

    pub fn new(method: Method, ports: ChainPorts) -> Self {
        let shape = method.shape;
        let quality_per_bit =
            (f64::from(1 << QUALITY_FRACTION_BITS) * method.quality_per_bit()).round() as i64;
        let mut picker = PeakPicker::new(method);
        picker.least = ports.knobs.first().map(|knob| Input::new(knob.format()));
        Self {
            front_ends: several(method.branches, FrontEnd::default),
            search: PilotSearch::new(method),
            rise: needs_rise(shape).then(|| Rise::new(method)),
            picker,
            sequencer: Sequencer::new(method),
            meter: Meter::new(method),
            demodulator: Demodulator::new(method),
            slicer: Slicer::new(method),
            decoder: decoder(shape),
            verifier: Checker::new(shape),
            evidence: Reg::data(evidence(shape)),
            quality: Reg::data(ports.lqi.format()),
            scaled_evidence: Narrow::new(QUALITY_FRACTION_BITS, ports.lqi.format()),
            age: Wire::new(position(method)),
            fine_phase_bits: Const::count(PHASE.bits() - COARSE_PHASE.bits()),
            evidence_fraction_bits: Const::count(EVIDENCE_FRACTION_BITS),
            zero_quality_evidence: Const::count(shape.data_symbols()),
            quality_per_bit: Const::new(quality_per_bit),
            phase_bits: Const::count(PHASE.bits()),
            monitor_shift: Const::count(MONITOR_SHIFT),
            ports,
        }
    }
}

deref_to_ports!(Chain, ChainPorts);

impl Logic for Chain {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, search, picker) = (&mut self.ports, &mut self.search, &mut self.picker);
        let (sequencer, meter, demodulator) =
            (&mut self.sequencer, &mut self.meter, &mut self.demodulator);
        let (slicer, decoder, verifier) = (&mut self.slicer, &mut self.decoder, &mut self.verifier);

        // Every sample is filtered, searched and stored.
        let has_sample = ports.samples[0].valid.val();
        for n in 0..self.front_ends.len() {
            let front_end = &mut self.front_ends[n];
            front_end.samples.valid.next = has_sample;
            front_end.samples.data.next = ports.samples[n].data.val();
            search.phases[n].next = front_end.polar.data.val() >> self.fine_phase_bits.val();
            demodulator.polar[n].next = front_end.polar.data.val();
        }
        search.valid.next = self.front_ends[0].polar.valid.val();
        demodulator.valid.next = self.front_ends[0].polar.valid.val();

        // A peak of the search waits for the sequencer.
        picker.strobes.valid.next = has_sample;
        picker.strobes.data.next = if let Some(strobe) = &ports.side { strobe.val() } else { 0 };
        Stream::join(&mut search.strengths, &mut picker.strengths);
        if let Some(rise) = &mut self.rise {
            rise.valid.next = self.front_ends[0].polar.valid.val();
            for n in 0..self.front_ends.len() {
                rise.levels[n].next = self.front_ends[n].polar.data.val() >> self.phase_bits.val();
            }
            picker.strengths.data.next = search.strengths.data.val() + rise.bonus.val();
        }
        picker.offset.next = search.offset.val();
        if let Some(least) = &mut picker.least {
            least.next = ports.knobs[0].val();
        }
        picker.take.next = sequencer.take.val();
        sequencer.waiting.next = picker.waiting.val();
        sequencer.peak_position.next = picker.peak_position.val();
        sequencer.peak_offset.next = picker.peak_offset.val();
        sequencer.peak_strength.next = picker.peak_strength.val();

        // Its level is measured, which also refines its timing.
        meter.start.next = sequencer.measure.val();
        meter.position.next = sequencer.position.val();
        demodulator.probing.next = meter.reading.val();
        demodulator.probe_address.next = meter.address.val();
        for n in 0..self.front_ends.len() {
            meter.levels[n].next = demodulator.probed_levels[n].val();
        }
        demodulator.level.next = meter.level.val();
        sequencer.measured.next = meter.done.val();
        sequencer.measured_position.next = meter.best_position.val();

        // Each candidate is demodulated and scored.
        demodulator.start.next = sequencer.demodulate.val();
        demodulator.position.next = sequencer.position.val();
        demodulator.offset.next = sequencer.offset.val();
        demodulator.estimator.next = sequencer.estimator.val();
        slicer.start.next = sequencer.demodulate.val();
        Stream::join(&mut demodulator.points, &mut slicer.points);
        slicer.is_pilot.next = demodulator.is_pilot.val();
        slicer.last.next = demodulator.last.val();
        sequencer.demodulated.next = slicer.done.val();
        sequencer.score.next = slicer.score.val();

        // Each attempt is also decoded and checked.
        Stream::join(&mut slicer.soft_bits, &mut decoder.soft_bits);
        decoder.place.next = slicer.place.val();
        decoder.start.next = sequencer.decode.val();
        decoder.retrace.next = sequencer.report.val();
        Stream::join(&mut decoder.bits, &mut verifier.bits);
        verifier.last.next = decoder.last.val();
        self.evidence.next =
            (slicer.evidence.val() >> self.evidence_fraction_bits.val()) - decoder.cost.val();
        sequencer.decoded.next = verifier.done.val();
        sequencer.crc_holds.next = verifier.passed.val();
        sequencer.evidence.next = self.evidence.val();

        // The report repeats the last attempt's bits and symbols. Its age makes its position a
        // whole timestamp.
        let reporting = sequencer.reporting.val();
        self.age.next = picker.now.val() - sequencer.position.val();
        self.scaled_evidence.next =
            (self.evidence.val() - self.zero_quality_evidence.val()) * self.quality_per_bit.val();
        self.quality.next = self.scaled_evidence.val();
        ports.start.next = sequencer.report.val();
        ports.timestamp.next = picker.now.val() - self.age.val();
        ports.cfo.next = sequencer.offset.val();
        meter.offset.next = sequencer.offset.val();
        meter.quality.next = if sequencer.failed.val() { 0xFF } else { self.quality.val() };
        ports.rssi.next = meter.rssi.val();
        ports.lqi.next = self.quality.val();
        ports.bytes.valid.next = verifier.bytes.valid.val() && reporting;
        ports.bytes.data.next = verifier.bytes.data.val();
        ports.last.next = verifier.last_byte.val();
        ports.failed.next = sequencer.failed.val();
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = demodulator.points.valid.val() && reporting;
            monitor.point.next = demodulator.points.data.val() << self.monitor_shift.val();
            monitor.phase.next = 0;
            monitor.cfo.next = sequencer.offset.val();
            monitor.timing.next = 0;
            monitor.locked.next = !sequencer.failed.val();
        }
        ports.settled.next = true;
        ports.in_preamble.next = sequencer.busy.val();
        ports.in_frame.next = ports.filling.val();
        ports.busy.next = sequencer.busy.val();
    }
}
