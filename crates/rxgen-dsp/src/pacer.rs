use rxgen_hdl::prelude::*;

/// Takes AXI4-Stream samples, and runs a pipeline for a fixed number of clocks after each.
///
/// A pipeline whose clock is enabled by `running` sees evenly spaced samples however they arrive,
/// so its results do not depend on the gaps between them. Latency: 1 clock.
#[derive(Module)]
pub struct Pacer {
    /// I in bits 15:0, Q in bits 31:16.
    pub tdata: Input,
    /// A sample is offered.
    pub tvalid: Input<bool>,
    /// The last sample has had all its clocks, so the next can be taken.
    pub tready: OutputReg<bool>,
    /// Each sample, on the first of its clocks.
    pub samples: StreamOut<Iq>,
    /// High for `clocks_per_sample` clocks after each sample.
    pub running: OutputReg<bool>,
    /// Clocks that the current sample has left after this one.
    remaining: Reg,
    clocks: Const,
}

impl Pacer {
    /// Clocks from the handshake to the sample's `valid`.
    pub const LATENCY: usize = 1;

    pub fn new(clocks_per_sample: usize) -> Self {
        assert!(clocks_per_sample >= 1, "a sample takes at least a clock");
        Self {
            tdata: Input::new(unsigned(32)),
            tvalid: Input::default(),
            tready: OutputReg::default().reset_to(true),
            samples: StreamOut::new(signed(16)),
            running: OutputReg::default(),
            remaining: Reg::new(Format::up_to(clocks_per_sample - 1)),
            clocks: Const::count(clocks_per_sample),
        }
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        self.samples.valid.next = self.tvalid.val() && self.tready.val();
        self.running.next = self.tvalid.val() || !self.tready.val();
        if !self.tready.val() {
            self.remaining.next = self.remaining.val() - 1;
            self.tready.next = self.remaining.val() == 1;
        } else if self.tvalid.val() {
            self.samples.data.next = self.tdata.val() + J * (self.tdata.val() >> 16);
            self.remaining.next = self.clocks.val() - 1;
            self.tready.next = self.clocks.val() == 1;
        }
    }
}
