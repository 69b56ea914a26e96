use rxgen_dsp::cosine_table;
use rxgen_hdl::prelude::*;

use super::formats::POINT;
use crate::method::Method;

pub const STATES: usize = 4;
/// The RAM has room for this many blocks: the one that arrives, the one that is sorted, and the U
/// before that, rounded up to a power of two.
const STORED_BLOCKS: usize = 4;
/// The whole range is one turn.
const COARSE_ANGLE: Format = unsigned(8);
const COSINE: Format = signed(8);
const PRODUCT: Format = signed(POINT.bits() + COSINE.bits() - 1);
/// Steps from reading a U to its projection's register: RAM, operand, and a product for each part.
const PROJECTION_STEPS: usize = 4;
/// The step that projects the block's first U, which is read second.
const FIRST_PROJECTION: usize = 2 + PROJECTION_STEPS;
/// An integrator is empty if its parts fit this many bits and a sign: half of a clean point.
const EMPTY_BITS: usize = 4;

/// Phase-state classifier: sorts a block's V into four integrators, by the signs of U around each.
///
/// The signs (+,+), (+,-), (-,-) and (-,+) are states 0 to 3. A block stays in RAM until the next is
/// complete, so it can be sorted again with U turned back by another angle. V is never turned: that
/// would only subtract the angle from each integrator's.
///
/// Latency from the start: 2 clocks for each bit of the block, and 8.
#[derive(Module)]
pub struct PhaseClassifier {
    /// In tilted phase, V and U in turn. Signed, 8 bits.
    pub points: StreamIn<Iq>,
    /// With a point: it is a U.
    pub boundary: Input<bool>,
    /// High for one clock after a block's last U.
    pub block_ready: OutputReg<bool>,
    /// Empties the integrators, and sorts the last complete block.
    pub start: Input<bool>,
    /// Held from the start until done: the signal's phase, in 1/256 of a turn.
    pub angle: Input,
    /// Re(U exp(-j angle)) for each bit of the block, on the scale of the points.
    pub projections: StreamOut,
    /// High for one clock when the integrators are complete.
    pub done: OutputReg<bool>,
    /// Between passes: the state whose integrator to show.
    pub state: Input,
    /// The sum of that state's V, exact.
    pub sum: Output<Iq>,
    /// A clock later: both parts of that sum are from -16 to 15. The state did not occur, or only in
    /// the silence after a burst, so its angle means nothing.
    pub empty: OutputReg<bool>,
    /// The address of the bit that is arriving.
    head: Reg,
    /// The address of the block's first bit.
    base: Wire,
    running: Reg<bool>,
    /// U(n) is read at step 2n, from the one before the block on, and is projected 5 steps later.
    step: Reg,
    operand: Reg,
    cosine: Reg,
    product: Reg,
    /// The product before: a projection is Re U cos + Im U sin, with one multiplier.
    previous: Reg,
    rounded: Narrow,
    /// The sign of the projection before.
    was_negative: Reg<bool>,
    sorted_state: Reg,
    adding: Reg<bool>,
    integrators: Vec<Reg<Iq>>,
    increased: Wire<Iq>,
    /// U, and the V before it at the same address.
    decisions: Ram<Iq>,
    midpoints: Ram<Iq>,
    cosines: Rom,
    block: Const,
    first_projection: Const,
    last_step: Const,
    quarter_turn: Const,
    empty_bits: Const,
}

impl PhaseClassifier {
    /// Clocks from a block's last U to `block_ready`.
    pub const READY_LATENCY: usize = 1;

    pub fn new(method: Method) -> Self {
        let (address, sum) =
            (Format::up_to(STORED_BLOCKS * method.block - 1), Self::sum_format(method));
        Self {
            points: StreamIn::new(POINT),
            boundary: Input::default(),
            block_ready: OutputReg::default(),
            start: Input::default(),
            angle: Input::new(COARSE_ANGLE),
            projections: StreamOut::new(POINT),
            done: OutputReg::default(),
            state: Input::new(Format::up_to(STATES - 1)),
            sum: Output::new(sum),
            empty: OutputReg::default().without_reset(),
            head: Reg::new(address),
            base: Wire::new(address),
            running: Reg::default(),
            step: Reg::data(Format::up_to(Self::last_step(method))),
            operand: Reg::data(POINT),
            cosine: Reg::data(COSINE),
            product: Reg::data(PRODUCT),
            previous: Reg::data(PRODUCT),
            rounded: Narrow::new(COSINE.bits() - 1, POINT),
            was_negative: Reg::default().without_reset(),
            sorted_state: Reg::data(Format::up_to(STATES - 1)),
            adding: Reg::default(),
            integrators: several(STATES, || Reg::data(sum)),
            increased: Wire::new(sum),
            decisions: Ram::new(address.bits(), POINT),
            midpoints: Ram::new(address.bits(), POINT),
            cosines: cosine_table(COARSE_ANGLE.bits(), COSINE.bits()),
            block: Const::count(method.block),
            first_projection: Const::count(FIRST_PROJECTION),
            last_step: Const::count(Self::last_step(method)),
            quarter_turn: Const::count((1 << COARSE_ANGLE.bits()) / 4),
            empty_bits: Const::count(EMPTY_BITS),
        }
    }

    pub fn sum_format(method: Method) -> Format {
        POINT.widened(method.block.ilog2() as usize)
    }

    /// Clocks from `start` to `done`: one to take the start, and the steps from 0.
    pub fn latency(method: Method) -> usize {
        1 + Self::last_step(method) + 1
    }

    /// The step that adds the last V, two after the last projection.
    fn last_step(method: Method) -> usize {
        FIRST_PROJECTION + 2 * method.block
    }
}

impl Logic for PhaseClassifier {
    #[hdl_gen]
    fn update(&mut self) {
        let (head, step, block) = (self.head.val(), self.step.val(), self.block.val());
        let (running, is_odd) = (self.running.val(), step.get_bit(0));

        // Storing.
        let is_u = self.points.valid.val() && self.boundary.val();
        self.decisions.write_enable.next = is_u;
        self.decisions.write_address.next = head;
        self.decisions.write_data.next = self.points.data.val();
        self.midpoints.write_enable.next = self.points.valid.val() && !self.boundary.val();
        self.midpoints.write_address.next = head;
        self.midpoints.write_data.next = self.points.data.val();
        self.block_ready.next = is_u && (!head & (block - 1)) == 0;
        if is_u {
            self.head.next = head + 1;
        }

        // Projecting each U.
        self.base.next = (head & -block) - block;
        self.decisions.read_enable.next = running && !is_odd && step <= 2 * block;
        self.decisions.read_address.next = self.base.val() + (step >> 1) - 1;
        self.cosines.address.next = self.angle.val() - is_odd.to_bits() * self.quarter_turn.val();
        let decision = self.decisions.read_data.val();
        self.operand.next = if is_odd { decision.re } else { decision.im };
        self.cosine.next = self.cosines.data.val();
        self.product.next = self.operand.val() * self.cosine.val();
        self.previous.next = self.product.val();
        self.rounded.next = self.product.val() + self.previous.val();
        self.projections.data.next = self.rounded.val();
        self.projections.valid.next = running
            && !is_odd
            && step >= self.first_projection.val()
            && step <= self.last_step.val() - 2;

        // The V that lies before this projection's U is added on the next clock.
        self.midpoints.read_enable.next = self.projections.valid.val();
        self.midpoints.read_address.next =
            self.base.val() + (step >> 1) - (self.first_projection.val() >> 1);
        let (was_negative, is_negative) =
            (self.was_negative.val(), self.projections.data.val() < 0);
        if is_odd {
            self.was_negative.next = is_negative;
        }
        self.sorted_state.next =
            (was_negative.to_bits() << 1) | (was_negative ^ is_negative).to_bits();
        self.adding.next = self.projections.valid.val();

        // The integrators share one adder, whose operand is also the output.
        let shown = if running { self.sorted_state.val() } else { self.state.val() };
        self.sum.next = self.integrators[0].val();
        for n in 1..self.integrators.len() {
            if shown == n as i64 {
                self.sum.next = self.integrators[n].val();
            }
        }
        let coarse = self.sum.val() >> self.empty_bits.val();
        self.empty.next =
            (coarse.re == 0 || coarse.re == -1) && (coarse.im == 0 || coarse.im == -1);
        self.increased.next = self.sum.val() + self.midpoints.read_data.val();
        for n in 0..self.integrators.len() {
            if self.start.val() {
                self.integrators[n].next = ZERO;
            } else if self.adding.val() && self.sorted_state.val() == n as i64 {
                self.integrators[n].next = self.increased.val();
            }
        }

        let is_last_step = step == self.last_step.val();
        self.step.next = step + 1;
        self.done.next = running && is_last_step;
        if is_last_step {
            self.running.next = false;
        }
        if self.start.val() {
            self.step.next = 0;
            self.running.next = true;
        }
    }
}
