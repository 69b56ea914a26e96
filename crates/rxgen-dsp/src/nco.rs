use rxgen_hdl::prelude::*;

/// A phase accumulator, in 1/2^24 of a turn. Latency: 1 clock.
#[derive(Module)]
pub struct Nco {
    /// Advances the phase by `rate`.
    pub tick: Input<bool>,
    /// What the phase gains with each tick. Signed.
    pub rate: Input,
    /// Added to the phase once.
    pub nudges: StreamIn,
    /// Replaces the phase.
    pub presets: StreamIn,
    /// The sum so far, in 1/2^24 of a turn. It wraps.
    pub phase: OutputReg,
}

impl Nco {
    /// Clocks from a tick, a nudge or a preset to the new phase.
    pub const LATENCY: usize = 1;
    /// Of the phase, whose whole range is one turn.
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
        }
    }
}

impl Logic for Nco {
    #[hdl_gen]
    fn update(&mut self) {
        let step = if self.tick.val() { self.rate.val() } else { 0 };
        let jump = if self.nudges.valid.val() { self.nudges.data.val() } else { 0 };
        self.phase.next = self.phase.val() + step + jump;
        if self.presets.valid.val() {
            self.phase.next = self.presets.data.val();
        }
    }
}
