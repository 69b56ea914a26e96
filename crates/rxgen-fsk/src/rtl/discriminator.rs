use rxgen_dsp::{MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::{FREQUENCY, PHASE, WEIGHT, weighted_phasors};
use crate::method::Method;

/// Which side of the centre the signal was on during the last bit, however far.
///
/// It sums the sine of the phase change over two samples. Phases come at least 2 clocks apart.
/// Latency: 2 clocks.
#[derive(Module)]
pub struct Discriminator {
    pub phases: StreamIn,
    pub weight: Input,
    pub centre: Input,
    /// Up to 120 either way at the usual weight. It holds until the next phase.
    pub swing: Output,
    /// The last phase, and the one before it as the centre would have moved it on.
    previous: Reg,
    expected: Reg,
    phasors: PhasorTable,
    looked_up: Reg<bool>,
    window: MovingSum,
    dropped_bits: Const,
}

impl Discriminator {
    pub fn new(method: Method) -> Self {
        let phasors = weighted_phasors();
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            centre: Input::new(FREQUENCY),
            swing: Output::new(signed(9)),
            previous: Reg::new(PHASE),
            expected: Reg::new(PHASE),
            window: MovingSum::new(phasors.phasor.format(), method.samples_per_bit()),
            phasors,
            looked_up: Reg::default(),
            dropped_bits: Const::count(method.samples_per_bit().ilog2() as usize - 3),
        }
    }
}

impl Logic for Discriminator {
    #[hdl_gen]
    fn update(&mut self) {
        if self.phases.valid.val() {
            self.previous.next = self.phases.data.val();
            self.expected.next = self.previous.val() + (self.centre.val() >> 7);
        }
        self.phasors.angle.next = (self.phases.data.val() - self.expected.val()) >> 3;
        self.phasors.size.next = self.weight.val();
        self.looked_up.next = self.phases.valid.val();
        self.window.values.valid.next = self.looked_up.val();
        self.window.values.data.next = self.phasors.phasor.iq().im;
        self.swing.next = self.window.sum.data.val() >> self.dropped_bits.val();
    }
}
