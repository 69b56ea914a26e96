use rxgen_hdl::prelude::*;

use super::SOFT;
use crate::format::coded_pair;

/// Inputs after the data that return the encoder to zero.
const TAIL: usize = 6;
const COST: Format = unsigned(12);

/// Soft-decision Viterbi decoder for a terminated block of the K = 7 code 171, 133.
///
/// Write the soft bits in any order, then pulse `start`. It takes one butterfly a clock, so 32 clocks
/// for each data or tail bit, and then gives a data bit every 2 clocks. It runs the trellis from the
/// block's end, so that tracing back gives the bits in their own order.
#[derive(Module)]
pub struct Viterbi {
    /// From -15 to 15. Positive means 0. Not while the trellis runs.
    pub soft_bits: StreamIn,
    /// With a soft bit: twice the number of its input bit, plus 1 for generator 133.
    pub place: Input,
    pub start: Input<bool>,
    /// Gives the last block's bits again.
    pub retrace: Input<bool>,
    pub bits: StreamOut<bool>,
    /// With a bit.
    pub last: OutputReg<bool>,
    /// With the bits: the sum of the soft bits that disagree with them.
    pub cost: OutputReg,
    received: Ram,
    running: Reg<bool>,
    /// The input bit above the butterfly. It starts a little early, to fetch the first soft bits.
    cursor: Reg,
    fetched: Reg,
    /// What each of the four coded pairs costs at this input bit.
    penalties: Vec<Reg>,
    against: Vec<Wire>,
    /// The cursor of the butterfly that is being computed, and of the one being stored.
    late: Vec<Reg>,
    busy: Reg,
    /// Neighbouring states share a word. Two halves take turns as old and new.
    costs: WideRam,
    before: Vec<Wire>,
    pair: Wire,
    straight: Wire,
    crossed: Wire,
    sums: Vec<Wire>,
    /// The new costs of states n and n + 32: of the last butterfly, and of the one before.
    lower: Vec<Reg>,
    upper: Vec<Reg>,
    decided: Reg,
    decisions: Ram,
    tracing: Reg<bool>,
    reading: Reg<bool>,
    state: Reg,
    traced: Reg,
    decision: Wire<bool>,
    /// Bit n: the coded bits on the branch from state 2 n to state n.
    firsts: Const,
    seconds: Const,
    last_input: Const,
    last_bit: Const,
}

impl Viterbi {
    pub fn new(data_bits: usize) -> Self {
        let (inputs, input) = (data_bits + TAIL, Format::up_to(data_bits + TAIL));
        // Backwards in time the register is mirrored.
        let coded = |which: usize| {
            let bit = |n: u8| i64::from(coded_pair(((2 * n).reverse_bits() >> 1).into())[which]);
            Const::new((0..32).map(|n| bit(n) << n).sum())
        };
        Self {
            soft_bits: StreamIn::new(SOFT),
            place: Input::new(input.widened(1)),
            start: Input::default(),
            retrace: Input::default(),
            bits: StreamOut::default(),
            last: OutputReg::default(),
            cost: OutputReg::data(COST),
            received: Ram::new(input.bits() + 1, SOFT),
            running: Reg::default(),
            cursor: Reg::data(input.widened(5)),
            fetched: Reg::data(SOFT),
            penalties: several(4, || Reg::data(unsigned(5))),
            against: several(4, || Wire::new(unsigned(4))),
            late: several(3, || Reg::data(input.widened(5))),
            busy: Reg::new(unsigned(3)),
            costs: WideRam::new(6, 2, COST),
            before: several(2, || Wire::new(COST)),
            pair: Wire::new(unsigned(2)),
            straight: Wire::new(unsigned(5)),
            crossed: Wire::new(unsigned(5)),
            sums: several(4, || Wire::new(COST)),
            lower: several(2, || Reg::data(COST)),
            upper: several(3, || Reg::data(COST)),
            decided: Reg::data(unsigned(2)),
            decisions: Ram::new(input.bits() + 5, unsigned(2)),
            tracing: Reg::default(),
            reading: Reg::default(),
            state: Reg::data(unsigned(6)),
            traced: Reg::data(input),
            decision: Wire::default(),
            firsts: coded(0),
            seconds: coded(1),
            last_input: Const::count(inputs - 1),
            last_bit: Const::count(data_bits - 1),
        }
    }
}

impl Logic for Viterbi {
    #[hdl_gen]
    fn update(&mut self) {
        self.received.write_enable.next = self.soft_bits.valid.val();
        self.received.write_address.next = self.place.val();
        self.received.write_data.next = self.soft_bits.data.val();
        // The last two butterflies of each input bit fetch the soft bits of the next.
        self.received.read_enable.next = self.running.val();
        self.received.read_address.next =
            (((self.cursor.val() >> 5) - 1) << 1) | (self.cursor.val() & 1);
        self.fetched.next = self.received.read_data.val();
        for n in 0..4 {
            self.against[n].next = 0;
        }
        if self.fetched.val() < 0 {
            self.against[0].next = -self.fetched.val();
        } else {
            self.against[1].next = self.fetched.val();
        }
        if self.received.read_data.val() < 0 {
            self.against[2].next = -self.received.read_data.val();
        } else {
            self.against[3].next = self.received.read_data.val();
        }
        if (self.cursor.val() & 31) == 0 {
            for n in 0..2 {
                self.penalties[2 * n].next = self.against[n].val() + self.against[2].val();
                self.penalties[2 * n + 1].next = self.against[n].val() + self.against[3].val();
            }
        }

        if self.running.val() {
            self.cursor.next = self.cursor.val() + 1;
            if (self.cursor.val() & 31) == 31 {
                self.cursor.next = self.cursor.val() - 63;
            }
            self.running.next = self.cursor.val() != 31;
        }
        if self.start.val() {
            self.cursor.next = ((self.last_input.val() + 1) << 5) + 30;
            self.running.next = true;
        }
        self.busy.next = (self.busy.val() << 1)
            | (self.running.val() && (self.cursor.val() >> 5) <= self.last_input.val()).to_bits();
        self.late[0].next = self.cursor.val();
        self.late[1].next = self.late[0].val();
        self.late[2].next = self.late[1].val();

        self.costs.read_enable.next =
            self.running.val() && (self.cursor.val() >> 5) <= self.last_input.val();
        self.costs.read_address.next = self.cursor.val();
        for n in 0..2 {
            self.before[n].next = self.costs.read_data[n].val();
        }
        // No path from state 0 costs this much within six inputs.
        if (self.late[0].val() >> 5) == self.last_input.val() {
            self.before[0].next = ((self.late[0].val() & 31) != 0).to_bits() << 9;
            self.before[1].next = 512;
        }
        self.pair.next = (self.firsts.val().get_bit(self.late[0].val() & 31).to_bits() << 1)
            | self.seconds.val().get_bit(self.late[0].val() & 31).to_bits();
        match self.pair.val() {
            0 => {
                self.straight.next = self.penalties[0].val();
                self.crossed.next = self.penalties[3].val();
            }
            1 => {
                self.straight.next = self.penalties[1].val();
                self.crossed.next = self.penalties[2].val();
            }
            2 => {
                self.straight.next = self.penalties[2].val();
                self.crossed.next = self.penalties[1].val();
            }
            _ => {
                self.straight.next = self.penalties[3].val();
                self.crossed.next = self.penalties[0].val();
            }
        }
        self.sums[0].next = self.before[0].val() + self.straight.val();
        self.sums[1].next = self.before[1].val() + self.crossed.val();
        self.sums[2].next = self.before[0].val() + self.crossed.val();
        self.sums[3].next = self.before[1].val() + self.straight.val();
        self.decided.next = (self.sums[1].val() < self.sums[0].val()).to_bits()
            | ((self.sums[3].val() < self.sums[2].val()).to_bits() << 1);
        self.lower[0].next = self.sums[0].val();
        if self.sums[1].val() < self.sums[0].val() {
            self.lower[0].next = self.sums[1].val();
        }
        self.upper[0].next = self.sums[2].val();
        if self.sums[3].val() < self.sums[2].val() {
            self.upper[0].next = self.sums[3].val();
        }
        self.lower[1].next = self.lower[0].val();
        self.upper[1].next = self.upper[0].val();
        self.upper[2].next = self.upper[1].val();

        // Two butterflies fill a word of lower states, and a clock later one of upper states.
        if self.late[1].val().get_bit(0) {
            self.costs.write_enable.next = self.busy.val().get_bit(1);
            self.costs.write_address.next =
                (!self.late[1].val() & 32) | ((self.late[1].val() & 31) >> 1);
            self.costs.write_data[0].next = self.lower[1].val();
            self.costs.write_data[1].next = self.lower[0].val();
        } else {
            self.costs.write_enable.next = self.busy.val().get_bit(2);
            self.costs.write_address.next =
                (!self.late[2].val() & 32) | 16 | ((self.late[2].val() & 31) >> 1);
            self.costs.write_data[0].next = self.upper[2].val();
            self.costs.write_data[1].next = self.upper[1].val();
        }
        self.decisions.write_enable.next = self.busy.val().get_bit(1);
        self.decisions.write_address.next = self.late[1].val();
        self.decisions.write_data.next = self.decided.val();
        if self.busy.val().get_bit(1) && self.late[1].val() == 0 {
            self.cost.next = self.lower[0].val();
        }

        self.decisions.read_enable.next = self.tracing.val();
        self.decisions.read_address.next = (self.traced.val() << 5) | (self.state.val() & 31);
        self.decision.next = self.decisions.read_data.val().get_bit(self.state.val() >> 5);
        self.reading.next = self.tracing.val() && !self.reading.val();
        self.bits.valid.next = self.reading.val();
        if self.reading.val() {
            self.bits.data.next = self.decision.val();
            self.last.next = self.traced.val() == self.last_bit.val();
            self.tracing.next = self.traced.val() != self.last_bit.val();
            self.state.next = (self.state.val() << 1) | self.decision.val().to_bits();
            self.traced.next = self.traced.val() + 1;
        }
        if self.retrace.val() || self.busy.val() == 4 {
            self.tracing.next = true;
            self.state.next = 0;
            self.traced.next = 0;
        }
    }
}
