use rxgen_hdl::prelude::*;

/// Range extension: of the angles that the references allow, keeps the one nearest the search's
/// winner, give or take quarter turns. Latency: 2 clocks.
#[derive(Module)]
pub struct Extension {
    /// Sets the estimate to the winner, until an angle comes.
    pub start: Input<bool>,
    pub winner: Input,
    pub angles: StreamIn,
    pub estimate: OutputReg,
    difference: Wire,
    pending: Reg<bool>,
    angle: Reg,
    distance: Reg,
    nearest: Reg,
}

impl Default for Extension {
    fn default() -> Self {
        Self {
            start: Input::default(),
            winner: Input::new(signed(16)),
            angles: StreamIn::new(signed(16)),
            estimate: OutputReg::data(signed(16)),
            difference: Wire::new(signed(14)),
            pending: Reg::default(),
            angle: Reg::data(signed(16)),
            distance: Reg::data(unsigned(13)),
            nearest: Reg::data(unsigned(14)),
        }
    }
}

impl Logic for Extension {
    #[hdl_gen]
    fn update(&mut self) {
        self.difference.next = self.angles.data.val() - self.winner.val();
        self.distance.next = self.difference.val() ^ (self.difference.val() >> 13);
        self.angle.next = self.angles.data.val();
        self.pending.next = self.angles.valid.val();
        if self.start.val() {
            self.estimate.next = self.winner.val();
            self.nearest.next = -1;
        } else if self.pending.val() && self.distance.val() < self.nearest.val() {
            self.estimate.next = self.angle.val();
            self.nearest.next = self.distance.val();
        }
    }
}
