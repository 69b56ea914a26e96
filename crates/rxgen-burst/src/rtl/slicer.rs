use rxgen_hdl::prelude::*;

use super::{SCORE, SOFT};
use crate::method::{Choice, Method, evidence};

/// Deinterleaves a candidate's soft bits, and sums its score and its evidence.
///
/// Points come at least 4 clocks apart, and hold until the next.
#[derive(Module)]
pub struct Slicer {
    pub start: Input<bool>,
    pub points: StreamIn<Iq>,
    pub is_pilot: Input<bool>,
    pub last: Input<bool>,
    pub soft_bits: StreamOut,
    /// With a soft bit: its place among the coded bits.
    pub place: Output,
    /// High for one clock when the sums are complete.
    pub done: OutputReg<bool>,
    /// In quarters of a soft bit's unit.
    pub score: OutputReg,
    /// In eighths of a bit: what the soft bits would say for a message that agrees with them all.
    pub evidence: OutputReg,
    second: Reg<bool>,
    count: Reg,
    sizes: Vec<Wire>,
    scores: Rom,
    soft_size: Reg,
    evidences: Vec<Const>,
    credit: Wire,
    all_sizes: Vec<Const>,
    pilots_are_known: Const<bool>,
}

impl Slicer {
    pub fn new(method: Method) -> Self {
        let score =
            |n: i32| (4.0 * method.symbol_score((n / 16).into(), (n % 16).into())).round() as i64;
        let eighths = |size: i32| Const::new((8.0 * evidence(size.into())).round() as i64);
        Self {
            start: Input::default(),
            points: StreamIn::new(SOFT),
            is_pilot: Input::default(),
            last: Input::default(),
            soft_bits: StreamOut::new(SOFT),
            place: Output::new(unsigned(8)),
            done: OutputReg::default(),
            score: OutputReg::data(SCORE),
            evidence: OutputReg::data(unsigned(12)),
            second: Reg::default(),
            count: Reg::data(unsigned(8)),
            sizes: several(2, || Wire::new(unsigned(4))),
            scores: Rom::new((0..256).map(score)),
            soft_size: Reg::data(unsigned(4)),
            evidences: (0..5).map(eighths).collect(),
            credit: Wire::new(unsigned(4)),
            all_sizes: (0..5).map(Const::count).collect(),
            pilots_are_known: Const::new(method.choice != Choice::Variance),
        }
    }
}

impl Logic for Slicer {
    #[hdl_gen]
    fn update(&mut self) {
        self.sizes[0].next = self.points.data.iq().re;
        if self.points.data.iq().re < 0 {
            self.sizes[0].next = -self.points.data.iq().re;
        }
        self.sizes[1].next = self.points.data.iq().im;
        if self.points.data.iq().im < 0 {
            self.sizes[1].next = -self.points.data.iq().im;
        }
        self.scores.address.next = (self.sizes[0].val() << 4) | self.sizes[1].val();
        self.second.next = self.points.valid.val();
        self.done.next = self.second.val() && self.last.val();
        if self.second.val() && self.is_pilot.val() && self.pilots_are_known.val() {
            self.score.next =
                self.score.val() + ((self.points.data.iq().re + self.points.data.iq().im) << 2);
        } else if self.second.val() {
            self.score.next = self.score.val() + self.scores.data.val();
        }

        self.soft_bits.valid.next =
            (self.points.valid.val() || self.second.val()) && !self.is_pilot.val();
        self.soft_bits.data.next = self.points.data.iq().re;
        self.soft_size.next = self.sizes[0].val();
        if self.second.val() {
            self.soft_bits.data.next = self.points.data.iq().im;
            self.soft_size.next = self.sizes[1].val();
        }
        self.place.next = (self.count.val() << 4) | (self.count.val() >> 4);
        self.credit.next = 8;
        for n in 0..self.evidences.len() {
            if self.soft_size.val() == self.all_sizes[n].val() {
                self.credit.next = self.evidences[n].val();
            }
        }
        if self.soft_bits.valid.val() {
            self.count.next = self.count.val() + 1;
            self.evidence.next = self.evidence.val() + self.credit.val();
        }
        if self.start.val() {
            self.count.next = 0;
            self.score.next = 0;
            self.evidence.next = 0;
        }
    }
}
