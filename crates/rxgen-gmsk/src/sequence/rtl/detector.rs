use rxgen_hdl::prelude::*;

use super::PHASE;
use crate::sequence::plan::{
    AGILE, DECISION_DEPTH, ROUNDING_GAIN_BITS, SETTLING, STEADY, SWING_GAIN_BITS, USUAL_ROUNDING,
    USUAL_SWING,
};

/// The last two tones, newest lowest.
const STATE: Format = unsigned(2);
/// The tones before those.
const HISTORY: Format = unsigned(DECISION_DEPTH - STATE.bits());
/// What a survivor learns has this many bits below a phase, so that the smallest gain loses none.
const FINE_BITS: usize = ROUNDING_GAIN_BITS;
const TURN: Format = signed(PHASE.bits() + FINE_BITS);
/// Up to a quarter, a half and an eighth of a turn.
const RATE: Format = signed(TURN.bits() - 1);
const SWING: Format = unsigned(TURN.bits() - 1);
const ROUNDING: Format = signed(TURN.bits() - 2);
/// A squared error drops these bits, which leaves at most 1,024. No state is more than two of them
/// behind the best.
const SQUARE_DROPPED_BITS: usize = 6;
const COST: Format = unsigned(12);
/// A state takes three passes: a trial of each of its two branches, and the winner again.
const PASSES: usize = 3;
/// Clocks in a pass: RAM, `bend`, `error`, `square`, `cost`, and the verdict.
const PASS_CLOCKS: usize = 6;

/// How closely the survivors follow the phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, State)]
pub enum Pace {
    /// They forget all but their tones. Two such bits start a burst.
    Fresh,
    Settling,
    Steady,
    Agile,
}

/// A Viterbi detector for the phase of GMSK, whose four survivors each learn the signal.
///
/// With tones of +-1, a survivor expects `phase + trail x before + lead x after` at the boundary
/// between two. Its phase then moves on by `rate + swing x after`. The error corrects all five, so the
/// offset, the modulation index, the filters and the timing need only be known roughly.
///
/// Phases come at least 73 clocks apart. Latency: 6 bits, and 73 clocks.
#[derive(Module)]
pub struct SequenceDetector {
    /// At each bit boundary. Signed, in 1/512 of a turn. It holds until its tone is out.
    pub phases: StreamIn,
    /// Holds likewise.
    pub pace: Input<Pace>,
    /// True is the upper tone.
    pub tones: StreamOut<bool>,
    /// With a tone: the best survivor's offset. Signed, in 1/32768 of the bit rate.
    pub rate: OutputReg,
    running: Reg<bool>,
    /// The half of each RAM that is being read, while the other is written.
    bank: Reg<bool>,
    state: Reg,
    pass: Reg,
    clocks: Reg,
    /// The branch: the tone that the state leaves behind.
    oldest: Reg<bool>,
    /// The stages of a pass.
    bend: Reg,
    departure: Reg,
    stride: Reg,
    error: Reg,
    square: Reg,
    carried: Reg,
    cost: Reg,
    first_cost: Reg,
    /// The least cost of this bit so far, and that of the last, which is taken out of all.
    least: Reg,
    floor: Reg,
    /// The survivors, in six parts: cost above history, phase, rate, swing, trail and lead.
    parts: Vec<Ram>,
    /// For each pace: how far an error moves up, to correct the phase and the rate.
    phase_shifts: Table,
    rate_shifts: Table,
    swing_shift: Const,
    usual_swing: Const,
    usual_rounding: Const,
    fine_bits: Const,
    dropped_bits: Const,
    history_bits: Const,
    last_clock: Const,
    last_pass: Const,
    last_state: Const,
}

impl SequenceDetector {
    /// Clocks from a phase to the tone that it decides.
    pub const LATENCY: usize = 1 + (1 << STATE.bits()) * PASSES * PASS_CLOCKS;
    pub const RATE: Format = RATE;
    /// The bit rate is 2 to this power, on the scale of `rate`.
    pub const RATE_FRACTION_BITS: usize = TURN.bits();
}

impl Default for SequenceDetector {
    fn default() -> Self {
        let parts = [COST.widened(HISTORY.bits()), TURN, RATE, SWING, ROUNDING, ROUNDING];
        let fine = |turns: f64| Const::new((turns * f64::from(1 << TURN.bits())).round() as i64);
        // In the order of `Pace`. A fresh survivor takes the phase as it is.
        let gains = [AGILE, SETTLING, STEADY, AGILE];
        Self {
            phases: StreamIn::new(PHASE),
            pace: Input::default(),
            tones: StreamOut::default(),
            rate: OutputReg::data(RATE),
            running: Reg::default(),
            bank: Reg::default(),
            state: Reg::new(STATE),
            pass: Reg::new(Format::up_to(PASSES - 1)),
            clocks: Reg::new(Format::up_to(PASS_CLOCKS - 1)),
            oldest: Reg::default(),
            bend: Reg::data(TURN),
            departure: Reg::data(TURN),
            stride: Reg::data(TURN),
            error: Reg::data(PHASE),
            square: Reg::data(unsigned(2 * PHASE.bits() - 1)),
            carried: Reg::data(COST),
            cost: Reg::data(COST),
            first_cost: Reg::data(COST),
            least: Reg::data(COST),
            floor: Reg::new(COST),
            parts: parts.map(|format| Ram::new(STATE.bits() + 1, format)).into(),
            phase_shifts: Table::new(gains.map(|each| (FINE_BITS - each.phase_bits) as i64)),
            rate_shifts: Table::new(gains.map(|each| (FINE_BITS - each.rate_bits) as i64)),
            swing_shift: Const::count(FINE_BITS - SWING_GAIN_BITS),
            usual_swing: fine(USUAL_SWING),
            usual_rounding: fine(USUAL_ROUNDING),
            fine_bits: Const::count(FINE_BITS),
            dropped_bits: Const::count(SQUARE_DROPPED_BITS),
            history_bits: Const::count(HISTORY.bits()),
            last_clock: Const::count(PASS_CLOCKS - 1),
            last_pass: Const::count(PASSES - 1),
            last_state: Const::new(STATE.max()),
        }
    }
}

impl Logic for SequenceDetector {
    #[hdl_gen]
    fn update(&mut self) {
        let (state, pass, pace) = (self.state.val(), self.pass.val(), self.pace.val());
        let (after, before, oldest) = (state.get_bit(0), state.get_bit(1), self.oldest.val());
        let is_ending = self.clocks.val() == self.last_clock.val();
        let (is_writing, is_fresh) =
            (is_ending && pass == self.last_pass.val(), pace == Pace::Fresh);

        let from = (self.bank.val().to_bits() << 2) | (oldest.to_bits() << 1) | before.to_bits();
        let to = ((!self.bank.val()).to_bits() << 2) | state;
        for n in 0..self.parts.len() {
            self.parts[n].read_enable.next = self.running.val();
            self.parts[n].read_address.next = from;
            self.parts[n].write_enable.next = is_writing;
            self.parts[n].write_address.next = to;
        }
        let (record, phase) = (self.parts[0].read_data.val(), self.parts[1].read_data.val());
        let (rate, swing) = (self.parts[2].read_data.val(), self.parts[3].read_data.val());
        let (trail, lead) = (self.parts[4].read_data.val(), self.parts[5].read_data.val());

        // The branch's error and cost. Inverting the bits negates to within one, with no adder.
        let (fine_bits, history_bits) = (self.fine_bits.val(), self.history_bits.val());
        self.bend.next = (if before { trail } else { !trail }) + (if after { lead } else { !lead });
        self.departure.next = (self.phases.data.val() << fine_bits) - phase;
        self.stride.next = rate + (if after { swing } else { !swing });
        self.error.next = (self.departure.val() - self.bend.val()) >> fine_bits;
        let (error, cost) = (self.error.val(), self.cost.val());
        self.square.next = error * error;
        self.carried.next = (record >> history_bits) - self.floor.val();
        self.cost.next = if is_fresh {
            0
        } else {
            self.carried.val() + (self.square.val() >> self.dropped_bits.val())
        };

        // The survivor that it makes.
        let history = ((record << 1) | oldest.to_bits()) & ((1 << history_bits) - 1);
        let error_before = if before { error } else { -error };
        let swing_step = if before == oldest { error_before << self.swing_shift.val() } else { 0 };
        self.parts[0].write_data.next = (cost << history_bits) | history;
        self.parts[1].write_data.next =
            phase + self.stride.val() + (error << self.phase_shifts.at(pace as i64));
        if is_fresh {
            self.parts[2].write_data.next = 0;
            self.parts[3].write_data.next = self.usual_swing.val();
            self.parts[4].write_data.next = -self.usual_rounding.val();
            self.parts[5].write_data.next = self.usual_rounding.val();
        } else {
            self.parts[2].write_data.next = rate + (error << self.rate_shifts.at(pace as i64));
            self.parts[3].write_data.next = swing + swing_step;
            self.parts[4].write_data.next = trail + error_before;
            self.parts[5].write_data.next = lead + (if after { error } else { -error });
        }

        // The passes, and the best of the states.
        let is_done = is_writing && state == self.last_state.val();
        self.clocks.next = if self.running.val() && !is_ending { self.clocks.val() + 1 } else { 0 };
        if is_ending {
            self.first_cost.next = cost;
            self.pass.next = if is_writing { 0 } else { pass + 1 };
            self.oldest.next = pass == 0 || pass == 1 && cost < self.first_cost.val();
        }
        if is_writing {
            self.state.next = state + 1;
            if state == 0 || cost < self.least.val() {
                self.least.next = cost;
                self.tones.data.next = record.get_bit(history_bits - 1);
                self.rate.next = rate;
            }
        }
        self.tones.valid.next = is_done;
        if self.tones.valid.val() {
            self.floor.next = self.least.val();
        }
        self.bank.next = self.bank.val() ^ is_done;
        self.running.next = self.phases.valid.val() || self.running.val() && !is_done;
    }
}
