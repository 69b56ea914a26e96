use rxgen_dsp::{Cordic, Divider};
use rxgen_hdl::prelude::*;

use super::formats::{ANGLE, CHANNELS, FRAMES, SHRUNK};
use crate::downlink::{Downlink, least_evidence};

const STEPS: usize = ANGLE.bits();
/// The sum over a slot against the energy, where 1 is this format's whole range times half the CORDIC's gain.
const COHERENCE: Format = unsigned(8);

/// What the references alone say of the offset, and whether they are there at all.
///
/// Their turn over a slot gives the offset finely, but wraps at 1 kHz. Their turn within a slot picks
/// between that and its alias 2 kHz away, on the other side of zero.
///
/// Latency: 35 clocks from `start` to `done`.
#[derive(Module)]
pub struct ReferencePhase {
    /// High for one clock. The five inputs below then hold still until `done`.
    pub start: Input<bool>,
    /// The sum of the channels' power.
    pub energy: Input,
    /// The sum of each channel times the conjugate of that of the slot before.
    pub over_slot: Input<Iq>,
    /// The same for the two symbols of a slot.
    pub within_slot: Input<Iq>,
    /// The channels behind the sums.
    pub channels: Input,
    /// The frames behind them.
    pub frames: Input,
    /// High for one clock when the results are ready. They hold until the next start.
    pub done: OutputReg<bool>,
    /// The turn over a slot, in 1/65536.
    pub phase: OutputReg,
    /// The offset nearest zero that gives it, in 1/65536 of a turn from one symbol to the next.
    pub wrapped: OutputReg,
    /// That or its alias, whichever fits the turn within a slot.
    pub unwrapped: OutputReg,
    /// The references agree from slot to slot beyond chance.
    pub is_sure: OutputReg<bool>,
    cordic: Cordic,
    /// The CORDIC is at the first of its two sums.
    is_over_slot: Reg<bool>,
    divider: Divider,
    divisor: Reg,
    squared: Reg,
    evidence: Reg,
    /// The evidence that a number of frames needs is the first, plus the second for each.
    least: Const,
    least_per_frame: Const,
    scaled_phase: Reg,
    /// By which the turn within a slot misses what `wrapped` would give.
    miss: Wire,
    alias_step: Const,
    symbols_apart: Const,
    turn_bits: Const,
}

impl ReferencePhase {
    /// Clocks from `start` to `done`.
    pub const LATENCY: usize = 2 * Cordic::latency_for(STEPS) + 1;

    pub fn new(downlink: Downlink) -> Self {
        let unit = f64::from(1 << COHERENCE.bits()) * Cordic::GAIN / 2.0;
        let least = |frames| (unit * unit * least_evidence(frames)).round() as i64;
        let alias_step = downlink.estimator.reference_step();
        Self {
            start: Input::default(),
            energy: Input::new(unsigned(SHRUNK.bits() - 1)),
            over_slot: Input::new(SHRUNK),
            within_slot: Input::new(SHRUNK),
            channels: Input::new(CHANNELS),
            frames: Input::new(FRAMES),
            done: OutputReg::default(),
            phase: OutputReg::new(ANGLE),
            wrapped: OutputReg::new(ANGLE),
            unwrapped: OutputReg::new(ANGLE),
            is_sure: OutputReg::default(),
            cordic: Cordic::new(SHRUNK, ANGLE.bits(), STEPS),
            is_over_slot: Reg::default(),
            divider: Divider::new(SHRUNK.bits() + 1, COHERENCE.bits()),
            divisor: Reg::data(unsigned(SHRUNK.bits())),
            squared: Reg::data(COHERENCE.widened(COHERENCE.bits())),
            evidence: Reg::data(CHANNELS.widened(2 * COHERENCE.bits())),
            least: Const::new(least(0)),
            least_per_frame: Const::new(least(1) - least(0)),
            scaled_phase: Reg::data(ANGLE.widened(Format::up_to(alias_step as usize).bits())),
            miss: Wire::new(ANGLE),
            alias_step: Const::new(alias_step),
            symbols_apart: Const::count(downlink.second_reference()),
            turn_bits: Const::count(ANGLE.bits()),
        }
    }
}

impl Logic for ReferencePhase {
    #[hdl_gen]
    fn update(&mut self) {
        let (cordic, divider) = (&mut self.cordic, &mut self.divider);
        let has_phase = cordic.done.val() && self.is_over_slot.val();
        let has_both = cordic.done.val() && !self.is_over_slot.val();
        self.is_over_slot.next = self.start.val() || self.is_over_slot.val() && !has_phase;
        cordic.values.valid.next = self.start.val() || has_phase;
        cordic.values.data.next =
            if self.start.val() { self.over_slot.val() } else { self.within_slot.val() };
        if has_phase {
            self.phase.next = cordic.angle.val();
        }

        // The evidence is the coherence squared, times the channels.
        self.divisor.next = self.energy.val() << 1;
        divider.numerators.valid.next = has_phase;
        divider.numerators.data.next = cordic.magnitude.val();
        divider.denominator.next = self.divisor.val();
        self.squared.next = divider.quotients.data.val() * divider.quotients.data.val();
        self.evidence.next = self.squared.val() * self.channels.val();
        let least = self.least.val() + self.least_per_frame.val() * self.frames.val();

        self.scaled_phase.next = self.phase.val() * self.alias_step.val();
        let wrapped =
            (self.scaled_phase.val() + (1 << (self.turn_bits.val() - 1))) >> self.turn_bits.val();
        self.wrapped.next = wrapped;
        self.miss.next = cordic.angle.val() - self.wrapped.val() * self.symbols_apart.val();
        let (miss, sign_bit) = (self.miss.val(), self.turn_bits.val() - 1);
        let is_over_a_quarter = miss.get_bit(sign_bit) != miss.get_bit(sign_bit - 1);
        let to_alias =
            if self.phase.val() < 0 { self.alias_step.val() } else { -self.alias_step.val() };
        self.done.next = has_both;
        if has_both {
            self.unwrapped.next = self.wrapped.val() + if is_over_a_quarter { to_alias } else { 0 };
            self.is_sure.next = self.energy.val() != 0 && self.evidence.val() > least;
        }
    }
}
