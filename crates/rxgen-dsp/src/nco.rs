use rxgen_hdl::prelude::*;

/// A phase accumulator, in 1/2^24 of a turn. Latency: 1 clock.
#[derive(Module)]
pub struct Nco {
    /// Advances the phase by `rate`.
    pub tick: Input<bool>,
    /// Signed.
    pub rate: Input,
    /// Added to the phase once.
    pub nudges: StreamIn,
    /// Replaces the phase.
    pub presets: StreamIn,
    pub phase: OutputReg,
    step: Wire,
    jump: Wire,
}

impl Nco {
    /// Clocks from a tick, a nudge or a preset to the new phase.
    pub const LATENCY: usize = 1;
    pub const BITS: usize = 24;
}

impl Default for Nco {
    fn default() -> Self {
        let (turn, change) = (unsigned(Self::BITS), signed(Self::BITS));
        Self {
            tick: Input::default(),
            rate: Input::new(change),
            nudges: StreamIn::new(change),
            presets: StreamIn::new(turn),
            phase: OutputReg::new(turn),
            step: Wire::new(change),
            jump: Wire::new(change),
        }
    }
}

impl Logic for Nco {
    #[hdl_gen]
    fn update(&mut self) {
        self.step.next = 0;
        if self.tick.val() {
            self.step.next = self.rate.val();
        }
        self.jump.next = 0;
        if self.nudges.valid.val() {
            self.jump.next = self.nudges.data.val();
        }
        self.phase.next = self.phase.val() + self.step.val() + self.jump.val();
        if self.presets.valid.val() {
            self.phase.next = self.presets.data.val();
        }
    }
}
