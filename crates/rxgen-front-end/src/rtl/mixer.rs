use rxgen_hdl::prelude::*;

use super::cordic_stage::CordicStage;
use super::stage::{StagePorts, stage};
use crate::shapes::MixerShape;

/// Bits of the angle beyond one for each step, which keep the table's rounding under the last step.
const SPARE_ANGLE_BITS: usize = 4;

/// Mixer without multipliers: y[n] = 1.164 x[n] exp(j n advance), by CORDIC.
///
/// It turns each sample by whole quarters, and the steps do the rest. The angle is right to 2^-steps
/// radians. Latency: 2 clocks, and one for each step.
#[derive(Module)]
pub struct Mixer {
    #[flatten]
    ports: StagePorts,
    /// An eighth of a turn ahead, so that its top two bits are the nearest quarter.
    phase: Reg,
    /// The sample, turned by that many quarters, and the angle that is left.
    coarse: Reg<Iq>,
    angle: Reg,
    coarse_valid: Reg<bool>,
    stages: Vec<CordicStage>,
    rounded: Option<Narrow<Iq>>,
    advance: Const,
    /// From the scale of the port `rate` to that of the phase.
    rate_shift: Const,
    quarter_shift: Const,
    angle_shift: Const,
    /// On the scale of the angle.
    eighth_turn: Const,
    guard_bits: Const,
}

impl Mixer {
    pub fn new(shape: MixerShape) -> Self {
        let MixerShape { input_bits, steps, dropped_bits, output_bits, .. } = shape;
        let (exact_bits, turn_bits) =
            (MixerShape::exact_bits(input_bits), steps + SPARE_ANGLE_BITS);
        let phase_bits = shape.phase_bits.max(turn_bits);
        // As few stages as keep up, with the steps spread evenly among them.
        let each = steps.div_ceil(steps.div_ceil(shape.clocks));
        let stage = |first: usize| {
            CordicStage::new(signed(exact_bits), turn_bits, first..(first + each).min(steps + 1))
        };
        Self {
            ports: StagePorts::new(input_bits, output_bits),
            phase: Reg::new(unsigned(phase_bits)).reset_to(1 << (phase_bits - 3)),
            coarse: Reg::data(signed(input_bits + 1)),
            angle: Reg::data(signed(turn_bits - 2)),
            coarse_valid: Reg::default(),
            stages: (1..=steps).step_by(each).map(stage).collect(),
            rounded: (output_bits < exact_bits)
                .then(|| Narrow::new(dropped_bits, signed(output_bits))),
            advance: Const::new(shape.advance << (phase_bits - shape.phase_bits)),
            rate_shift: Const::count(phase_bits - shape.phase_bits),
            quarter_shift: Const::count(phase_bits - 2),
            angle_shift: Const::count(phase_bits - turn_bits),
            eighth_turn: Const::hex(1 << (turn_bits - 3)),
            guard_bits: Const::count(MixerShape::GUARD_BITS),
        }
    }

    /// With the port `rate`, which takes the place of the shape's advance.
    pub fn tunable(shape: MixerShape) -> Self {
        let mut mixer = Self::new(shape);
        mixer.ports.rate = Some(Input::new(signed(shape.phase_bits)));
        mixer
    }

    /// Clocks from a sample to the mixed one.
    pub const fn latency(shape: &MixerShape) -> usize {
        2 + shape.steps
    }
}

stage!(Mixer);

impl Logic for Mixer {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, phase) = (self.ports.samples.data.val(), self.phase.val());
        let quarters = phase >> self.quarter_shift.val();
        let is_odd = (quarters & 1) == 1;
        let (re, im) = (
            if is_odd { sample.im } else { sample.re },
            if is_odd { sample.re } else { sample.im },
        );
        let (negate_re, negate_im) = (quarters == 1 || quarters == 2, quarters >= 2);
        self.coarse.next = ((if negate_re { !re } else { re }) + negate_re.to_bits())
            + J * ((if negate_im { !im } else { im }) + negate_im.to_bits());
        self.angle.next = (phase >> self.angle_shift.val()) ^ self.eighth_turn.val();
        self.coarse_valid.next = self.ports.samples.valid.val();
        if self.ports.samples.valid.val() {
            if let Some(rate) = &self.ports.rate {
                self.phase.next = phase + (rate.val() << self.rate_shift.val());
            } else {
                self.phase.next = phase + self.advance.val();
            }
        }

        self.stages[0].values.valid.next = self.coarse_valid.val();
        self.stages[0].values.data.next = self.coarse.val() << self.guard_bits.val();
        self.stages[0].angle.next = self.angle.val();
        for n in 1..self.stages.len() {
            self.stages[n].values.valid.next = self.stages[n - 1].turned.valid.val();
            self.stages[n].values.data.next = self.stages[n - 1].turned.data.val();
            self.stages[n].angle.next = self.stages[n - 1].angle_left.val();
        }

        let turned = &self.stages[self.stages.len() - 1].turned;
        self.ports.results.valid.next = turned.valid.val();
        if let Some(rounded) = &mut self.rounded {
            rounded.next = turned.data.val();
            self.ports.results.data.next = rounded.val();
        } else {
            self.ports.results.data.next = turned.data.val();
        }
    }
}
