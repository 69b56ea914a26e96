//! The top module.
//!
//! ```text
//! s_axis - blocks - search - pool - verdict - extension - packer - buffer - m_axis
//!            |        |       |       |          |
//!           mode -----+------ candidates --------+
//!
//! The sequencer tells each of them when to act.
//! ```

use rxgen_dsp::FrameBuffer;
use rxgen_hdl::Comments;
use rxgen_hdl::prelude::*;
use rxgen_receiver::{Core, HeldMeta, Outlet, Receiver, ReceiverPorts, deref_to_ports};

use super::block_memory::BlockMemory;
use super::candidates::Candidates;
use super::comments;
use super::extension::Extension;
use super::mode::Mode;
use super::packer::Packer;
use super::score_pool::ScorePool;
use super::search::Search;
use super::sequencer::Sequencer;
use super::verdict::Verdict;
use crate::method::Method;
use crate::protocol::WORD_BYTES;

// Clocks that a block is allowed beyond the latency: for each candidate, for each angle that the
// references allow, and once. No block needs them, but they are part of the stated clocks_per_sample.
const SPARE_PER_CANDIDATE: usize = 2;
const SPARE_PER_REFERENCE_ANGLE: usize = 1;
const SPARE_PER_BLOCK: usize = 33;

/// Carrier-offset estimator for OFDM, from the equalised constellation of one data symbol.
///
/// Takes blocks of symbols whose unit mean power is 8192 counts, as fast as one a clock. A symbol of
/// zero counts as absent. s_axis_tuser counts with a block's last symbol, and may be all zeros:
///   1:0    modulation: 0 as generated, 1 QPSK, 2 16QAM, 3 64QAM
///   2      pool: add the next block to this one's scores, and give no result yet
///   3      pairs: each symbol is two inputs, of which the second turns against the offset
///   5:4    references: 0 unused, 1 to extend the range, 2 as the only candidates
///   6      start the packet with every candidate's score, four bytes each
///   31:16  the phase between the references, in 1/65536 of a turn
/// Each packet ends in the search's winner and the estimate: two bytes each, low first, on the scale
/// of meta_cfo, which is the estimate too. m_axis_tuser flags an empty, hopeless or overdriven block.
///
/// Latency: under `block` x `clocks_per_sample` clocks from a block's last symbol to its packet's last byte.
#[derive(Module)]
pub struct OffsetEstimator {
    #[flatten]
    ports: ReceiverPorts,
    comments: Comments,
    sequencer: Sequencer,
    blocks: BlockMemory,
    mode: Mode,
    candidates: Candidates,
    search: Search,
    pool: ScorePool,
    verdict: Verdict,
    extension: Extension,
    packer: Packer,
    buffer: FrameBuffer,
    held: HeldMeta,
}

impl OffsetEstimator {
    pub fn new(method: Method) -> Self {
        Self {
            ports: ReceiverPorts::new(method.inlet(), &method.further_ports()),
            comments: Comments { module: None, ports: comments::PORTS.to_vec() },
            sequencer: Sequencer::default(),
            blocks: BlockMemory::new(method.block),
            mode: Mode::new(method.modulation).with_still(method.takes_four_ports),
            candidates: Candidates::new(method),
            search: Search::new(method),
            pool: ScorePool::new(method),
            verdict: Verdict::new(method),
            extension: Extension::default(),
            packer: Packer::default(),
            held: HeldMeta::default(),
            buffer: FrameBuffer::new(WORD_BYTES * (method.most_candidates() + 1)),
        }
    }

    /// Clocks from a block's last symbol to the last byte of its packet, for a search of this many
    /// candidates, if the core was idle and the consumer is ready.
    pub fn latency(method: Method, candidates: usize) -> usize {
        let to_first_search =
            BlockMemory::LATENCY + Candidates::SCALING_LATENCY + Candidates::LATENCY;
        let searches = candidates * (Search::latency(method) + Sequencer::CLOCKS_PER_CANDIDATE);
        // The verdict counts from the last clock of the last review, which the searches include.
        let to_estimate = Verdict::LATENCY - 1 + method.reference_candidates() + Extension::LATENCY;
        let to_last_byte = WORD_BYTES - 1 + FrameBuffer::LATENCY;
        to_first_search + searches + to_estimate + to_last_byte
    }

    /// The clocks that the input's pace must allow for each block.
    pub fn clocks_per_block(method: Method) -> usize {
        let spare = method.most_candidates() * SPARE_PER_CANDIDATE
            + method.reference_candidates() * SPARE_PER_REFERENCE_ANGLE
            + SPARE_PER_BLOCK;
        Self::latency(method, method.most_candidates()) + spare
    }
}

deref_to_ports!(OffsetEstimator);

impl Receiver for OffsetEstimator {}

impl Logic for OffsetEstimator {
    #[hdl_gen]
    fn update(&mut self) {
        let (ports, sequencer) = (&mut self.ports, &mut self.sequencer);
        let (blocks, mode, candidates) = (&mut self.blocks, &mut self.mode, &mut self.candidates);
        let (search, pool, verdict) = (&mut self.search, &mut self.pool, &mut self.verdict);
        let (extension, packer, buffer) = (&mut self.extension, &mut self.packer, &mut self.buffer);

        // Control.
        sequencer.waiting.next = blocks.full.val();
        sequencer.pooled.next = mode.pooled.val();
        sequencer.scaling.next = candidates.scaling.val();
        sequencer.last.next = candidates.last.val();
        sequencer.scored.next = search.scores.valid.val();
        sequencer.judged.next = verdict.done.val();

        // A block of symbols, and how it is to be searched.
        blocks.tdata.next = ports.s_axis_tdata[0].val();
        blocks.tuser.next = ports.s_axis_tuser[0].val();
        blocks.tvalid.next = ports.s_axis_tvalid.val();
        ports.s_axis_tready.next = !blocks.full.val();
        blocks.take.next = sequencer.take.val();
        mode.sides.valid.next = sequencer.take.val();
        mode.sides.data.next = blocks.side.val();

        // The candidates. Once the scores are reviewed, they are the angles for the extension.
        Stream::join(&mut mode.reference_phases, &mut candidates.phases);
        candidates.from_references.next =
            mode.from_references.val() || sequencer.judging.val() || sequencer.extending.val();
        candidates.rewind.next = sequencer.rewind.val();
        candidates.advance.next = sequencer.advance.val();

        // A score for each candidate.
        search.start.next = sequencer.start.val();
        search.angle.next = candidates.angle.val();
        search.modulation.next = mode.modulation.val();
        search.paired.next = mode.paired.val();
        if let Some(asked) = &mode.still
            && let Some(still) = &mut search.still
        {
            still.next = asked.val();
        }
        blocks.address.next = search.address.val();
        search.symbol.next = blocks.symbol.val();

        // Their sums over pooled blocks.
        Stream::join(&mut search.scores, &mut pool.scores);
        pool.count.next = search.count.val();
        pool.index.next = candidates.index.val();
        pool.angle.next = candidates.angle.val();
        pool.in_reach.next = candidates.in_reach.val();
        pool.fresh.next = mode.fresh.val();

        // The winner.
        verdict.clear.next = pool.restarting.val();
        verdict.review.next = sequencer.review.val();
        verdict.index.next = candidates.index.val();
        verdict.in_reach.next = candidates.in_reach.val();
        verdict.last.next = candidates.last.val();
        verdict.score.next = pool.pooled.val();
        verdict.best.next = pool.best.val();
        verdict.best_index.next = pool.best_index.val();
        verdict.best_angle.next = pool.best_angle.val();
        verdict.symbols.next = pool.symbols.val();
        verdict.is_qpsk.next = mode.is_qpsk.val();
        verdict.from_references.next = mode.from_references.val();

        // The estimate.
        extension.start.next = sequencer.judging.val();
        extension.winner.next = verdict.winner.val();
        extension.angles.valid.next =
            sequencer.extending.val() && candidates.in_reach.val() && mode.extending.val();
        extension.angles.data.next = candidates.angle.val();

        // The packet.
        packer.listing.next = sequencer.reviewing.val() && mode.verbose.val();
        packer.reporting.next = sequencer.reporting.val();
        packer.tick.next = sequencer.tick.val();
        packer.score.next = pool.pooled.val();
        packer.winner.next = verdict.winner.val();
        packer.estimate.next = extension.estimate.val();
        buffer.start.next = sequencer.opening.val();
        Stream::join(&mut packer.bytes, &mut buffer.bytes);
        buffer.last.next = packer.last.val();
        buffer.failed.next = verdict.hopeless.val() || blocks.overdriven.val();
        Outlet::join(buffer, ports);

        // Metadata, which hold from the end of a packet to the start of the next, and status.
        if buffer.filling.val() {
            self.held.cfo.next = extension.estimate.val();
            self.held.rssi.next = blocks.level.val();
            self.held.lqi.next = verdict.contrast.val();
            self.held.timestamp.next = blocks.timestamp.val();
        }
        HeldMeta::join(&self.held, ports);
        ports.overflow.next = buffer.overflow.val();
        ports.status_busy.next = sequencer.busy.val();
        ports.status_preamble.next = false;
        ports.status_frame.next = buffer.filling.val();
    }
}
