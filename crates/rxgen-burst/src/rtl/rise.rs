use rxgen_dsp::{Delay, MovingSum};
use rxgen_hdl::prelude::*;

use super::formats::{DB_PER_LEVEL, LEVEL, STRENGTH, strength};
use crate::method::Method;
use crate::strength::{MOST_RISE_STEPS, RISE_LEAD, RISE_SAMPLES, RISE_STEP_DB, rise_strength};

/// What the rise in level at a burst's start adds to the search's strength.
///
/// It compares the 8 symbols from there on with the 8 before, for the burst whose last symbol is the
/// newest sample. Samples come at least 2 clocks apart. Latency: 3 clocks.
#[derive(Module)]
pub struct Rise {
    /// High for one clock with each filtered sample.
    pub valid: Input<bool>,
    /// For each antenna: the sample's level, in eighths of an octave.
    pub levels: Vec<Input>,
    /// On the scale of the search's strengths. It holds until the next sample's.
    pub bonus: OutputReg,
    /// Entry n: the levels of the first n antennas.
    sums: Vec<Wire>,
    to_start: Delay,
    later: MovingSum,
    earlier: Delay,
    /// Of the summed levels, in steps. A fall counts as none.
    steps: Reg,
    bonuses: Table,
    step_shift: Const,
    antennas: Const,
}

impl Rise {
    /// Clocks from a sample to its bonus, by way of the sum and `steps`.
    pub const LATENCY: usize = MovingSum::<i64>::LATENCY + 2;

    pub fn new(method: Method) -> Self {
        let antennas = method.branches;
        let level = Format::up_to(antennas * LEVEL.max() as usize);
        let later = MovingSum::new(level, RISE_SAMPLES);
        let per_step = RISE_SAMPLES * (RISE_STEP_DB / DB_PER_LEVEL).round() as usize;
        let bonus = |steps: usize| {
            strength(method.shape, antennas as f64 * rise_strength(steps / antennas))
        };
        Self {
            valid: Input::default(),
            levels: several(antennas, || Input::new(LEVEL)),
            bonus: OutputReg::new(STRENGTH),
            sums: several(antennas + 1, || Wire::new(level)),
            to_start: Delay::new(level, method.shape.span() + RISE_LEAD + 1 - RISE_SAMPLES),
            earlier: Delay::new(later.sum.data.format(), RISE_SAMPLES),
            steps: Reg::new(Format::up_to(later.sum.data.format().max() as usize / per_step)),
            later,
            bonuses: Table::new((0..=antennas * MOST_RISE_STEPS).map(bonus)),
            step_shift: Const::count(per_step.ilog2() as usize),
            antennas: Const::count(antennas),
        }
    }
}

impl Logic for Rise {
    #[hdl_gen]
    fn update(&mut self) {
        self.sums[0].next = 0;
        for n in 0..self.levels.len() {
            self.sums[n + 1].next = self.sums[n].val() + self.levels[n].val();
        }
        self.to_start.values.valid.next = self.valid.val();
        self.to_start.values.data.next = self.sums[self.antennas.index()].val();
        self.later.values.valid.next = self.valid.val();
        self.later.values.data.next = self.to_start.oldest.val();
        Stream::join(&mut self.later.sum, &mut self.earlier.values);
        let rise = self.later.sum.data.val() - self.earlier.oldest.val();
        if self.later.sum.valid.val() {
            self.steps.next = if rise < 0 { 0 } else { rise >> self.step_shift.val() };
        }
        self.bonus.next = self.bonuses.at(self.steps.val());
    }
}
