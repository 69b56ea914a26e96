use rxgen_hdl::prelude::*;

/// Carries a slot strobe past the front end, to the sample that stands for its instant.
///
/// Latency: the number of ticks that the constructor is given.
#[derive(Module)]
pub struct StrobeDelay {
    /// High for one clock, with a sample of the ADC.
    pub strobe: Input<bool>,
    /// The front end gives a sample.
    pub tick: Input<bool>,
    /// With tick: that sample has a strobe.
    pub delayed: Output<bool>,
    /// Bit n: a strobe came before the last n ticks.
    line: Reg,
    last: Const,
}

impl StrobeDelay {
    /// A strobe skips this many ticks, and goes with the next.
    pub fn new(samples: usize) -> Self {
        Self {
            strobe: Input::default(),
            tick: Input::default(),
            delayed: Output::default(),
            line: Reg::new(unsigned(samples + 1)),
            last: Const::count(samples),
        }
    }
}

impl Logic for StrobeDelay {
    #[hdl_gen]
    fn update(&mut self) {
        let moved = if self.tick.val() { self.line.val() << 1 } else { self.line.val() };
        self.line.next = moved | self.strobe.val().to_bits();
        self.delayed.next = self.line.val().get_bit(self.last.val());
    }
}
