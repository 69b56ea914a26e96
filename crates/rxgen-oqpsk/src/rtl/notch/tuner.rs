use rxgen_dsp::cosine_table;
use rxgen_hdl::prelude::*;

use super::formats::{GEAR, TURN};
use crate::notch::{FREQUENCY_BITS, GEARS};

/// The table has 2^ANGLE_BITS angles.
const ANGLE_BITS: usize = 10;

/// Steps the notch's frequency up or down, and gives the advance of such a tone in one sample.
///
/// What the table's angle lacks is carried to the next sample. So the turns multiply to the true
/// phase, within 1/1024 of a turn. Steps come at least 4 clocks apart. Latency: 4 clocks.
#[derive(Module)]
pub struct NotchTuner {
    /// True raises the frequency, and false lowers it.
    pub steps: StreamIn<bool>,
    /// With a step: chooses its size.
    pub gear: Input,
    /// On the unit circle, with 15 fraction bits. Holds until the next step.
    pub turn: Output<Iq>,
    /// Bit n: a step came n + 1 clocks ago.
    stage: Reg,
    /// The whole range is the sample rate.
    frequency: Reg,
    /// The frequency, plus the fraction that the last angle left over.
    angle: Reg,
    cosine: Reg,
    cosines: Rom,
    /// For each gear: the step down, and then the step up.
    changes: Table,
    fraction_bits: Const,
    fraction_mask: Const,
    quarter_turn: Const,
}

impl NotchTuner {
    /// Clocks from a step to its turn: frequency, angle, cosine and sine.
    pub const LATENCY: usize = 4;
}

impl Default for NotchTuner {
    fn default() -> Self {
        let fraction = unsigned(FREQUENCY_BITS - ANGLE_BITS);
        Self {
            steps: StreamIn::default(),
            gear: Input::new(GEAR),
            turn: Output::new(TURN),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            frequency: Reg::new(unsigned(FREQUENCY_BITS)),
            angle: Reg::new(unsigned(FREQUENCY_BITS)),
            cosine: Reg::new(TURN).reset_to(TURN.max()),
            cosines: cosine_table(ANGLE_BITS, TURN.bits()),
            changes: Table::new(GEARS.into_iter().flat_map(|gear| gear.steps)),
            fraction_bits: Const::count(fraction.bits()),
            fraction_mask: Const::hex(fraction.max()),
            quarter_turn: Const::count(1 << (ANGLE_BITS - 2)),
        }
    }
}

impl Logic for NotchTuner {
    #[hdl_gen]
    fn update(&mut self) {
        let stage = self.stage.val();
        self.stage.next = (stage << 1) | self.steps.valid.val().to_bits();
        if self.steps.valid.val() {
            let change = self.changes.at((self.gear.val() << 1) | self.steps.data.val().to_bits());
            self.frequency.next = self.frequency.val() + change;
        }
        if stage.get_bit(0) {
            self.angle.next = self.frequency.val() + (self.angle.val() & self.fraction_mask.val());
        }

        // The table gives the cosine for one clock, and otherwise rests on the sine.
        let place = self.angle.val() >> self.fraction_bits.val();
        self.cosines.address.next =
            if stage.get_bit(1) { place } else { place - self.quarter_turn.val() };
        if stage.get_bit(2) {
            self.cosine.next = self.cosines.data.val();
        }
        self.turn.next = self.cosine.val() + J * self.cosines.data.val();
    }
}
