use rxgen_hdl::prelude::*;

use super::formats::{SCORE_FRACTION_BITS, SOFT, coded_place, score};
use super::interleaver::Interleaver;
use crate::method::{Choice, Method, evidence};

/// The size of a soft bit.
const SIZE: Format = unsigned(SOFT.bits() - 1);
pub const EVIDENCE_FRACTION_BITS: usize = 3;

/// Descrambles and deinterleaves a candidate's soft bits, and sums its score and its evidence.
///
/// Points come at least 2 clocks apart, and hold until the next. Each data point gives its I after one
/// clock, and its Q after two. Latency: 2 clocks from the last point, which is a pilot's, to `done`.
#[derive(Module)]
pub struct Slicer {
    /// High for one clock, before a candidate's first point.
    pub start: Input<bool>,
    /// Two soft bits, each from -15 to 15.
    pub points: StreamIn<Iq>,
    /// With a point: it belongs to a pilot.
    pub is_pilot: Input<bool>,
    /// With a point: it is the burst's last.
    pub last: Input<bool>,
    /// Those that the decoder reads, which leaves out the padding.
    pub soft_bits: StreamOut,
    /// With a soft bit: its place among the coded bits.
    pub place: OutputReg,
    /// High for one clock when the sums are complete.
    pub done: OutputReg<bool>,
    /// How well the points fit QPSK, in quarters of a soft bit's unit.
    pub score: OutputReg,
    /// In eighths of a bit: what the soft bits would say for a message that agrees with them all.
    pub evidence: OutputReg,
    /// This is the clock after a point.
    second: Reg<bool>,
    interleaver: Interleaver,
    /// Of the point's I and Q.
    sizes: Vec<Wire>,
    /// A point's score, by those two sizes.
    scores: Rom,
    /// The size of the soft bit of one clock ago, and whether there was one.
    soft_size: Reg,
    counted: Reg<bool>,
    /// A soft bit's evidence, by its size.
    evidences: Table,
    /// A pilot scores by its agreement with the symbol that was sent.
    pilots_are_known: Const<bool>,
    size_bits: Const,
    score_fraction_bits: Const,
    terminated_bits: Const,
}

impl Slicer {
    /// Clocks from the last point to `done`: one to look up its score, and one to add it.
    pub const LATENCY: usize = 2;

    pub fn new(method: Method) -> Self {
        let shape = method.shape;
        let fixed = |value: f64, bits: usize| (f64::from(1 << bits) * value).round() as i64;
        let sizes = || (0..=SIZE.max()).map(|size| size as f64);
        let scores = sizes().flat_map(|re| sizes().map(move |im| method.symbol_score(re, im)));
        Self {
            start: Input::default(),
            points: StreamIn::new(SOFT),
            is_pilot: Input::default(),
            last: Input::default(),
            soft_bits: StreamOut::new(SOFT),
            place: OutputReg::data(coded_place(shape)),
            done: OutputReg::default(),
            score: OutputReg::data(score(shape)),
            evidence: OutputReg::data(Format::up_to(shape.coded_bits() << EVIDENCE_FRACTION_BITS)),
            second: Reg::default(),
            interleaver: Interleaver::new(shape),
            sizes: several(2, || Wire::new(SIZE)),
            scores: Rom::new(scores.map(|score| fixed(score, SCORE_FRACTION_BITS))),
            soft_size: Reg::data(SIZE),
            counted: Reg::default(),
            evidences: Table::new(
                sizes().map(|size| fixed(evidence(size), EVIDENCE_FRACTION_BITS)),
            ),
            pilots_are_known: Const::new(method.choice != Choice::Variance),
            size_bits: Const::count(SIZE.bits()),
            score_fraction_bits: Const::count(SCORE_FRACTION_BITS),
            terminated_bits: Const::count(shape.terminated_bits()),
        }
    }
}

impl Logic for Slicer {
    #[hdl_gen]
    fn update(&mut self) {
        let (point, second) = (self.points.data.val(), self.second.val());
        self.sizes[0].next = if point.re < 0 { -point.re } else { point.re };
        self.sizes[1].next = if point.im < 0 { -point.im } else { point.im };
        self.second.next = self.points.valid.val();
        self.done.next = second && self.last.val();

        self.scores.address.next =
            (self.sizes[0].val() << self.size_bits.val()) | self.sizes[1].val();
        if second && self.is_pilot.val() && self.pilots_are_known.val() {
            let agreement = (point.re + point.im) << self.score_fraction_bits.val();
            self.score.next = self.score.val() + agreement;
        } else if second {
            self.score.next = self.score.val() + self.scores.data.val();
        }

        let has_bit = (self.points.valid.val() || second) && !self.is_pilot.val();
        let (soft, place) =
            (if second { point.im } else { point.re }, self.interleaver.place.val());
        self.interleaver.restart.next = self.start.val();
        self.interleaver.advance.next = has_bit;
        self.soft_bits.valid.next = has_bit && place < self.terminated_bits.val();
        self.soft_bits.data.next = if self.interleaver.inverted.val() { -soft } else { soft };
        self.place.next = place;
        self.soft_size.next = if second { self.sizes[1].val() } else { self.sizes[0].val() };
        self.counted.next = has_bit;
        if self.counted.val() {
            self.evidence.next = self.evidence.val() + self.evidences.at(self.soft_size.val());
        }
        if self.start.val() {
            self.score.next = 0;
            self.evidence.next = 0;
        }
    }
}
