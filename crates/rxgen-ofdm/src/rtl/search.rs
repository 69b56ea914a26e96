use std::f64::consts::TAU;

use rxgen_dsp::Divider;
use rxgen_hdl::prelude::*;

use super::block_memory::BlockMemory;
use super::formats::{ANGLE, BLOCK_SCORE, COSINE, COSINE_BITS, MODULATION, POINT_BITS, SYMBOL};
use super::scorer::Scorer;
use crate::method::Method;
use crate::protocol::{Modulation, TURN_BITS, UNIT_SCORE_BITS};

/// A turn has 2^TABLE_BITS cosines.
const TABLE_BITS: usize = 8;
/// The scorer's power is shifted up by this to divide its error: to the error's unit, and then to
/// the largest score, which is the quotient's whole range.
const POWER_SHIFT: usize = 2 * POINT_BITS + BLOCK_SCORE.bits() - UNIT_SCORE_BITS;
/// Clocks from `start` to the first address: one to look up the cosine, and one for the sine.
const TO_FIRST_ADDRESS: usize = 2;

/// Scores the stored block for one candidate: its error's power against the constellation's.
///
///   angle - cosine table - scorer - divider - score
///     symbols, one a clock --+
///
/// Latency: 34 clocks more than there are symbols to score.
#[derive(Module)]
pub struct Search {
    /// The three inputs below then hold still until the score.
    pub start: Input<bool>,
    /// In 1/65536 of a turn. It is rounded to 1/256.
    pub angle: Input,
    /// 1 QPSK, 2 16QAM, 3 64QAM.
    pub modulation: Input,
    /// Each symbol is two terms, of which the second turns the other way.
    pub paired: Input<bool>,
    /// That second term does not turn at all. It is for QPSK alone.
    pub still: Option<Input<bool>>,
    /// The number of the symbol to read.
    pub address: OutputReg,
    /// One clock after its address.
    pub symbol: Input<Iq>,
    /// In 1/2^20.
    pub scores: StreamThrough,
    /// With a score: the symbols behind it.
    pub count: Output,
    /// Bit n: the start was n + 1 clocks ago.
    started: Reg,
    /// A turn of cosines for each modulation, scaled to its points.
    cosines: Rom,
    place: Wire,
    cosine: Reg,
    sine: Reg,
    reading: Reg<bool>,
    /// Of the address whose symbol is at the input.
    was_read: Reg<bool>,
    was_last: Reg<bool>,
    was_odd: Reg<bool>,
    scorer: Scorer,
    divider: Divider,
    /// The cosine of no turn, for QPSK.
    unturned: Option<Const>,
    last_address: Const,
    table_bits: Const,
    /// Low bits of an angle that the table does not see.
    fine_bits: Const,
    power_shift: Const,
}

impl Search {
    pub fn new(method: Method) -> Self {
        let steps = 1 << TABLE_BITS;
        let turn = |modulation: Modulation| {
            let amplitude = f64::from(1 << COSINE_BITS) * modulation.power().sqrt();
            let cosine = move |n: u32| (TAU * f64::from(n) / f64::from(steps)).cos();
            (0..steps).map(move |n| (amplitude * cosine(n)).round() as i64)
        };
        let scorer = Scorer::new(method);
        Self {
            start: Input::default(),
            angle: Input::new(ANGLE),
            modulation: Input::new(MODULATION),
            paired: Input::default(),
            still: method.takes_four_ports.then(Input::default),
            address: OutputReg::data(Format::up_to(method.block - 1)),
            symbol: Input::new(SYMBOL),
            scores: StreamThrough::new(BLOCK_SCORE),
            count: Output::new(scorer.count.format()),
            started: Reg::new(unsigned(TO_FIRST_ADDRESS)),
            cosines: Rom::new(Modulation::ALL.into_iter().flat_map(turn)),
            place: Wire::new(unsigned(TABLE_BITS)),
            cosine: Reg::data(COSINE),
            sine: Reg::data(COSINE),
            reading: Reg::default(),
            was_read: Reg::default(),
            was_last: Reg::default(),
            was_odd: Reg::default(),
            divider: Divider::new(scorer.power.format().bits() + POWER_SHIFT, BLOCK_SCORE.bits()),
            scorer,
            unturned: turn(Modulation::Qpsk)
                .next()
                .filter(|_| method.takes_four_ports)
                .map(Const::new),
            last_address: Const::count(method.subset - 1),
            table_bits: Const::count(TABLE_BITS),
            fine_bits: Const::count(TURN_BITS - TABLE_BITS),
            power_shift: Const::count(POWER_SHIFT),
        }
    }

    /// Clocks from `start` to the score.
    pub fn latency(method: Method) -> usize {
        let to_last_symbol = TO_FIRST_ADDRESS + (method.subset - 1) + BlockMemory::READ_LATENCY;
        to_last_symbol + Scorer::LATENCY + Divider::latency_for(BLOCK_SCORE.bits())
    }
}

impl Logic for Search {
    #[hdl_gen]
    fn update(&mut self) {
        self.started.next = (self.started.val() << 1) | self.start.val().to_bits();
        let (has_cosine, has_sine) = (self.started.val().get_bit(0), self.started.val().get_bit(1));
        let nearest =
            (self.angle.val() + (1 << (self.fine_bits.val() - 1))) >> self.fine_bits.val();
        // The sine is the cosine a quarter turn earlier.
        self.place.next = nearest - (has_cosine.to_bits() << (self.table_bits.val() - 2));
        self.cosines.address.next =
            ((self.modulation.val() - 1) << self.table_bits.val()) | self.place.val();
        if has_cosine {
            self.cosine.next = self.cosines.data.val();
        }
        if has_sine {
            self.sine.next = self.cosines.data.val();
        }

        let is_last = self.address.val() == self.last_address.val();
        if has_cosine {
            self.address.next = 0;
            self.reading.next = true;
        } else if self.reading.val() {
            self.address.next = self.address.val() + 1;
            self.reading.next = !is_last;
        }
        self.was_read.next = self.reading.val();
        self.was_last.next = is_last;
        self.was_odd.next = self.address.val().get_bit(0);

        let scorer = &mut self.scorer;
        scorer.clear.next = has_cosine;
        scorer.symbols.valid.next = self.was_read.val();
        scorer.symbols.data.next = self.symbol.val();
        scorer.last.next = self.was_last.val();
        scorer.first_term.next = self.paired.val() && !self.was_odd.val();
        scorer.second_term.next = self.paired.val() && self.was_odd.val();
        scorer.cosine.next = self.cosine.val();
        scorer.sine.next = self.sine.val();
        if let Some(still) = &self.still
            && let Some(unturned) = &self.unturned
            && still.val()
            && self.was_odd.val()
        {
            scorer.cosine.next = unturned.val();
            scorer.sine.next = 0;
        }
        scorer.modulation.next = self.modulation.val();

        self.divider.numerators.valid.next = scorer.done.val();
        self.divider.numerators.data.next = scorer.error.val();
        // The low bit makes an empty block score 0.
        self.divider.denominator.next = (scorer.power.val() << self.power_shift.val()) | 1;
        Stream::join(&mut self.divider.quotients, &mut self.scores);
        self.count.next = scorer.count.val();
    }
}
