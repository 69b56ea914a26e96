use rxgen_dsp::Divider;
use rxgen_hdl::prelude::*;

use super::formats::{ESTIMATE, INDEX, POOLED_SYMBOLS, SCORE, WITHIN_QUARTER};
use crate::method::{Method, least_contrast};

/// Both quotients, the parabola's lowest point and the contrast, are fractions of this many bits.
const FRACTION: Format = unsigned(8);
/// The least contrast is looked up by the symbols without this many low bits.
const COARSE_BITS: usize = 3;
const ROW_BITS: usize = POOLED_SYMBOLS.bits() - COARSE_BITS;

/// Reviews the pooled scores: finds the winner between the candidates, and how far it stands out.
///
/// A score's excess is what it has more than the best. With the excesses b and a of the candidates
/// below and above the best, a parabola through the three is lowest at b / (b + a) - 1/2 steps from
/// it. The contrast is the sum of all excesses over the sum of all scores.
///
/// Latency from the last review: 22 clocks.
#[derive(Module)]
pub struct Verdict {
    /// Forgets the reviews so far.
    pub clear: Input<bool>,
    /// High for one clock for each candidate, with the four inputs below.
    pub review: Input<bool>,
    /// With `review`: the candidate's number.
    pub index: Input,
    /// With `review`: its pooled score.
    pub score: Input,
    /// A candidate that is out of reach is left out.
    pub in_reach: Input<bool>,
    /// With `review`: it is the last candidate.
    pub last: Input<bool>,
    /// The lowest score. It and the five inputs below hold still until the results have been used.
    pub best: Input,
    /// The number of the candidate that has it.
    pub best_index: Input,
    /// That candidate's angle, in 1/65536 of a turn.
    pub best_angle: Input,
    /// The symbols behind each score.
    pub symbols: Input,
    /// The constellation is QPSK, in which noise gives less contrast.
    pub is_qpsk: Input<bool>,
    /// Only one such candidate can be right, so the winner is the best itself.
    pub from_references: Input<bool>,
    /// High for one clock when the three results below are ready.
    pub done: OutputReg<bool>,
    /// In 1/65536 of a turn. Zero if all scores are equal.
    pub winner: OutputReg,
    /// The share by which the best score lies under the mean, in 1/256.
    pub contrast: Output,
    /// Noise could have that contrast.
    pub hopeless: Output<bool>,
    /// The candidate of the clock before: its excess, whether it counts, and which neighbour it is.
    excess: Reg,
    was_reviewed: Reg<bool>,
    was_below: Reg<bool>,
    was_above: Reg<bool>,
    /// b, and b + a.
    below: Reg,
    both: Reg,
    /// Sums over all candidates.
    excesses: Reg,
    total: Reg,
    /// The last review was on the clock before.
    was_last: Reg<bool>,
    dividing: Reg<bool>,
    /// The divider works on the parabola. The contrast comes after it.
    refining: Reg<bool>,
    divider: Divider,
    refined: Wire,
    /// By the symbols in eights: for 16QAM and 64QAM, and then for QPSK.
    least_contrasts: Rom,
    index_mask: Const,
    /// The angle from one candidate to the next.
    step: Const,
    fraction_bits: Const,
    coarse_bits: Const,
    row_bits: Const,
}

impl Verdict {
    /// Clocks from the last review to `done`: two to finish the sums, and for each of two divisions
    /// one to pass on its result.
    pub const LATENCY: usize = 2 + 2 * (Divider::latency_for(FRACTION.bits()) + 1);

    pub fn new(method: Method) -> Self {
        let least = |is_qpsk: bool| {
            (0..1 << ROW_BITS).map(move |row: usize| {
                let share = least_contrast(is_qpsk, row << COARSE_BITS);
                (f64::from(1 << FRACTION.bits()) * share).min(FRACTION.max() as f64) as i64
            })
        };
        let total = SCORE.widened(INDEX.bits());
        Self {
            clear: Input::default(),
            review: Input::default(),
            index: Input::new(INDEX),
            score: Input::new(SCORE),
            in_reach: Input::default(),
            last: Input::default(),
            best: Input::new(SCORE),
            best_index: Input::new(INDEX),
            best_angle: Input::new(ESTIMATE),
            symbols: Input::new(POOLED_SYMBOLS),
            is_qpsk: Input::default(),
            from_references: Input::default(),
            done: OutputReg::default(),
            winner: OutputReg::data(ESTIMATE),
            contrast: Output::new(FRACTION),
            hopeless: Output::default(),
            excess: Reg::data(SCORE),
            was_reviewed: Reg::default(),
            was_below: Reg::default(),
            was_above: Reg::default(),
            below: Reg::data(SCORE),
            both: Reg::data(SCORE.widened(1)),
            excesses: Reg::data(total),
            total: Reg::data(total),
            was_last: Reg::default(),
            dividing: Reg::default(),
            refining: Reg::default(),
            divider: Divider::new(total.bits(), FRACTION.bits()),
            refined: Wire::new(WITHIN_QUARTER),
            least_contrasts: Rom::new(least(false).chain(least(true))),
            index_mask: Const::hex(method.candidates as i64 - 1),
            step: Const::new(method.even_step()),
            fraction_bits: Const::count(FRACTION.bits()),
            coarse_bits: Const::count(COARSE_BITS),
            row_bits: Const::count(ROW_BITS),
        }
    }
}

impl Logic for Verdict {
    #[hdl_gen]
    fn update(&mut self) {
        if self.clear.val() {
            self.both.next = 0;
            self.excesses.next = 0;
            // Not zero, so that an empty block has no contrast.
            self.total.next = 1;
        }

        // The score of a quarter turn further is the same, so the neighbours wrap round.
        let steps_above = (self.index.val() - self.best_index.val()) & self.index_mask.val();
        let counts = self.review.val() && self.in_reach.val();
        self.excess.next = self.score.val() - self.best.val();
        self.was_reviewed.next = counts;
        self.was_below.next = counts && steps_above == self.index_mask.val();
        self.was_above.next = counts && steps_above == 1;
        self.was_last.next = self.review.val() && self.last.val();
        if counts {
            self.total.next = self.total.val() + self.score.val();
        }
        if self.was_reviewed.val() {
            self.excesses.next = self.excesses.val() + self.excess.val();
        }
        if self.was_below.val() {
            self.below.next = self.excess.val();
        }
        if self.was_below.val() || self.was_above.val() {
            self.both.next = self.both.val() + self.excess.val();
        }

        // The two divisions.
        let divider = &mut self.divider;
        let has_parabola = divider.quotients.valid.val() && self.refining.val();
        self.dividing.next = self.was_last.val() || has_parabola;
        self.refining.next = (self.refining.val() || self.was_last.val()) && !has_parabola;
        self.done.next = divider.quotients.valid.val() && !self.refining.val();
        divider.numerators.valid.next = self.dividing.val();
        if self.refining.val() {
            divider.numerators.data.next = self.below.val();
            divider.denominator.next = self.both.val();
        } else {
            divider.numerators.data.next = self.excesses.val();
            divider.denominator.next = self.total.val();
        }

        let from_best = divider.quotients.data.val() - (1 << (self.fraction_bits.val() - 1));
        self.refined.next =
            self.best_angle.val() + ((from_best * self.step.val()) >> self.fraction_bits.val());
        if has_parabola {
            self.winner.next = if self.excesses.val() == 0 {
                0
            } else if self.from_references.val() {
                self.best_angle.val()
            } else {
                self.refined.val()
            };
        }

        self.contrast.next = divider.quotients.data.val();
        self.least_contrasts.address.next = (self.is_qpsk.val().to_bits() << self.row_bits.val())
            | (self.symbols.val() >> self.coarse_bits.val());
        self.hopeless.next = self.contrast.val() <= self.least_contrasts.data.val();
    }
}
