use rxgen_dsp::Divider;
use rxgen_hdl::prelude::*;

use super::{ANGLE, BLOCK_SCORE, INDEX, SCORE};
use crate::method::{Method, least_contrast};

/// Pools the candidates' scores, and finds the winner between them and how far it stands out.
///
/// The candidates pass once for each block, and once more, four clocks each, for the review.
#[derive(Module)]
pub struct Verdict {
    pub index: Input,
    pub angle: Input,
    pub in_reach: Input<bool>,
    pub last: Input<bool>,
    pub from_references: Input<bool>,
    pub is_qpsk: Input<bool>,
    /// No earlier block is pooled with this one.
    pub fresh: Input<bool>,
    pub scores: StreamIn,
    /// With a score: the symbols behind it.
    pub count: Input,
    /// For one clock of each candidate's review.
    pub review: Input<bool>,
    /// During the review: the pooled score, one clock after its index.
    pub pooled: Output,
    /// High for one clock after the last review, when the three values below are ready.
    pub done: OutputReg<bool>,
    pub winner: OutputReg,
    /// The share by which the best score lies under the mean, in 1/256.
    pub contrast: Output,
    pub hopeless: Output<bool>,
    store: Ram,
    sum: Narrow,
    stored: Reg,
    storing: Reg<bool>,
    best: Reg,
    best_index: Reg,
    best_angle: Reg,
    symbols: Narrow,
    pooled_symbols: Reg,
    /// By modulation class, and by the symbols in eights.
    least_contrasts: Rom,
    distance: Wire,
    excess: Reg,
    reviewed: Reg,
    /// The excess of the candidate below the best, and that plus the one above.
    below: Reg,
    both: Reg,
    /// Sums over all candidates.
    excesses: Reg,
    total: Reg,
    finished: Reg,
    refining: Reg<bool>,
    divider: Divider,
    refined: Wire,
    index_mask: Const,
    step: Const,
}

impl Verdict {
    pub fn new(method: Method) -> Self {
        let least = |n: usize| (256.0 * least_contrast(n >= 256, 8 * (n % 256))).min(255.0) as i64;
        let total = SCORE.widened(INDEX.bits());
        Self {
            index: Input::new(INDEX),
            angle: Input::new(ANGLE),
            in_reach: Input::default(),
            last: Input::default(),
            from_references: Input::default(),
            is_qpsk: Input::default(),
            fresh: Input::default(),
            scores: StreamIn::new(BLOCK_SCORE),
            count: Input::new(Format::up_to(method.subset)),
            review: Input::default(),
            pooled: Output::new(SCORE),
            done: OutputReg::default(),
            winner: OutputReg::data(signed(16)),
            contrast: Output::new(unsigned(8)),
            hopeless: Output::default(),
            store: Ram::new(INDEX.bits(), SCORE),
            sum: Narrow::new(0, SCORE),
            stored: Reg::data(SCORE),
            storing: Reg::default(),
            best: Reg::data(SCORE),
            best_index: Reg::data(INDEX),
            best_angle: Reg::data(signed(16)),
            symbols: Narrow::new(0, unsigned(11)),
            pooled_symbols: Reg::data(unsigned(11)),
            least_contrasts: Rom::new((0..512).map(least)),
            distance: Wire::new(INDEX),
            excess: Reg::data(SCORE),
            reviewed: Reg::new(unsigned(3)),
            below: Reg::data(SCORE),
            both: Reg::data(SCORE.widened(1)),
            excesses: Reg::data(total),
            total: Reg::data(total),
            finished: Reg::new(unsigned(2)),
            refining: Reg::default(),
            divider: Divider::new(total.bits(), 8),
            refined: Wire::new(signed(14)),
            index_mask: Const::count(method.candidates - 1),
            step: Const::new(method.even_step()),
        }
    }
}

impl Logic for Verdict {
    #[hdl_gen]
    fn update(&mut self) {
        self.store.read_enable.next = !self.storing.val();
        self.store.read_address.next = self.index.val();
        self.pooled.next = self.store.read_data.val();
        self.sum.next = self.scores.data.val() + self.pooled.val();
        self.symbols.next = self.count.val() + self.pooled_symbols.val();
        if self.fresh.val() {
            self.sum.next = self.scores.data.val();
            self.symbols.next = self.count.val();
        }
        self.stored.next = self.sum.val() & -self.in_reach.val().to_bits();
        self.storing.next = self.scores.valid.val();
        self.store.write_enable.next = self.storing.val();
        self.store.write_address.next = self.index.val();
        self.store.write_data.next = self.stored.val();
        if self.scores.valid.val() && self.index.val() == 0 {
            self.best.next = -1;
            self.best_angle.next = 0;
            self.pooled_symbols.next = self.symbols.val();
            self.both.next = 0;
            self.excesses.next = 0;
            // Not zero, so that an empty block has no contrast.
            self.total.next = 1;
        }
        if self.storing.val() && self.in_reach.val() && self.stored.val() < self.best.val() {
            self.best.next = self.stored.val();
            self.best_index.next = self.index.val();
            self.best_angle.next = self.angle.val();
        }

        // The score of a quarter turn further is the same, so the neighbours wrap round.
        self.distance.next = (self.index.val() - self.best_index.val()) & self.index_mask.val();
        self.excess.next = self.pooled.val() - self.best.val();
        self.reviewed.next = 0;
        if self.review.val() && self.in_reach.val() {
            self.total.next = self.total.val() + self.pooled.val();
            self.reviewed.next = 1
                | ((self.distance.val() == self.index_mask.val()).to_bits() << 1)
                | ((self.distance.val() == 1).to_bits() << 2);
        }
        if self.reviewed.val().get_bit(0) {
            self.excesses.next = self.excesses.val() + self.excess.val();
        }
        if self.reviewed.val().get_bit(1) {
            self.below.next = self.excess.val();
        }
        if self.reviewed.val() > 1 {
            self.both.next = self.both.val() + self.excess.val();
        }

        // A parabola through three scores is lowest at below / both, from half a step under the best.
        self.finished.next =
            (self.finished.val() << 1) | (self.review.val() && self.last.val()).to_bits();
        if self.finished.val().get_bit(0) {
            self.refining.next = true;
        }
        self.divider.numerators.valid.next = self.finished.val().get_bit(1);
        self.divider.numerators.data.next = self.excesses.val();
        self.divider.denominator.next = self.total.val();
        if self.refining.val() {
            self.divider.numerators.data.next = self.below.val();
            self.divider.denominator.next = self.both.val();
        }
        self.refined.next = self.best_angle.val()
            + (((self.divider.quotients.data.val() - 128) * self.step.val()) >> 8);
        self.done.next = self.divider.quotients.valid.val() && !self.refining.val();
        if self.divider.quotients.valid.val() && self.refining.val() {
            self.refining.next = false;
            self.finished.next = 2;
            self.winner.next = self.refined.val();
            if self.from_references.val() {
                self.winner.next = self.best_angle.val();
            }
            if self.excesses.val() == 0 {
                self.winner.next = 0;
            }
        }
        self.contrast.next = self.divider.quotients.data.val();
        self.least_contrasts.address.next =
            (self.is_qpsk.val().to_bits() << 8) | (self.pooled_symbols.val() >> 3);
        self.hopeless.next = self.contrast.val() <= self.least_contrasts.data.val();
    }
}
