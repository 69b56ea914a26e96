use rxgen_hdl::prelude::*;

/// Holds a design in reset until the microcontroller listens, and until any trigger has come.
///
/// So each capture starts with empty filters and at timestamp 0, whatever the ADC's clock did before.
/// The inputs may come from any clock. It needs no reset. Latency: 3 clocks.
#[derive(Module)]
pub struct Starter {
    /// The microcontroller takes bytes.
    pub listening: Input<bool>,
    /// The capture must not start before `trigger`.
    pub awaits_trigger: Input<bool>,
    /// High for at least a clock.
    pub trigger: Input<bool>,
    /// The design's reset.
    pub halted: OutputReg<bool>,
    /// Bit 0 is listening, and bit 1 the leave to start, through two registers against metastability.
    unsettled: Reg,
    settled: Reg,
}

impl Starter {
    /// Clocks from an input to `halted`.
    pub const LATENCY: usize = 3;
}

impl Default for Starter {
    fn default() -> Self {
        Self {
            listening: Input::default(),
            awaits_trigger: Input::default(),
            trigger: Input::default(),
            halted: OutputReg::default().reset_to(true),
            unsettled: Reg::new(unsigned(2)),
            settled: Reg::new(unsigned(2)),
        }
    }
}

impl Logic for Starter {
    #[hdl_gen]
    fn update(&mut self) {
        let may_start = self.trigger.val() || !self.awaits_trigger.val();
        self.unsettled.next = self.listening.val().to_bits() | (may_start.to_bits() << 1);
        self.settled.next = self.unsettled.val();
        let settled = self.settled.val();
        self.halted.next = !settled.get_bit(0) || self.halted.val() && !settled.get_bit(1);
    }
}
