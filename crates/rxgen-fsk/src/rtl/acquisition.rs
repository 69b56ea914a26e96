use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;

use super::formats::{COARSE_PHASE, COHERENCE, FINE_PHASE_BITS, FREQUENCY, PHASE};
use super::lag_sum::LagSum;
use crate::method::{Method, Rung};

/// Each sum is scaled as if it had this many phasors.
const SCALED_WINDOW: usize = 32;
/// With the CORDIC's gain, that many phasors of this size nearly fill the coherence.
const AMPLITUDE: f64 = 9.6;
/// A scaled sum.
const SUM: Format = signed(10);
/// A sum's angle: the whole range is one turn.
const ANGLE: Format = signed(10);
const CORDIC_STEPS: usize = 9;
/// Numbers the rungs, and the quarters of a bit that serve them.
const RUNG: Format = unsigned(2);
/// The bits that a frequency has below those of an angle.
const FINE_BITS: usize = FREQUENCY.bits() - ANGLE.bits();
/// A lag of up to 64 samples, or 64 over it.
const LAG: Format = unsigned(FINE_BITS + 1);
/// Under an eighth of the coherence's range, the half-beat rung's angle means nothing.
const WEAKEST_HALF_BEAT: i64 = (COHERENCE.max() + 1) / 8;
/// Clocks from a rung's angle to its correction: `surprise`, then `correction`.
const CORRECTION_LATENCY: usize = 2;

/// Wide FSK acquisition: a ladder of phase differences, each of which resolves the next longer one.
///
/// The longest lag is the preamble's period, where the modulation cancels. The coherence is its
/// strength, less whatever the one-bit lag shows that a preamble would not, such as a bare carrier.
/// It is zero if the longest lag is over a quarter turn from what the others gave.
///
/// Phases come at least 8 clocks apart. There is one estimate for each bit time.
/// Latency from the phase that begins the last rung: 15 clocks.
#[derive(Module)]
pub struct Acquisition {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// The carrier. Signed, in 1/65536 of the sample rate.
    pub offsets: StreamOut,
    /// With an offset: 0 for noise, and about 506 for a clean preamble.
    pub coherence: OutputReg,
    /// One for each rung, the shortest lag first.
    sums: Vec<LagSum>,
    /// Samples into the bit. Each quarter of it serves one rung.
    position: Reg,
    /// The rung whose sum is in the CORDIC.
    rung: Reg,
    polar: Cordic,
    /// Bit n: the rung's angle came n + 1 clocks ago.
    stage: Reg,
    /// Its lag, in samples.
    lag: Reg,
    /// 64 over the lag.
    reciprocal: Reg,
    /// The angle that the offset so far would give over the lag, in 1/65536 of a turn.
    predicted: Reg,
    /// The measured angle less that, in 1/1024 of a turn.
    surprise: Reg,
    /// The same, modulo half a turn.
    half_turn_surprise: Wire,
    /// The surprise over the lag: what the offset lacks.
    correction: Reg,
    /// The strength of the one-bit rung.
    over_bit: Reg,
    /// That strength, less what a preamble would give.
    departure: Reg,
    strength: Narrow,
    /// One entry for each rung.
    lags: Table,
    reciprocals: Table,
    is_half_beat: Table<bool>,
    is_bit: Table<bool>,
    is_period: Table<bool>,
    /// A preamble's strength over one bit, in eighths of that over its period.
    eighths: Const,
    /// Of a departure from that, before it is taken from the coherence.
    doublings: Const,
    weakest_half_beat: Const,
    /// Top bits: of an angle, and of the departure.
    angle_sign: Const,
    departure_sign: Const,
    /// Low bits that are dropped: of a phase, and from a frequency to an angle.
    fine_phase_bits: Const,
    fine_bits: Const,
    last_rung: Const,
    /// The bits of `position` below its quarter.
    quarter_bits: Const,
    /// The low bits that a sum loses by its scaling.
    dropped_bits: Const,
}

impl Acquisition {
    pub const CLEAN_COHERENCE: f64 = SCALED_WINDOW as f64 * AMPLITUDE * Cordic::GAIN;
    /// Clocks from the phase that begins the last rung to the estimate. The 1 adds the correction.
    pub const LATENCY: usize =
        LagSum::LATENCY + Cordic::latency_for(CORDIC_STEPS) + CORRECTION_LATENCY + 1;

    pub fn new(method: Method) -> Self {
        let (ladder, window) = (method.ladder(), method.acquisition_window());
        let lags = || ladder.iter().map(|&(_, lag)| lag as i64);
        let is = |kind: Rung| Table::new(ladder.iter().map(|&(rung, _)| rung == kind));
        let (magnitude, departure) = (unsigned(SUM.bits() + 1), signed(SUM.bits() + 2));
        Self {
            phases: StreamIn::new(PHASE),
            offsets: StreamOut { valid: OutputReg::default(), data: OutputReg::new(FREQUENCY) },
            coherence: OutputReg::new(COHERENCE),
            sums: lags()
                .map(|lag| LagSum::new(COARSE_PHASE.bits(), AMPLITUDE, lag as usize, window))
                .collect(),
            position: Reg::new(unsigned(method.sample_bits())),
            rung: Reg::new(RUNG),
            polar: Cordic::new(SUM, ANGLE.bits(), CORDIC_STEPS),
            stage: Reg::new(unsigned(CORRECTION_LATENCY)),
            lag: Reg::data(LAG),
            reciprocal: Reg::data(LAG),
            predicted: Reg::data(unsigned(FREQUENCY.bits())),
            surprise: Reg::data(ANGLE),
            half_turn_surprise: Wire::new(signed(ANGLE.bits() - 1)),
            correction: Reg::data(FREQUENCY),
            over_bit: Reg::new(magnitude),
            departure: Reg::data(departure),
            strength: Narrow::new(0, COHERENCE),
            lags: Table::new(lags()),
            reciprocals: Table::new(lags().map(|lag| ((1 << FINE_BITS) + lag / 2) / lag)),
            is_half_beat: is(Rung::HalfBeat),
            is_bit: is(Rung::Bit),
            is_period: is(Rung::Period),
            eighths: Const::count(if method.has_preamble() {
                method.bit_rung_eighths()
            } else {
                0
            }),
            doublings: Const::count(method.penalty_doublings()),
            weakest_half_beat: Const::new(WEAKEST_HALF_BEAT),
            angle_sign: Const::count(ANGLE.bits() - 1),
            departure_sign: Const::count(departure.bits() - 1),
            fine_phase_bits: Const::count(FINE_PHASE_BITS),
            fine_bits: Const::count(FINE_BITS),
            last_rung: Const::count(ladder.len() - 1),
            quarter_bits: Const::count(method.sample_bits() - RUNG.bits()),
            dropped_bits: Const::count((window / SCALED_WINDOW).ilog2() as usize),
        }
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        // The sums. As each quarter of a bit begins, one of them goes to the CORDIC.
        let position = self.position.val();
        let quarter = position >> self.quarter_bits.val();
        let has_sums = self.sums[0].sum.valid.val();
        self.polar.values.data.next = ZERO;
        for n in 0..self.sums.len() {
            self.sums[n].phases.valid.next = self.phases.valid.val();
            self.sums[n].phases.data.next = self.phases.data.val() >> self.fine_phase_bits.val();
            if quarter == n as i64 {
                self.polar.values.data.next =
                    self.sums[n].sum.data.val() >> self.dropped_bits.val();
            }
        }
        let is_starting = has_sums
            && position == (quarter << self.quarter_bits.val())
            && quarter <= self.last_rung.val();
        self.polar.values.valid.next = is_starting;
        if has_sums {
            self.position.next = position + 1;
        }
        if is_starting {
            self.rung.next = quarter;
            if position == 0 {
                self.offsets.data.next = 0;
            }
        }

        // Each rung corrects the offset by its surprise.
        let (rung, stage, offset) = (self.rung.val(), self.stage.val(), self.offsets.data.val());
        let magnitude = self.polar.magnitude.val();
        let (is_half_beat, is_bit) = (self.is_half_beat.at(rung), self.is_bit.at(rung));
        self.stage.next = (stage << 1) | self.polar.done.val().to_bits();
        self.lag.next = self.lags.at(rung);
        self.reciprocal.next = self.reciprocals.at(rung);
        self.predicted.next = offset * self.lag.val();
        let unexpected = self.polar.angle.val() - (self.predicted.val() >> self.fine_bits.val());
        self.half_turn_surprise.next = unexpected;
        if is_bit || is_half_beat && magnitude < self.weakest_half_beat.val() {
            self.surprise.next = 0;
        } else if is_half_beat {
            self.surprise.next = self.half_turn_surprise.val();
        } else {
            self.surprise.next = unexpected;
        }
        let surprise = self.surprise.val();
        self.correction.next = surprise * self.reciprocal.val();
        if stage.get_bit(1) {
            self.offsets.data.next = offset + self.correction.val();
        }
        self.offsets.valid.next = stage.get_bit(1) && rung == self.last_rung.val();

        // The coherence. Inverting the bits of a negative departure negates it to within one.
        if is_bit && self.polar.done.val() {
            self.over_bit.next = magnitude;
        }
        let departure = self.departure.val();
        self.departure.next = self.over_bit.val() - ((magnitude * self.eighths.val()) >> 3);
        let penalty = departure ^ (departure >> self.departure_sign.val());
        self.strength.next = magnitude - (penalty << self.doublings.val());
        let is_far =
            surprise.get_bit(self.angle_sign.val()) != surprise.get_bit(self.angle_sign.val() - 1);
        if stage.get_bit(0) && !is_half_beat && !is_bit {
            self.coherence.next =
                if self.is_period.at(rung) && is_far { 0 } else { self.strength.val() };
        }
    }
}
