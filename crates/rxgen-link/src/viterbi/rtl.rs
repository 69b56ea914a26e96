use rxgen_hdl::prelude::*;

use super::code::ConvolutionalCode;

/// Clocks before the first butterfly, in which its two soft bits are fetched.
const FETCH_CLOCKS: usize = 2;
/// Clocks from reading a butterfly's old costs to storing the last of its new ones.
const STAGES: usize = 3;

/// Soft-decision Viterbi decoder for a terminated block of a convolutional code of rate 1/2.
///
/// Write the soft bits in any order, then pulse `start`. Each data or tail bit is a step of the
/// trellis. A step takes one clock for each butterfly, which leads from states 2 n and 2 n + 1 to state
/// n of the lower half and state n of the upper. Then a data bit comes every 2 clocks. The trellis runs
/// from the block's end, so that tracing back gives the bits in their own order.
///
/// Latency from `start`: 8 clocks to the first bit, and 1 more for each butterfly of each step.
#[derive(Module)]
pub struct Viterbi {
    /// Positive means 0. The most negative value must not come, nor any between `start` and the first
    /// bit.
    pub soft_bits: StreamIn,
    /// With a soft bit: twice the number of its input bit, plus 0 for the first generator or 1 for the
    /// second.
    pub place: Input,
    /// High for one clock: decodes the block.
    pub start: Input<bool>,
    /// High for one clock: gives the last block's bits again.
    pub retrace: Input<bool>,
    /// The data bits of the likeliest message, first bit first.
    pub bits: StreamOut<bool>,
    /// With a bit: it is the block's last.
    pub last: OutputReg<bool>,
    /// With the bits: the summed size of the soft bits that disagree with them.
    pub cost: OutputReg,
    received: Ram,
    running: Reg<bool>,
    /// The step, which counts down, in the bits above the butterfly, which counts up.
    cursor: Reg,
    first_soft_bit: Reg,
    /// What it costs to take the step's first soft bit as 0 and as 1; then its second.
    bit_costs: Vec<Wire>,
    /// What each of the four coded pairs costs in this step.
    pair_costs: Vec<Reg>,
    /// The cursor one, two and three clocks ago.
    cursors: Vec<Reg>,
    /// Bit n: cursor n of those is a butterfly of the block.
    in_flight: Reg,
    /// The cost of the cheapest path to each state. States 2 n and 2 n + 1 share a word, and two pages
    /// take turns as old and new.
    costs: WideRam,
    /// To the lower state from the even and the odd one; then to the upper state.
    paths: Vec<Wire>,
    /// The new costs of the lower and the upper state, newest butterfly first.
    lower: Vec<Reg>,
    upper: Vec<Reg>,
    /// Bit 0 for the lower state and bit 1 for the upper: the path from the odd state won.
    decided: Reg,
    decisions: Ram,
    tracing: Reg<bool>,
    /// A decision is coming out of its memory.
    reading: Reg<bool>,
    traced_state: Reg,
    traced_step: Reg,
    /// The coded pair from each butterfly's even state to its lower one, first bit on top.
    pairs: Table,
    butterfly_bits: Const,
    butterflies: Const,
    /// The first cost of every state but 0: more than any path gathers within a tail's length.
    unreachable_cost: Const,
    /// Two butterflies before the first, to fetch its soft bits.
    first_cursor: Const,
    last_step: Const,
    last_data_bit: Const,
}

impl Viterbi {
    /// The clocks from one data bit to the next: each addresses the decision that gives the next.
    pub const CLOCKS_PER_BIT: usize = 2;
    /// Clocks from `retrace` to the first bit.
    pub const RETRACE_LATENCY: usize = 1 + Self::CLOCKS_PER_BIT;

    /// Clocks from `start` to the last bit.
    pub const fn latency(code: ConvolutionalCode, data_bits: usize) -> usize {
        let butterflies = (data_bits + code.tail_bits()) * code.states() / 2;
        let to_first_bit = FETCH_CLOCKS + butterflies + STAGES + Self::RETRACE_LATENCY;
        to_first_bit + Self::CLOCKS_PER_BIT * (data_bits - 1)
    }

    /// `soft` is a signed format, whose most negative value must not be used.
    ///
    /// Panics unless K is at least 5, and both generators tap the newest and the oldest input, as
    /// those of all good codes do.
    pub fn new(code: ConvolutionalCode, data_bits: usize, soft: Format) -> Self {
        let ConvolutionalCode { constraint_length, generators } = code;
        assert!(constraint_length >= 5, "a step would read costs that the last has yet to store");
        assert!(
            generators.iter().all(|taps| taps & 1 == 1 && taps >> code.tail_bits() == 1),
            "a butterfly needs generators that tap the newest and the oldest input"
        );
        let (steps, butterflies) = (data_bits + code.tail_bits(), code.states() / 2);
        let (step, butterfly_bits) = (Format::up_to(steps), butterflies.ilog2() as usize);
        let cursor = step.widened(butterfly_bits);

        let largest = soft.max() as usize;
        let dearest_tail = 2 * largest * code.tail_bits();
        let unreachable_cost = 2 * dearest_tail.next_power_of_two();
        let cost = Format::up_to((2 * largest * steps).max(unreachable_cost + dearest_tail));

        let pair = |butterfly: usize| {
            // Backwards in time the register is mirrored.
            let register =
                (2 * butterfly).reverse_bits() >> (usize::BITS as usize - constraint_length);
            let [first, second] = code.pair(register).map(i64::from);
            first << 1 | second
        };
        let [first, second] = generators;
        Self {
            soft_bits: StreamIn {
                valid: Input::default(),
                data: Input::new(soft).described(format!(
                    "From -{largest} to {largest}. Positive means 0. Not between start and the first bit."
                )),
            },
            place: Input::new(step.widened(1)).described(format!(
                "With a soft bit: twice the number of its input bit, plus 0 for generator {first:o} or 1 for {second:o}."
            )),
            start: Input::default().described(format!(
                "High for one clock: decodes {data_bits} data bits and {} zeros, with K = {constraint_length}, in {} clocks.",
                code.tail_bits(),
                Self::latency(code, data_bits)
            )),
            retrace: Input::default(),
            bits: StreamOut::default(),
            last: OutputReg::default(),
            cost: OutputReg::data(cost),
            received: Ram::new(step.bits() + 1, soft),
            running: Reg::default(),
            cursor: Reg::data(cursor),
            first_soft_bit: Reg::data(soft),
            bit_costs: several(4, || Wire::new(Format::up_to(largest))),
            pair_costs: several(4, || Reg::data(Format::up_to(2 * largest))),
            cursors: several(STAGES, || Reg::data(cursor)),
            in_flight: Reg::new(unsigned(STAGES)),
            costs: WideRam::new(butterfly_bits + 1, 2, cost),
            paths: several(4, || Wire::new(cost)),
            lower: several(2, || Reg::data(cost)),
            upper: several(3, || Reg::data(cost)),
            decided: Reg::data(unsigned(2)),
            decisions: Ram::new(cursor.bits(), unsigned(2)),
            tracing: Reg::default(),
            reading: Reg::default(),
            traced_state: Reg::data(unsigned(code.tail_bits())),
            traced_step: Reg::data(step),
            pairs: Table::new((0..butterflies).map(pair)),
            butterfly_bits: Const::count(butterfly_bits),
            butterflies: Const::count(butterflies),
            unreachable_cost: Const::count(unreachable_cost),
            first_cursor: Const::count((steps + 1) * butterflies - FETCH_CLOCKS),
            last_step: Const::count(steps - 1),
            last_data_bit: Const::count(data_bits - 1),
        }
    }
}

impl Logic for Viterbi {
    #[hdl_gen]
    fn update(&mut self) {
        let (butterflies, butterfly_bits) = (self.butterflies.val(), self.butterfly_bits.val());
        let last_butterfly = butterflies - 1;

        // The cursor walks the trellis.
        let cursor = self.cursor.val();
        let (step, butterfly) = (cursor >> butterfly_bits, cursor & last_butterfly);
        let in_block = self.running.val() && step <= self.last_step.val();
        if self.running.val() {
            self.cursor.next = cursor + 1;
            if butterfly == last_butterfly {
                self.cursor.next = cursor - (last_butterfly + butterflies);
            }
            self.running.next = cursor != last_butterfly;
        }
        if self.start.val() {
            self.cursor.next = self.first_cursor.val();
            self.running.next = true;
        }
        self.in_flight.next = (self.in_flight.val() << 1) | in_block.to_bits();
        self.cursors[0].next = cursor;
        for n in 1..self.cursors.len() {
            self.cursors[n].next = self.cursors[n - 1].val();
        }

        // The last two butterflies of a step fetch the soft bits of the next, which price its pairs.
        self.received.write_enable.next = self.soft_bits.valid.val();
        self.received.write_address.next = self.place.val();
        self.received.write_data.next = self.soft_bits.data.val();
        self.received.read_enable.next = self.running.val();
        self.received.read_address.next = ((step - 1) << 1) | (cursor & 1);
        let (first, second) = (self.first_soft_bit.val(), self.received.read_data.val());
        self.first_soft_bit.next = second;
        self.bit_costs[0].next = if first < 0 { -first } else { 0 };
        self.bit_costs[1].next = if first < 0 { 0 } else { first };
        self.bit_costs[2].next = if second < 0 { -second } else { 0 };
        self.bit_costs[3].next = if second < 0 { 0 } else { second };
        if butterfly == 0 {
            for n in 0..4 {
                self.pair_costs[n].next =
                    self.bit_costs[n / 2].val() + self.bit_costs[2 + n % 2].val();
            }
        }

        // Add, compare and select, one clock after the old costs were addressed.
        self.costs.read_enable.next = in_block;
        self.costs.read_address.next = cursor;
        let adding = self.cursors[0].val() & last_butterfly;
        let is_opening = self.cursors[0].val() >> butterfly_bits == self.last_step.val();
        let opening_cost = if adding == 0 { 0 } else { self.unreachable_cost.val() };
        let even = if is_opening { opening_cost } else { self.costs.read_data[0].val() };
        let odd =
            if is_opening { self.unreachable_cost.val() } else { self.costs.read_data[1].val() };
        // The two branches that cross carry the inverse of the pair on the two that go straight.
        let pair = self.pairs.at(adding);
        let straight = match pair {
            0 => self.pair_costs[0].val(),
            1 => self.pair_costs[1].val(),
            2 => self.pair_costs[2].val(),
            _ => self.pair_costs[3].val(),
        };
        let crossed = match pair {
            0 => self.pair_costs[3].val(),
            1 => self.pair_costs[2].val(),
            2 => self.pair_costs[1].val(),
            _ => self.pair_costs[0].val(),
        };
        let paths = &mut self.paths;
        paths[0].next = even + straight;
        paths[1].next = odd + crossed;
        paths[2].next = even + crossed;
        paths[3].next = odd + straight;
        let lower_from_odd = paths[1].val() < paths[0].val();
        let upper_from_odd = paths[3].val() < paths[2].val();
        self.decided.next = lower_from_odd.to_bits() | (upper_from_odd.to_bits() << 1);
        self.lower[0].next = if lower_from_odd { paths[1].val() } else { paths[0].val() };
        self.upper[0].next = if upper_from_odd { paths[3].val() } else { paths[2].val() };
        self.lower[1].next = self.lower[0].val();
        self.upper[1].next = self.upper[0].val();
        self.upper[2].next = self.upper[1].val();

        // Two butterflies fill a word of lower states, and a clock later one of upper states. The
        // step's lowest bit is the page of old costs.
        let (storing, stored) = (self.cursors[1].val(), self.cursors[2].val());
        let is_storing = self.in_flight.val().get_bit(1);
        if storing.get_bit(0) {
            self.costs.write_enable.next = is_storing;
            self.costs.write_address.next =
                (!storing & butterflies) | ((storing & last_butterfly) >> 1);
            self.costs.write_data[0].next = self.lower[1].val();
            self.costs.write_data[1].next = self.lower[0].val();
        } else {
            self.costs.write_enable.next = self.in_flight.val().get_bit(2);
            self.costs.write_address.next =
                (!stored & butterflies) | ((butterflies | (stored & last_butterfly)) >> 1);
            self.costs.write_data[0].next = self.upper[2].val();
            self.costs.write_data[1].next = self.upper[1].val();
        }
        self.decisions.write_enable.next = is_storing;
        self.decisions.write_address.next = storing;
        self.decisions.write_data.next = self.decided.val();
        if is_storing && storing == 0 {
            self.cost.next = self.lower[0].val();
        }

        // Trace back from state 0, once the last butterfly is alone in the last stage.
        let (state, traced) = (self.traced_state.val(), self.traced_step.val());
        self.decisions.read_enable.next = self.tracing.val();
        self.decisions.read_address.next = (traced << butterfly_bits) | (state & last_butterfly);
        let bit = self.decisions.read_data.val().get_bit(state >> butterfly_bits);
        self.reading.next = self.tracing.val() && !self.reading.val();
        self.bits.valid.next = self.reading.val();
        if self.reading.val() {
            let is_last = traced == self.last_data_bit.val();
            self.bits.data.next = bit;
            self.last.next = is_last;
            self.tracing.next = !is_last;
            self.traced_state.next = (state << 1) | bit.to_bits();
            self.traced_step.next = traced + 1;
        }
        if self.retrace.val() || self.in_flight.val() == 0b100 {
            self.tracing.next = true;
            self.traced_state.next = 0;
            self.traced_step.next = 0;
        }
    }
}
