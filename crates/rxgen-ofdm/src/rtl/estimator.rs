use rxgen_dsp::FrameBuffer;
use rxgen_hdl::prelude::*;

use super::block_memory::BlockMemory;
use super::candidates::Candidates;
use super::extension::Extension;
use super::search::Search;
use super::verdict::Verdict;
use super::{loudest_level, most_candidates};
use crate::method::Method;
use rxgen_receiver::Core;
use rxgen_receiver::Outlet;
use rxgen_receiver::{Receiver, ReceiverPorts, deref_to_ports};

#[derive(Clone, Copy, Debug, PartialEq, State)]
enum Stage {
    Idle,
    Scaling,
    Starting,
    Scoring,
    Storing,
    Reviewing,
    Judging,
    Extending,
    Settling,
    Reporting,
}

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
#[derive(Module)]
pub struct OffsetEstimator {
    #[flatten]
    ports: ReceiverPorts,
    blocks: BlockMemory,
    candidates: Candidates,
    search: Search,
    verdict: Verdict,
    extension: Extension,
    buffer: FrameBuffer,
    stage: Reg<Stage>,
    taking: Wire<bool>,
    modulation: Reg,
    /// Bits 6:0 of s_axis_tuser.
    side: Reg,
    fresh: Reg<bool>,
    /// Counts the bytes of a word.
    tick: Reg,
    /// A byte of a score is due: the score comes a clock after its index.
    scoring_byte: Reg<bool>,
    word: Wire,
    byte_place: Wire,
    opening: Reg<bool>,
    usual_modulation: Const,
    loudest: Const,
}

impl OffsetEstimator {
    pub fn new(method: Method) -> Self {
        Self {
            ports: ReceiverPorts::new(method.inlet(), &method.further_ports()),
            blocks: BlockMemory::new(method.block),
            candidates: Candidates::new(method),
            search: Search::new(method),
            verdict: Verdict::new(method),
            extension: Extension::default(),
            buffer: FrameBuffer::new(4 * most_candidates(method) + 4),
            stage: Reg::default(),
            taking: Wire::default(),
            modulation: Reg::data(unsigned(2)),
            side: Reg::new(unsigned(7)),
            fresh: Reg::default(),
            tick: Reg::new(unsigned(2)),
            scoring_byte: Reg::default(),
            word: Wire::new(unsigned(32)),
            byte_place: Wire::new(unsigned(2)),
            opening: Reg::default(),
            usual_modulation: Const::new(method.modulation as i64),
            loudest: Const::new(loudest_level(method)),
        }
    }
}

deref_to_ports!(OffsetEstimator);

impl Receiver for OffsetEstimator {}

impl Logic for OffsetEstimator {
    #[hdl_gen]
    fn update(&mut self) {
        self.blocks.tdata.next = self.s_axis_tdata[0].val();
        self.blocks.tuser.next = self.s_axis_tuser[0].val();
        self.blocks.tvalid.next = self.s_axis_tvalid.val();
        self.s_axis_tready.next = !self.blocks.full.val();
        self.taking.next = self.blocks.full.val() && self.stage.val() == Stage::Idle;
        self.blocks.take.next = self.taking.val();
        self.blocks.address.next = self.search.address.val();

        self.candidates.phases.valid.next = self.taking.val();
        self.candidates.phases.data.next = self.blocks.side.val() >> 16;
        self.candidates.from_references.next = self.side.val().get_bit(5)
            || self.stage.val() == Stage::Judging
            || self.stage.val() == Stage::Extending;
        self.candidates.rewind.next = self.stage.val() == Stage::Scaling
            || self.stage.val() == Stage::Judging
            || self.stage.val() == Stage::Storing && self.candidates.last.val();
        self.candidates.advance.next = self.stage.val() == Stage::Storing
            || self.stage.val() == Stage::Extending
            || self.stage.val() == Stage::Reviewing && self.tick.val() == 3;
        self.search.start.next = self.stage.val() == Stage::Starting;
        self.search.angle.next = self.candidates.angle.val();
        self.search.modulation.next = self.modulation.val();
        self.search.paired.next = self.side.val().get_bit(3);
        self.search.symbol.next = self.blocks.symbol.val();

        self.verdict.index.next = self.candidates.index.val();
        self.verdict.angle.next = self.candidates.angle.val();
        self.verdict.in_reach.next = self.candidates.in_reach.val();
        self.verdict.last.next = self.candidates.last.val();
        self.verdict.from_references.next = self.side.val().get_bit(5);
        self.verdict.is_qpsk.next = self.modulation.val() == 1;
        self.verdict.fresh.next = self.fresh.val();
        Stream::join(&mut self.search.scores, &mut self.verdict.scores);
        self.verdict.count.next = self.search.count.val();
        self.verdict.review.next = self.stage.val() == Stage::Reviewing && self.tick.val() == 3;
        self.extension.start.next = self.stage.val() == Stage::Judging;
        self.extension.winner.next = self.verdict.winner.val();
        self.extension.angles.valid.next = self.stage.val() == Stage::Extending
            && self.candidates.in_reach.val()
            && ((self.side.val() >> 4) & 3) == 1;
        self.extension.angles.data.next = self.candidates.angle.val();

        self.tick.next = 0;
        self.opening.next = false;
        match self.stage.val() {
            Stage::Idle => {
                if self.taking.val() {
                    self.side.next = self.blocks.side.val();
                    self.fresh.next = !self.side.val().get_bit(2);
                    self.modulation.next = self.blocks.side.val();
                    if (self.blocks.side.val() & 3) == 0 {
                        self.modulation.next = self.usual_modulation.val();
                    }
                    self.stage.next = Stage::Scaling;
                }
            }
            Stage::Scaling => {
                if !self.candidates.scaling.val() {
                    self.stage.next = Stage::Starting;
                }
            }
            Stage::Starting => self.stage.next = Stage::Scoring,
            Stage::Scoring => {
                if self.search.scores.valid.val() {
                    self.stage.next = Stage::Storing;
                }
            }
            Stage::Storing => {
                if !self.candidates.last.val() {
                    self.stage.next = Stage::Starting;
                } else if self.side.val().get_bit(2) {
                    self.stage.next = Stage::Idle;
                } else {
                    self.stage.next = Stage::Reviewing;
                    self.opening.next = true;
                }
            }
            Stage::Reviewing => {
                self.tick.next = self.tick.val() + 1;
                if self.tick.val() == 3 && self.candidates.last.val() {
                    self.stage.next = Stage::Judging;
                }
            }
            Stage::Judging => {
                if self.verdict.done.val() {
                    self.stage.next = Stage::Extending;
                }
            }
            Stage::Extending => {
                if self.candidates.last.val() {
                    self.stage.next = Stage::Settling;
                }
            }
            Stage::Settling => self.stage.next = Stage::Reporting,
            Stage::Reporting => {
                self.tick.next = self.tick.val() + 1;
                if self.tick.val() == 3 {
                    self.stage.next = Stage::Idle;
                }
            }
        }

        self.scoring_byte.next = self.stage.val() == Stage::Reviewing && self.side.val().get_bit(6);
        self.word.next =
            (self.extension.estimate.val() << 16) | (self.verdict.winner.val() & 65535);
        self.byte_place.next = self.tick.val();
        if self.scoring_byte.val() {
            self.word.next = self.verdict.pooled.val();
            self.byte_place.next = self.tick.val() - 1;
        }
        self.buffer.start.next = self.opening.val();
        self.buffer.bytes.valid.next =
            self.scoring_byte.val() || self.stage.val() == Stage::Reporting;
        self.buffer.bytes.data.next = self.word.val() >> (self.byte_place.val() << 3);
        self.buffer.last.next = self.stage.val() == Stage::Reporting && self.tick.val() == 3;
        self.buffer.failed.next =
            self.verdict.hopeless.val() || self.blocks.level.val() > self.loudest.val();
        Outlet::join(&mut self.buffer, &mut self.ports);
        self.overflow.next = self.buffer.overflow.val();
        if self.buffer.filling.val() {
            self.meta_cfo.next = self.extension.estimate.val();
            self.meta_rssi.next = self.blocks.level.val();
            self.meta_lqi.next = self.verdict.contrast.val();
            self.meta_timestamp.next = self.blocks.timestamp.val();
        }
        self.status_busy.next = self.stage.val() != Stage::Idle;
        self.status_preamble.next = false;
        self.status_frame.next = self.buffer.filling.val();
    }
}
