use rxgen_dsp::cosine_table;
use rxgen_hdl::prelude::*;

use super::POINT;
use crate::method::Method;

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
    head: Reg,
    /// The address of the block's first bit.
    base: Wire,
    running: Reg<bool>,
    /// U(n) is read at step 2n, from the one before the block on, and is projected 5 steps later.
    step: Reg,
    operand: Reg,
    cosine: Reg,
    product: Reg,
    previous: Reg,
    rounded: Narrow,
    was_negative: Reg<bool>,
    sorted_state: Reg,
    adding: Reg<bool>,
    shown: Wire,
    integrators: Vec<Reg<Iq>>,
    increased: Wire<Iq>,
    decisions: Ram<Iq>,
    midpoints: Ram<Iq>,
    cosines: Rom,
    states: Vec<Const>,
    block: Const,
}

impl PhaseClassifier {
    pub fn new(method: Method) -> Self {
        let (address, sum) = (Format::up_to(4 * method.block - 1), Self::sum_format(method));
        Self {
            points: StreamIn::new(POINT),
            boundary: Input::default(),
            block_ready: OutputReg::default(),
            start: Input::default(),
            angle: Input::new(unsigned(8)),
            projections: StreamOut::new(POINT),
            done: OutputReg::default(),
            state: Input::new(unsigned(2)),
            sum: Output::new(sum),
            empty: OutputReg::default().without_reset(),
            head: Reg::new(address),
            base: Wire::new(address),
            running: Reg::default(),
            step: Reg::data(Format::up_to(2 * method.block + 6)),
            operand: Reg::data(POINT),
            cosine: Reg::data(signed(8)),
            product: Reg::data(signed(15)),
            previous: Reg::data(signed(15)),
            rounded: Narrow::new(7, POINT),
            was_negative: Reg::default().without_reset(),
            sorted_state: Reg::data(unsigned(2)),
            adding: Reg::default(),
            shown: Wire::new(unsigned(2)),
            integrators: several(4, || Reg::data(sum)),
            increased: Wire::new(sum),
            decisions: Ram::new(address.bits(), POINT),
            midpoints: Ram::new(address.bits(), POINT),
            cosines: cosine_table(8, 8),
            states: (0..4).map(Const::count).collect(),
            block: Const::count(method.block),
        }
    }

    pub fn sum_format(method: Method) -> Format {
        POINT.widened(method.block.ilog2() as usize)
    }

    pub fn latency(method: Method) -> usize {
        2 * method.block + 8
    }
}

impl Logic for PhaseClassifier {
    #[hdl_gen]
    fn update(&mut self) {
        self.decisions.write_enable.next = self.points.valid.val() && self.boundary.val();
        self.decisions.write_address.next = self.head.val();
        self.decisions.write_data.next = self.points.data.val();
        self.midpoints.write_enable.next = self.points.valid.val() && !self.boundary.val();
        self.midpoints.write_address.next = self.head.val();
        self.midpoints.write_data.next = self.points.data.val();
        self.block_ready.next = false;
        if self.points.valid.val() && self.boundary.val() {
            self.head.next = self.head.val() + 1;
            self.block_ready.next = (!self.head.val() & (self.block.val() - 1)) == 0;
        }

        self.base.next = (self.head.val() & -self.block.val()) - self.block.val();
        self.decisions.read_enable.next = self.running.val()
            && !self.step.val().get_bit(0)
            && self.step.val() <= 2 * self.block.val();
        self.decisions.read_address.next = self.base.val() + (self.step.val() >> 1) - 1;
        self.cosines.address.next = self.angle.val() - (self.step.val().get_bit(0).to_bits() << 6);
        self.operand.next = self.decisions.read_data.iq().im;
        if self.step.val().get_bit(0) {
            self.operand.next = self.decisions.read_data.iq().re;
        }
        self.cosine.next = self.cosines.data.val();
        self.product.next = self.operand.val() * self.cosine.val();
        self.previous.next = self.product.val();
        self.rounded.next = self.product.val() + self.previous.val();
        self.projections.data.next = self.rounded.val();
        self.projections.valid.next = self.running.val()
            && !self.step.val().get_bit(0)
            && self.step.val() >= 6
            && self.step.val() <= 2 * self.block.val() + 4;

        // The V that lies before this projection's U is added on the next clock.
        self.midpoints.read_enable.next = self.projections.valid.val();
        self.midpoints.read_address.next = self.base.val() + (self.step.val() >> 1) - 3;
        if self.step.val().get_bit(0) {
            self.was_negative.next = self.projections.data.val() < 0;
        }
        self.sorted_state.next = (self.was_negative.val().to_bits() << 1)
            | (self.was_negative.val() ^ (self.projections.data.val() < 0)).to_bits();
        self.shown.next = self.state.val();
        if self.running.val() {
            self.shown.next = self.sorted_state.val();
        }
        self.sum.next = self.integrators[0].val();
        for n in 1..4 {
            if self.shown.val() == self.states[n].val() {
                self.sum.next = self.integrators[n].val();
            }
        }
        self.empty.next = ((self.sum.iq().re >> 4) == 0 || (self.sum.iq().re >> 4) == -1)
            && ((self.sum.iq().im >> 4) == 0 || (self.sum.iq().im >> 4) == -1);
        self.increased.next = self.sum.val() + self.midpoints.read_data.val();
        for n in 0..4 {
            if self.start.val() {
                self.integrators[n].next = ZERO;
            } else if self.adding.val() && self.sorted_state.val() == self.states[n].val() {
                self.integrators[n].next = self.increased.val();
            }
        }
        self.adding.next = self.projections.valid.val();

        self.step.next = self.step.val() + 1;
        self.done.next = self.running.val() && self.step.val() == 2 * self.block.val() + 6;
        if self.step.val() == 2 * self.block.val() + 6 {
            self.running.next = false;
        }
        if self.start.val() {
            self.step.next = 0;
            self.running.next = true;
        }
    }
}
