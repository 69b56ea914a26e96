use rxgen_hdl::prelude::*;

use super::branch::REFERENCE_LEVEL;
use super::formats::{FREQUENCY, LEVEL, LEVELS_PER_OCTAVE, PHASE};
use crate::refilter::{LAST_STEP, STEPS_PER_TURN, TAPS, tilt};

/// The second filter reads the symbol's own sample, and then one before and one after for each tap.
pub const READS: usize = 1 + 2 * TAPS.len();
/// Of a read's weight.
pub const TAP_FRACTION_BITS: usize = 5;

/// A read's distance from the symbol, and its weight, which for all but the first is imaginary.
fn read(slot: usize) -> (i64, f64) {
    let Some(&(reach, weight)) = slot.checked_sub(1).and_then(|n| TAPS.get(n / 2)) else {
        return (0, 1.0);
    };
    if slot % 2 == 1 { (-reach, weight) } else { (reach, -weight) }
}

/// The power of two that gives a read's weight its size.
pub fn shift(slot: usize) -> i64 {
    TAP_FRACTION_BITS as i64 + read(slot).1.abs().log2().round() as i64
}

/// Steers the branches' reads, so that their sum is the second filter's output.
///
/// The samples are stored as levels and phases, so a tap's factor is added to those. Only its power of
/// two is left to the branch. Latency: none to `distance`, and 1 clock to `level` and `phase`.
#[derive(Module)]
pub struct Taps {
    /// Which read. Slot 0 is the symbol's own sample, and slots from 7 on are silence.
    pub slot: Input,
    /// In 1/65536 of a turn for each symbol. It is needed one clock before slot 1.
    pub offset: Input,
    /// In eighths of an octave.
    pub burst_level: Input,
    /// The phase to remove from the symbol, in 1/256 of a turn.
    pub symbol_phase: Input,
    /// The samples from the symbol to the one to read.
    pub distance: Output,
    /// The level to remove from that sample.
    pub level: OutputReg,
    /// The phase to remove from it.
    pub phase: OutputReg,
    /// What the offset takes from the taps' level, and whether it leaves them any.
    attenuation: Reg,
    is_tilted: Reg<bool>,
    /// Those two, by the offset's steps.
    attenuations: Table,
    tilted_steps: Table<bool>,
    /// For each slot: its distance, and the phase that its weight removes at a positive offset.
    distances: Table,
    quarter_turns: Table,
    step_shift: Const,
    reads: Const,
    silence: Const,
}

impl Taps {
    pub fn new(slots: usize) -> Self {
        let attenuation = |step: usize| {
            tilt(step).map_or(0, |tilt| -(LEVELS_PER_OCTAVE as f64 * tilt.log2()).round() as i64)
        };
        let quarter = (PHASE.max() + 1) / 4;
        let quarter_turn = |slot: usize| if read(slot).1 > 0.0 { -quarter } else { quarter };
        let reach = TAPS[TAPS.len() - 1].0;
        Self {
            slot: Input::new(Format::up_to(slots - 1)),
            offset: Input::new(FREQUENCY),
            burst_level: Input::new(LEVEL),
            symbol_phase: Input::new(PHASE),
            distance: Output::new(Format::symmetric(reach)),
            level: OutputReg::data(REFERENCE_LEVEL),
            phase: OutputReg::data(PHASE),
            attenuation: Reg::data(Format::symmetric(LEVELS_PER_OCTAVE as i64)),
            is_tilted: Reg::default(),
            attenuations: Table::new((0..=LAST_STEP).map(attenuation)),
            tilted_steps: Table::new((0..=LAST_STEP).map(|step| tilt(step).is_some())),
            distances: Table::new((0..=READS).map(|slot| read(slot).0)),
            quarter_turns: Table::new((0..READS).map(quarter_turn)),
            step_shift: Const::count(FREQUENCY.bits() - STEPS_PER_TURN.ilog2() as usize),
            reads: Const::count(READS),
            silence: Const::new(REFERENCE_LEVEL.max()),
        }
    }
}

impl Logic for Taps {
    #[hdl_gen]
    fn update(&mut self) {
        let (slot, offset) = (self.slot.val(), self.offset.val());
        let step = (if offset < 0 { !offset } else { offset }) >> self.step_shift.val();
        self.attenuation.next = self.attenuations.at(step);
        self.is_tilted.next = self.tilted_steps.at(step);

        self.distance.next = self.distances.at(slot);
        let turn = self.quarter_turns.at(slot);
        self.phase.next = self.symbol_phase.val() + (if offset < 0 { -turn } else { turn });
        self.level.next = self.burst_level.val() + self.attenuation.val();
        if slot == 0 {
            self.phase.next = self.symbol_phase.val();
            self.level.next = self.burst_level.val();
        } else if slot >= self.reads.val() || !self.is_tilted.val() {
            self.level.next = self.silence.val();
        }
    }
}
