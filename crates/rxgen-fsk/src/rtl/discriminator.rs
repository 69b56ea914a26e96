use rxgen_dsp::{MovingSum, PhasorTable};
use rxgen_hdl::prelude::*;

use super::formats::{FINE_PHASE_BITS, FREQUENCY, PHASE, WEIGHT, scaling_bits, weighted_phasors};
use crate::method::Method;

/// Which side of the centre the signal was on during the last bit, however far.
///
/// It sums the sine of the phase change over two samples. Phases come at least 2 clocks apart.
/// Latency: 2 clocks.
#[derive(Module)]
pub struct Discriminator {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// With a phase: the amplitude in steps of 3 dB. 5 is the usual one, and 0 is silence.
    pub weight: Input,
    /// Signed, in 1/65536 of the sample rate.
    pub centre: Input,
    /// Positive above the centre, and up to 120 either way at the usual weight. It holds until the
    /// next phase.
    pub swing: Output,
    /// The last phase, and the one before it as the centre would have moved it on.
    previous: Reg,
    expected: Reg,
    phasors: PhasorTable,
    looked_up: Reg<bool>,
    window: MovingSum,
    dropped_bits: Const,
    fine_bits: Const,
    /// From a frequency to its phase change over two samples.
    turn_shift: Const,
}

impl Discriminator {
    /// Clocks from a phase to the swing that includes it.
    pub const LATENCY: usize = PhasorTable::LATENCY + MovingSum::<i64>::LATENCY;
    pub const SWING: Format = signed(9);

    pub fn new(method: Method) -> Self {
        let phasors = weighted_phasors();
        Self {
            phases: StreamIn::new(PHASE),
            weight: Input::new(WEIGHT),
            centre: Input::new(FREQUENCY),
            swing: Output::new(Self::SWING),
            previous: Reg::new(PHASE),
            expected: Reg::new(PHASE),
            window: MovingSum::new(phasors.phasor.format(), method.samples_per_bit()),
            phasors,
            looked_up: Reg::default(),
            dropped_bits: Const::count(scaling_bits(method)),
            fine_bits: Const::count(FINE_PHASE_BITS),
            turn_shift: Const::count(FREQUENCY.bits() - PHASE.bits() - 1),
        }
    }
}

impl Logic for Discriminator {
    #[hdl_gen]
    fn update(&mut self) {
        if self.phases.valid.val() {
            self.previous.next = self.phases.data.val();
            self.expected.next = self.previous.val() + (self.centre.val() >> self.turn_shift.val());
        }
        self.phasors.angle.next =
            (self.phases.data.val() - self.expected.val()) >> self.fine_bits.val();
        self.phasors.size.next = self.weight.val();
        self.looked_up.next = self.phases.valid.val();
        self.window.values.valid.next = self.looked_up.val();
        self.window.values.data.next = self.phasors.phasor.iq().im;
        self.swing.next = self.window.sum.data.val() >> self.dropped_bits.val();
    }
}
