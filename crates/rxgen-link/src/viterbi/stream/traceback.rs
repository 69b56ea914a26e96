use rxgen_hdl::prelude::*;

use super::trellis::COUPLE;
use super::{DEPTH, STATE};

/// A step's place in the memory, which holds the last 128.
const STEP: Format = Format::up_to(DEPTH + STATE.bits());

/// Follows the cheapest path back through 96 steps of the trellis, one a clock, for each bit.
///
/// It gives no bit for the first 101 steps. Steps come at least 97 clocks apart. Latency: 97 clocks.
#[derive(Module)]
pub struct Traceback {
    /// From the trellis: for two states, the bit that left the register on the better path into each.
    pub decisions: StreamIn,
    /// With the decisions: which two states they are for.
    pub couple: Input,
    /// At the end of each step: its cheapest state, from which the path is followed.
    pub best: StreamIn,
    /// The decoded bits, one for each step.
    pub bits: StreamOut<bool>,
    memory: Ram,
    /// The step being written.
    step: Reg,
    /// Enough steps have come for a bit.
    is_primed: Reg<bool>,
    /// The step to read next, and the state whose decision is coming out of the memory.
    traced_step: Reg,
    state: Reg,
    /// Decisions that are still to come out.
    left: Reg,
    couple_bits: Const,
    depth: Const,
    first_bit_step: Const,
}

impl Traceback {
    /// Clocks from `best` to a bit, and the fewest from one `best` to the next.
    pub const LATENCY: usize = DEPTH + 1;
    /// Steps after a bit's own, up to the one that brings it out.
    pub const LAG_STEPS: usize = DEPTH + STATE.bits() - 1;
}

impl Default for Traceback {
    fn default() -> Self {
        Self {
            decisions: StreamIn::new(unsigned(2)),
            couple: Input::new(COUPLE),
            best: StreamIn::new(STATE),
            bits: StreamOut::default(),
            memory: Ram::new(STEP.bits() + COUPLE.bits(), unsigned(2)),
            step: Reg::new(STEP),
            is_primed: Reg::default(),
            traced_step: Reg::new(STEP),
            state: Reg::data(STATE),
            left: Reg::new(Format::up_to(DEPTH)),
            couple_bits: Const::count(COUPLE.bits()),
            depth: Const::count(DEPTH),
            first_bit_step: Const::count(Self::LAG_STEPS),
        }
    }
}

impl Logic for Traceback {
    #[hdl_gen]
    fn update(&mut self) {
        let (step, state, couple_bits) =
            (self.step.val(), self.state.val(), self.couple_bits.val());
        self.memory.write_enable.next = self.decisions.valid.val();
        self.memory.write_address.next = (step << couple_bits) | self.couple.val();
        self.memory.write_data.next = self.decisions.data.val();

        // The earlier state's couple does not depend on the decision, so it can be addressed at once.
        let (is_starting, is_tracing) = (self.best.valid.val(), self.left.val() != 0);
        let couple =
            if is_starting { self.best.data.val() >> 1 } else { state & ((1 << couple_bits) - 1) };
        self.memory.read_enable.next = is_starting || is_tracing;
        self.memory.read_address.next = (self.traced_step.val() << couple_bits) | couple;
        let decision = self.memory.read_data.val().get_bit(state & 1);
        self.state.next = (state << 1) | decision.to_bits();
        self.bits.valid.next = self.left.val() == 1 && self.is_primed.val();
        self.bits.data.next = decision;

        self.traced_step.next =
            if is_starting || self.left.val() > 1 { self.traced_step.val() - 1 } else { step };
        if is_starting {
            self.step.next = step + 1;
            self.state.next = self.best.data.val();
            self.left.next = self.depth.val();
            self.is_primed.next = self.is_primed.val() || step == self.first_bit_step.val();
        } else if is_tracing {
            self.left.next = self.left.val() - 1;
        }
    }
}
