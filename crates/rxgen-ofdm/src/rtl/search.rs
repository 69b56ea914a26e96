use std::f64::consts::TAU;

use rxgen_dsp::Divider;
use rxgen_hdl::prelude::*;

use super::scorer::Scorer;
use super::{ANGLE, BLOCK_SCORE, SYMBOL};
use crate::method::Method;
use crate::protocol::Modulation;

/// A block's squared errors are under its power times this power of two.
const ERROR_RANGE_BITS: usize = 14;

/// Scores the stored block for one candidate: its error's power against the constellation's.
#[derive(Module)]
pub struct Search {
    /// The three inputs below then hold still until the score.
    pub start: Input<bool>,
    pub angle: Input,
    pub modulation: Input,
    pub paired: Input<bool>,
    pub address: OutputReg,
    /// One clock after its address.
    pub symbol: Input<Iq>,
    /// In 1/2^20.
    pub scores: StreamThrough,
    /// With a score: the symbols behind it.
    pub count: Output,
    /// Bit n: the start was n + 1 clocks ago.
    started: Reg,
    /// A turn of 256 cosines for each modulation.
    cosines: Rom,
    cosine: Reg,
    sine: Reg,
    reading: Reg<bool>,
    read: Reg<bool>,
    was_last: Reg<bool>,
    was_odd: Reg<bool>,
    scorer: Scorer,
    divider: Divider,
    last_address: Const,
    range_bits: Const,
}

impl Search {
    pub fn new(method: Method) -> Self {
        let turn = |modulation: Modulation| {
            let amplitude = 1024.0 * modulation.power().sqrt();
            (0..256).map(move |n| (amplitude * (TAU * f64::from(n) / 256.0).cos()).round() as i64)
        };
        let scorer = Scorer::new(method);
        Self {
            start: Input::default(),
            angle: Input::new(ANGLE),
            modulation: Input::new(unsigned(2)),
            paired: Input::default(),
            address: OutputReg::data(Format::up_to(method.block - 1)),
            symbol: Input::new(SYMBOL),
            scores: StreamThrough::new(BLOCK_SCORE),
            count: Output::new(scorer.count.format()),
            started: Reg::new(unsigned(2)),
            cosines: Rom::new(Modulation::ALL.into_iter().flat_map(turn)),
            cosine: Reg::data(signed(14)),
            sine: Reg::data(signed(14)),
            reading: Reg::default(),
            read: Reg::default(),
            was_last: Reg::default(),
            was_odd: Reg::default(),
            divider: Divider::new(
                scorer.power.format().bits() + ERROR_RANGE_BITS,
                BLOCK_SCORE.bits(),
            ),
            scorer,
            last_address: Const::count(method.subset - 1),
            range_bits: Const::count(ERROR_RANGE_BITS),
        }
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        self.started.next = (self.started.val() << 1) | self.start.val().to_bits();
        // The sine is the cosine a quarter turn earlier.
        self.cosines.address.next = ((self.modulation.val() - 1) << 8)
            | ((((self.angle.val() + 128) >> 8) - ((self.started.val() & 1) << 6)) & 255);
        if self.started.val().get_bit(0) {
            self.cosine.next = self.cosines.data.val();
        }
        if self.started.val().get_bit(1) {
            self.sine.next = self.cosines.data.val();
        }

        if self.started.val().get_bit(0) {
            self.address.next = 0;
            self.reading.next = true;
        } else if self.reading.val() {
            self.address.next = self.address.val() + 1;
            self.reading.next = self.address.val() != self.last_address.val();
        }
        self.read.next = self.reading.val();
        self.was_last.next = self.address.val() == self.last_address.val();
        self.was_odd.next = self.address.val().get_bit(0);
        self.scorer.clear.next = self.started.val().get_bit(0);
        self.scorer.symbols.valid.next = self.read.val();
        self.scorer.symbols.data.next = self.symbol.val();
        self.scorer.last.next = self.was_last.val();
        self.scorer.first_term.next = self.paired.val() && !self.was_odd.val();
        self.scorer.second_term.next = self.paired.val() && self.was_odd.val();
        self.scorer.cosine.next = self.cosine.val();
        self.scorer.sine.next = self.sine.val();
        self.scorer.modulation.next = self.modulation.val();

        self.divider.numerators.valid.next = self.scorer.done.val();
        self.divider.numerators.data.next = self.scorer.error.val();
        // The low bit makes an empty block score 0.
        self.divider.denominator.next = (self.scorer.power.val() << self.range_bits.val()) | 1;
        Stream::join(&mut self.divider.quotients, &mut self.scores);
        self.count.next = self.scorer.count.val();
    }
}
