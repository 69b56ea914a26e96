use rxgen_hdl::prelude::*;

use super::formats::{ANGLE, FREQUENCY, SCATTER, SCATTER_FRACTION, TIMING, in_fixed_point};
use crate::method::{
    ASTRAY, BLIND_RUN_BITS, FIRST_SCATTER, Gear, SCATTER_SHIFT, SHORTFALL, TIMING_SHIFT,
};

/// Bits below an angle's: of the phase, and of the frequency and the swing.
const PHASE_FRACTION: usize = 5;
const FINE_FRACTION: usize = FREQUENCY.bits() + 1 - ANGLE.bits();

/// Decides each bit from the angle at its end, and tracks the phase, frequency, index and timing.
///
/// A bit is 1 if the angle lies ahead of the phase at the bit's start. The error at that start is
/// known only then, since the filtered phase stops short where the tone changes.
///
/// Angles come at least 5 clocks apart. Latency: 1 clock to the bit, and 4 to the loops' outputs.
#[derive(Module)]
pub struct Loops {
    /// The phase at the end of each bit. The whole range is one turn.
    pub angles: StreamIn,
    /// High for one clock: the loops start anew, on a new signal.
    pub restart: Input<bool>,
    /// With `restart`: its frequency, on the scale of `frequency`.
    pub first_frequency: Input,
    /// With `restart`: its timing, on the scale of `timing`.
    pub first_timing: Input,
    /// With an angle: its bit is known, so the loops follow that in place of the decision.
    pub is_known: Input<bool>,
    /// If so, that bit.
    pub known: Input<bool>,
    /// With an angle: how fast the loops follow it.
    pub gear: Input<Gear>,
    /// The decisions. 1 is the upper tone.
    pub bits: StreamOut<bool>,
    /// In 1/32768 of a turn for each bit.
    pub frequency: OutputReg,
    /// In 1/2048 of a bit.
    pub timing: OutputReg,
    /// The mean size of the errors, in 1/4096 of a turn.
    pub scatter: OutputReg,
    /// The error was an eighth of a turn or more. It holds until after the next bit.
    pub is_astray: OutputReg<bool>,
    /// Bit n: an angle came n + 1 clocks ago.
    stage: Reg,
    held_gear: Reg<Gear>,
    /// At the end of the last bit: the angle, and the phase in 1/8192 of a turn.
    last_angle: Reg,
    phase: Reg,
    /// The phase a bit later, if that bit made no turn.
    ahead: Reg,
    lead: Wire,
    /// The turn that a bit makes, in 1/32768 of a turn.
    swing: Reg,
    /// The latest bits, newest lowest.
    bits_followed: Reg,
    /// The angle less the phase; then with the shortfall added; and that in the direction of its bit.
    difference: Reg,
    error: Reg,
    excess: Reg,
    scatter_change: Reg,
    /// What the phase gains on `ahead`.
    step: Reg,
    stepped_timing: Narrow,
    shortfall: Const,
    astray: Const,
    phase_fraction: Const,
    fine_to_phase: Const,
    /// Shifts to the left that give an error its gain in the fast gear. The slow one needs none.
    fast_frequency: Const,
    fast_swing: Const,
    scatter_shift: Const,
    first_swing: Const,
    first_scatter: Const,
    whole_run: Const,
}

impl Loops {
    /// Clocks from an angle to its bit.
    pub const LATENCY: usize = 1;
}

impl Default for Loops {
    fn default() -> Self {
        let lifts = |gear: Gear| gear.slow_shifts().map(|all| all.map(|each| FINE_FRACTION - each));
        assert!(lifts(Gear::Slow) == Some([0, 0]), "the slow gear adds errors as they are");
        assert!(TIMING.bits() - 1 == ANGLE.bits() + TIMING_SHIFT, "and so does the timing");
        let [fast_frequency, fast_swing] = lifts(Gear::Fast).unwrap_or_default().map(Const::count);
        let (phase, fine_bits) = (ANGLE.widened(PHASE_FRACTION), ANGLE.bits() + FINE_FRACTION);
        Self {
            angles: StreamIn::new(ANGLE),
            restart: Input::default(),
            first_frequency: Input::new(FREQUENCY),
            first_timing: Input::new(TIMING),
            is_known: Input::default(),
            known: Input::default(),
            gear: Input::default(),
            bits: StreamOut::default(),
            frequency: OutputReg::new(FREQUENCY),
            timing: OutputReg::new(TIMING),
            scatter: OutputReg::new(SCATTER),
            is_astray: OutputReg::default(),
            stage: Reg::new(unsigned(3)),
            held_gear: Reg::default(),
            last_angle: Reg::data(ANGLE),
            phase: Reg::data(phase),
            ahead: Reg::data(phase),
            lead: Wire::new(ANGLE),
            swing: Reg::data(unsigned(fine_bits - 1)),
            bits_followed: Reg::data(unsigned(BLIND_RUN_BITS)),
            difference: Reg::data(ANGLE),
            error: Reg::data(ANGLE),
            excess: Reg::data(ANGLE),
            scatter_change: Reg::data(ANGLE),
            step: Reg::data(phase),
            stepped_timing: Narrow::new(0, TIMING),
            shortfall: Const::new(in_fixed_point(SHORTFALL, ANGLE.bits())),
            astray: Const::new(in_fixed_point(ASTRAY, ANGLE.bits())),
            phase_fraction: Const::count(PHASE_FRACTION),
            fine_to_phase: Const::count(FINE_FRACTION - PHASE_FRACTION),
            fast_frequency,
            fast_swing,
            scatter_shift: Const::count(SCATTER_SHIFT),
            first_swing: Const::new(in_fixed_point(0.25, fine_bits)),
            first_scatter: Const::new(in_fixed_point(FIRST_SCATTER, SCATTER_FRACTION)),
            whole_run: Const::hex(unsigned(BLIND_RUN_BITS).max()),
        }
    }
}

impl Logic for Loops {
    #[hdl_gen]
    fn update(&mut self) {
        let (angle, stage) = (self.angles.data.val(), self.stage.val());
        self.stage.next = (stage << 1) | self.angles.valid.val().to_bits();

        // The decision.
        self.lead.next = angle - (self.ahead.val() >> self.phase_fraction.val());
        let decision = self.lead.val() >= 0;
        self.bits.valid.next = self.angles.valid.val();
        if self.angles.valid.val() {
            let followed = if self.is_known.val() { self.known.val() } else { decision };
            self.bits.data.next = decision;
            self.bits_followed.next = (self.bits_followed.val() << 1) | followed.to_bits();
            self.held_gear.next = self.gear.val();
            self.last_angle.next = angle;
            self.difference.next =
                self.last_angle.val() - (self.phase.val() >> self.phase_fraction.val());
        }

        // The error at the end of the bit before.
        let bits = self.bits_followed.val();
        let (newest, last) = (bits.get_bit(0), bits.get_bit(1));
        // The decision's threshold lies half a unit under 0. A unit more at each change of tone, and so at
        // every second bit, centres the loops on it.
        let shortfall = if newest == last {
            0
        } else if last {
            1 + self.shortfall.val()
        } else {
            1 - self.shortfall.val()
        };
        self.error.next = self.difference.val() + shortfall;
        let error = self.error.val();
        // Inverting stands in for negating, here and below.
        self.excess.next = if last { error } else { !error };
        let size = if error < 0 { !error } else { error };
        self.is_astray.next = size >= self.astray.val();
        self.scatter_change.next = size - (self.scatter.val() >> self.scatter_shift.val());

        // The phase. Each gear takes half as much of the error as the one before.
        let whole = error << self.phase_fraction.val();
        let correction = match self.held_gear.val() {
            Gear::Seize => whole,
            Gear::Settle => whole >> 1,
            Gear::Fast => whole >> 2,
            Gear::Slow => whole >> 3,
        };
        let swing = self.swing.val() >> self.fine_to_phase.val();
        self.step.next = correction + if newest { swing } else { !swing };
        if stage.get_bit(2) {
            self.phase.next = self.ahead.val() + self.step.val();
        } else {
            self.ahead.next = self.phase.val() + (self.frequency.val() >> self.fine_to_phase.val());
        }

        // A wrong swing shows in the phase by as much as the last three bits went one way.
        let is_fast = self.held_gear.val() == Gear::Fast;
        let (second_agrees, third_agrees) = (bits.get_bit(2) == last, bits.get_bit(3) == last);
        let excess = self.excess.val();
        let geared = if is_fast { excess << self.fast_swing.val() } else { excess };
        let swing_change = if second_agrees && third_agrees { geared << 1 } else { geared };
        self.stepped_timing.next = self.timing.val() - excess;
        if stage.get_bit(2) && (is_fast || self.held_gear.val() == Gear::Slow) {
            self.scatter.next = self.scatter.val() + self.scatter_change.val();
            self.frequency.next = self.frequency.val()
                + if is_fast { error << self.fast_frequency.val() } else { error };
            let is_blind = bits == 0 || bits == self.whole_run.val();
            if !is_blind && (second_agrees || third_agrees) {
                self.swing.next = self.swing.val() + swing_change;
            }
            if !is_blind && newest == last {
                self.timing.next = self.stepped_timing.val();
            }
        }

        if self.restart.val() {
            self.stage.next = 0;
            self.bits.valid.next = false;
            self.phase.next = 0;
            self.frequency.next = self.first_frequency.val();
            self.timing.next = self.first_timing.val();
            self.swing.next = self.first_swing.val();
            self.scatter.next = self.first_scatter.val();
        }
    }
}
