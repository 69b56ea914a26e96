//! The top module.
//!
//! ```text
//! s_axis - demodulator - grid -+- equaliser - terms -------- estimator - reporter - buffer - m_axis
//!                         |    +- correlator - references ------+-----------+
//!         signs - channel estimator
//!
//! The schedule tells each of them when to act.
//! ```

use rxgen_dsp::{FrameBuffer, Pacer};
use rxgen_hdl::Comments;
use rxgen_hdl::prelude::*;
use rxgen_receiver::{Core, HeldMeta, Outlet, Receiver, ReceiverPorts, deref_to_ports};

use super::channel_estimator::ChannelEstimator;
use super::comments;
use super::correlator::Correlator;
use super::demodulator::Demodulator;
use super::equaliser::Equaliser;
use super::formats::{PLACE, SAMPLE, TIMESTAMP};
use super::grid::{Grid, Request};
use super::reference_phase::ReferencePhase;
use super::reference_signs::ReferenceSigns;
use super::reporter::Reporter;
use super::schedule::Schedule;
use super::term_store::TermStore;
use crate::downlink::inputs::CellInput;
use crate::downlink::{CLOCKS_PER_SAMPLE, Downlink, MONITOR_BITS};
use crate::protocol::{Side, WORD_BYTES};
use crate::rtl::OffsetEstimator;

/// The carrier offset of an LTE cell, from downlink samples at 1.92 MS/s.
///
/// A cell search gives the cell's identity, ports and coarse offset as inputs, and marks the first sample
/// of a radio frame in s_axis_tuser. The inputs may change with the mark that starts an estimate.
/// A packet ends in four numbers of two bytes, low first, on the scale of meta_cfo: the winner of the
/// broadcast channel's search, that refined by the references, the references' own offset within 1 kHz,
/// and the final estimate, which is meta_cfo too. All count from the coarse offset.
///
/// Latency: an estimate's packet has ended 1.3 ms of samples after its last frame.
#[derive(Module)]
pub struct DownlinkEstimator {
    #[flatten]
    ports: ReceiverPorts,
    comments: Comments,
    pacer: Pacer,
    is_marked: Reg<bool>,
    demodulator: Demodulator,
    schedule: Schedule,
    signs: ReferenceSigns,
    channel: ChannelEstimator,
    grid: Grid,
    correlator: Correlator,
    references: ReferencePhase,
    equaliser: Equaliser,
    terms: TermStore,
    /// How the estimator is to search the frame that is being sent, where that frame began, and its level.
    side: Reg,
    began: Reg,
    level: Reg,
    estimator: OffsetEstimator,
    was_reporting: Reg<bool>,
    reporter: Reporter,
    buffer: FrameBuffer,
    held: HeldMeta,
    /// Places among the further inputs.
    id_input: Const,
    ports_input: Const,
    offset_input: Const,
    skipped_input: Const,
    frames_input: Const,
    scores_input: Const,
    /// Parts of the estimator's s_axis_tuser.
    usual_side: Const,
    pooled_bit: Const,
    paired_bit: Const,
    still_bit: Const,
    verbose_bit: Const,
    phase_bit: Const,
    last_symbol: Const,
    place_bits: Const,
    part_bits: Const,
    monitor_shift: Const,
}

impl DownlinkEstimator {
    pub fn new(downlink: Downlink) -> Self {
        let (method, numerology) = (downlink.estimator, downlink.numerology());
        let place = |input: CellInput| Const::count(input as usize);
        Self {
            ports: ReceiverPorts::new(downlink.inlet(), &downlink.further_ports()),
            comments: Comments { module: None, ports: comments::PORTS.to_vec() },
            pacer: Pacer::new(CLOCKS_PER_SAMPLE),
            is_marked: Reg::default(),
            demodulator: Demodulator::new(numerology),
            schedule: Schedule::new(downlink),
            signs: ReferenceSigns::new(numerology.extended_prefix),
            channel: ChannelEstimator::default(),
            grid: Grid::default(),
            correlator: Correlator::default(),
            references: ReferencePhase::new(downlink),
            equaliser: Equaliser::default(),
            terms: TermStore::default(),
            side: Reg::new(unsigned(Side::BITS)),
            began: Reg::new(TIMESTAMP),
            level: Reg::new(unsigned(8)),
            estimator: OffsetEstimator::new(method),
            was_reporting: Reg::default(),
            reporter: Reporter::new(downlink),
            buffer: FrameBuffer::new(WORD_BYTES * (method.most_candidates() + 2)),
            held: HeldMeta::default(),
            id_input: place(CellInput::Id),
            ports_input: place(CellInput::Ports),
            offset_input: place(CellInput::CoarseOffset),
            skipped_input: place(CellInput::SkippedSubframes),
            frames_input: place(CellInput::FrameCount),
            scores_input: place(CellInput::ListScores),
            usual_side: Const::hex(
                Side { references: method.host.references, ..Side::default() }.word().into(),
            ),
            pooled_bit: Const::count(Side::POOLED_BIT),
            paired_bit: Const::count(Side::PAIRED_BIT),
            still_bit: Const::count(Side::STILL_BIT),
            verbose_bit: Const::count(Side::VERBOSE_BIT),
            phase_bit: Const::count(Side::PHASE_BIT),
            last_symbol: Const::count(downlink.second_reference()),
            place_bits: Const::count(PLACE.bits()),
            part_bits: Const::count(SAMPLE.bits()),
            monitor_shift: Const::count(SAMPLE.bits() - MONITOR_BITS),
        }
    }
}

deref_to_ports!(DownlinkEstimator);

impl Receiver for DownlinkEstimator {}

impl Logic for DownlinkEstimator {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, demodulator, schedule) =
            (&mut self.ports, &mut self.demodulator, &mut self.schedule);
        let (signs, channel, grid) = (&mut self.signs, &mut self.channel, &mut self.grid);
        let (correlator, references) = (&mut self.correlator, &mut self.references);
        let (equaliser, terms, estimator) =
            (&mut self.equaliser, &mut self.terms, &mut self.estimator);
        let (reporter, buffer) = (&mut self.reporter, &mut self.buffer);
        let cell_ports = ports.controls[self.ports_input.index()].val();
        let (is_diverse, has_four_ports) = (cell_ports >= 2, cell_ports >= 4);

        // Resource elements.
        self.pacer.tdata.next = ports.s_axis_tdata[0].val();
        self.pacer.tvalid.next = ports.s_axis_tvalid.val();
        ports.s_axis_tready.next = self.pacer.tready.val();
        self.is_marked.next = ports.s_axis_tuser[0].val() != 0;
        Stream::join(&mut self.pacer.samples, &mut demodulator.samples);
        demodulator.mark.next = self.is_marked.val();
        demodulator.offset.next = ports.controls[self.offset_input.index()].val();

        // Control.
        schedule.arrived.next = demodulator.done.val();
        schedule.arrived_slot.next = demodulator.slot.val();
        schedule.arrived_symbol.next = demodulator.symbol.val();
        schedule.finished.next = signs.done.val()
            || channel.done.val()
            || correlator.done.val()
            || equaliser.done.val()
            || references.done.val();
        schedule.is_diverse.next = is_diverse;
        schedule.has_four_ports.next = has_four_ports;
        schedule.skipped_subframes.next = ports.controls[self.skipped_input.index()].val();
        schedule.frame_count.next = ports.controls[self.frames_input.index()].val();
        schedule.comb.next = signs.comb.val();

        // Channels.
        signs.start.next = schedule.start_signs.val();
        signs.cell_id.next = ports.controls[self.id_input.index()].val();
        signs.slot.next = schedule.slot.val();
        signs.symbol.next = schedule.symbol.val();
        channel.start.next = schedule.start_channel.val();
        channel.first.next = schedule.first_reference.val();
        channel.signs.next = signs.signs.val();
        channel.element.next = grid.value.val();

        // The grid. The symbols that are needed arrive while the schedule is idle.
        let place_bits = self.place_bits.val();
        grid.read.next = schedule.is_estimating.val();
        grid.read_address.next = (schedule.symbol.val() << place_bits) | channel.place.val();
        if schedule.is_idle.val() {
            let is_kept = demodulator.symbol.val() <= self.last_symbol.val();
            grid.writes.valid.next = demodulator.elements.valid.val() && is_kept;
            grid.writes.data.next = demodulator.elements.data.val();
            grid.write_address.next =
                (demodulator.symbol.val() << place_bits) | demodulator.place.val();
        } else {
            Stream::join(&mut channel.channels, &mut grid.writes);
            grid.write_address.next =
                (schedule.channel_row.val() << place_bits) | channel.channel_place.val();
        }
        if schedule.is_equalising.val() {
            Request::join(&equaliser.request, grid);
        } else {
            Request::join(&correlator.request, grid);
        }

        // The references' phase.
        correlator.start.next = schedule.start_correlation.val();
        correlator.row.next = schedule.channel_row.val();
        correlator.has_previous.next = schedule.has_previous.val();
        correlator.is_second.next = schedule.is_second.val();
        Stream::join(&mut grid.products, &mut correlator.products);
        correlator.tag.next = grid.product_tag.val();
        correlator.shrink.next = schedule.start_judging.val();
        correlator.clear.next = references.done.val();
        references.start.next = correlator.shrunk.val();
        references.energy.next = correlator.energy.val();
        references.over_slot.next = correlator.over_slot.val();
        references.within_slot.next = correlator.within_slot.val();
        references.channels.next = correlator.channels.val();
        references.frames.next = schedule.frames.val();

        // The broadcast channel's terms.
        equaliser.start.next = schedule.start_terms.val();
        equaliser.symbol.next = schedule.symbol.val();
        equaliser.comb.next = signs.comb.val();
        equaliser.is_diverse.next = is_diverse;
        equaliser.has_four_ports.next = has_four_ports;
        Stream::join(&mut grid.products, &mut equaliser.products);
        equaliser.tag.next = grid.product_tag.val();
        terms.clear.next = schedule.clear_terms.val();
        Stream::join(&mut equaliser.terms, &mut terms.terms);
        terms.send.next = schedule.send.val();

        // Their search, which takes a ninth of a frame, so that the estimator is always ready.
        if schedule.send.val() {
            self.side.next = self.usual_side.val()
                | ((!schedule.is_last_frame.val()).to_bits() << self.pooled_bit.val())
                | (is_diverse.to_bits() << self.paired_bit.val())
                | (has_four_ports.to_bits() << self.still_bit.val())
                | (ports.controls[self.scores_input.index()].val() << self.verbose_bit.val())
                | (references.phase.val() << self.phase_bit.val());
            self.began.next = demodulator.began.val();
            self.level.next = terms.level.val();
        }
        let (term, low_part) = (terms.scaled.data.val(), (1 << self.part_bits.val()) - 1);
        estimator.s_axis_tdata[0].next = (term.im << self.part_bits.val()) | (term.re & low_part);
        estimator.s_axis_tuser[0].next = self.side.val();
        estimator.s_axis_tvalid.next = terms.scaled.valid.val();
        estimator.m_axis_tready.next = true;

        // The packet.
        reporter.bytes.valid.next = estimator.m_axis_tvalid.val();
        reporter.bytes.data.next = estimator.m_axis_tdata.val();
        reporter.last.next = estimator.m_axis_tlast.val();
        reporter.is_hopeless.next = estimator.m_axis_tuser.val();
        reporter.searched.next = estimator.meta_cfo.val();
        reporter.wrapped.next = references.wrapped.val();
        reporter.unwrapped.next = references.unwrapped.val();
        reporter.is_sure.next = references.is_sure.val();
        self.was_reporting.next = estimator.status_frame.val();
        buffer.start.next = estimator.status_frame.val() && !self.was_reporting.val();
        Stream::join(&mut reporter.report, &mut buffer.bytes);
        buffer.last.next = reporter.ends.val();
        buffer.failed.next = reporter.flagged.val();
        Outlet::join(buffer, ports);

        // Metadata, which hold from the end of a packet to the start of the next, and status.
        if buffer.filling.val() {
            self.held.cfo.next = reporter.estimate.val();
            self.held.rssi.next = self.level.val();
            self.held.lqi.next = estimator.meta_lqi.val();
            self.held.timestamp.next = self.began.val();
        }
        HeldMeta::join(&self.held, ports);
        ports.overflow.next = buffer.overflow.val();
        ports.status_busy.next = estimator.status_busy.val();
        ports.status_preamble.next = false;
        ports.status_frame.next = buffer.filling.val();
        if let Some(monitor) = &mut ports.monitor {
            monitor.valid.next = terms.scaled.valid.val();
            monitor.point.next = term >> self.monitor_shift.val();
            monitor.phase.next = references.phase.val() >> 4;
            monitor.cfo.next = references.unwrapped.val();
            monitor.timing.next = 0;
            monitor.locked.next = references.is_sure.val();
        }
    }
}
