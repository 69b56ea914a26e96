use rxgen_hdl::prelude::*;

use super::formats::{ESTIMATE, WITHIN_QUARTER};

/// Range extension: of the angles that the references allow, keeps the one nearest the search's
/// winner, give or take quarter turns.
///
/// Angles are in 1/65536 of a turn, and may come on every clock. Latency: 2 clocks.
#[derive(Module)]
pub struct Extension {
    /// Sets the estimate to the winner, until an angle comes.
    pub start: Input<bool>,
    /// The search's winner. It holds still.
    pub winner: Input,
    /// Each angle that the references allow.
    pub angles: StreamIn,
    /// The nearest of them so far.
    pub estimate: OutputReg,
    difference: Wire,
    /// An angle came on the clock before, and lies this far from the winner.
    pending: Reg<bool>,
    angle: Reg,
    distance: Reg,
    /// The estimate's distance.
    nearest: Reg,
    sign_bit: Const,
    beyond_any_distance: Const,
}

impl Extension {
    /// Clocks from an angle to the estimate: measure, then compare.
    pub const LATENCY: usize = 2;
}

impl Default for Extension {
    fn default() -> Self {
        let (distance, nearest) =
            (unsigned(WITHIN_QUARTER.bits() - 1), unsigned(WITHIN_QUARTER.bits()));
        Self {
            start: Input::default(),
            winner: Input::new(ESTIMATE),
            angles: StreamIn::new(ESTIMATE),
            estimate: OutputReg::data(ESTIMATE),
            difference: Wire::new(WITHIN_QUARTER),
            pending: Reg::default(),
            angle: Reg::data(ESTIMATE),
            distance: Reg::data(distance),
            nearest: Reg::data(nearest),
            sign_bit: Const::count(WITHIN_QUARTER.bits() - 1),
            beyond_any_distance: Const::hex(nearest.max()),
        }
    }
}

impl Logic for Extension {
    #[hdl_gen]
    fn update(&mut self) {
        self.difference.next = self.angles.data.val() - self.winner.val();
        // Inverting the bits negates to within one, with no adder.
        self.distance.next = self.difference.val() ^ (self.difference.val() >> self.sign_bit.val());
        self.angle.next = self.angles.data.val();
        self.pending.next = self.angles.valid.val();
        if self.start.val() {
            self.estimate.next = self.winner.val();
            self.nearest.next = self.beyond_any_distance.val();
        } else if self.pending.val() && self.distance.val() < self.nearest.val() {
            self.estimate.next = self.angle.val();
            self.nearest.next = self.distance.val();
        }
    }
}
