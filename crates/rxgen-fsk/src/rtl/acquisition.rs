use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;

use super::lag_sum::LagSum;
use super::{COHERENCE, FREQUENCY, PHASE};
use crate::method::{Method, Rung};

/// With the CORDIC's gain, 32 phasors of this size nearly fill the coherence.
const AMPLITUDE: f64 = 9.6;

/// Wide FSK acquisition: a ladder of phase differences, each of which resolves the next longer one.
///
/// The longest lag is the preamble's period, where the modulation cancels. The coherence is its
/// strength, less whatever the one-bit lag shows that a preamble would not, such as a bare carrier.
/// It is zero if the longest lag is over a quarter turn from what the others gave.
///
/// Phases come at least 8 clocks apart. There is one estimate for each bit time.
#[derive(Module)]
pub struct Acquisition {
    /// Unsigned; the whole range is one turn.
    pub phases: StreamIn,
    /// The carrier. Signed, in 1/65536 of the sample rate.
    pub offsets: StreamOut,
    /// With an offset: 0 for noise, and about 506 for a clean preamble.
    pub coherence: OutputReg,
    sums: Vec<LagSum>,
    /// Samples into the bit. Each quarter of it serves one rung.
    position: Reg,
    rung: Reg,
    starting: Wire<bool>,
    polar: Cordic,
    /// Bit n: the rung's angle came n + 1 clocks ago.
    stage: Reg,
    lag: Reg,
    /// 64 over the lag.
    reciprocal: Reg,
    /// The angle that the offset so far would give, and what is left, in 1/1024 of a turn.
    predicted: Reg,
    surprise: Reg,
    half_turn_surprise: Wire,
    correction: Reg,
    over_bit: Reg,
    departure: Reg,
    strength: Narrow,
    indices: Vec<Const>,
    lags: Vec<Const>,
    reciprocals: Vec<Const>,
    is_half_beat: Vec<Const<bool>>,
    is_bit: Vec<Const<bool>>,
    is_period: Vec<Const<bool>>,
    eighths: Const,
    doublings: Const,
    last_rung: Const,
    quarter_bits: Const,
    dropped_bits: Const,
}

impl Acquisition {
    pub const CLEAN_COHERENCE: f64 = 32.0 * AMPLITUDE * Cordic::GAIN;

    pub fn new(method: Method) -> Self {
        let (ladder, window) = (method.ladder(), method.acquisition_window());
        let bit_bits = method.samples_per_bit().ilog2() as usize;
        let is = |kind: Rung| ladder.iter().map(|step| Const::new(step.0 == kind)).collect();
        Self {
            phases: StreamIn::new(PHASE),
            offsets: StreamOut { valid: OutputReg::default(), data: OutputReg::new(FREQUENCY) },
            coherence: OutputReg::new(COHERENCE),
            sums: ladder.iter().map(|step| LagSum::new(5, AMPLITUDE, step.1, window)).collect(),
            position: Reg::new(unsigned(bit_bits)),
            rung: Reg::new(unsigned(2)),
            starting: Wire::default(),
            polar: Cordic::new(signed(10), 10, 9),
            stage: Reg::new(unsigned(2)),
            lag: Reg::data(unsigned(7)),
            reciprocal: Reg::data(unsigned(7)),
            predicted: Reg::data(unsigned(16)),
            surprise: Reg::data(signed(10)),
            half_turn_surprise: Wire::new(signed(9)),
            correction: Reg::data(FREQUENCY),
            over_bit: Reg::new(unsigned(11)),
            departure: Reg::data(signed(12)),
            strength: Narrow::new(0, COHERENCE),
            indices: (0..ladder.len()).map(Const::count).collect(),
            lags: ladder.iter().map(|step| Const::count(step.1)).collect(),
            reciprocals: ladder.iter().map(|s| Const::count((64 + s.1 / 2) / s.1)).collect(),
            is_half_beat: is(Rung::HalfBeat),
            is_bit: is(Rung::Bit),
            is_period: is(Rung::Period),
            eighths: Const::count(if ladder.len() > 2 { method.bit_rung_eighths() } else { 0 }),
            doublings: Const::count(method.penalty_doublings()),
            last_rung: Const::count(ladder.len() - 1),
            quarter_bits: Const::count(bit_bits - 2),
            dropped_bits: Const::count(window.ilog2() as usize - 5),
        }
    }
}

impl Logic for Acquisition {
    #[hdl_gen]
    fn update(&mut self) {
        self.starting.next = false;
        self.polar.values.data.next = ZERO;
        for n in 0..self.sums.len() {
            self.sums[n].phases.valid.next = self.phases.valid.val();
            self.sums[n].phases.data.next = self.phases.data.val() >> 3;
            if (self.position.val() >> self.quarter_bits.val()) == self.indices[n].val() {
                self.starting.next = self.sums[n].sum.valid.val()
                    && self.position.val() == (self.indices[n].val() << self.quarter_bits.val());
                self.polar.values.data.next =
                    self.sums[n].sum.data.val() >> self.dropped_bits.val();
            }
        }
        if self.sums[0].sum.valid.val() {
            self.position.next = self.position.val() + 1;
        }
        self.polar.values.valid.next = self.starting.val();
        if self.starting.val() {
            self.rung.next = self.position.val() >> self.quarter_bits.val();
            if self.position.val() == 0 {
                self.offsets.data.next = 0;
            }
        }

        self.stage.next = (self.stage.val() << 1) | self.polar.done.val().to_bits();
        self.predicted.next = self.offsets.data.val() * self.lag.val();
        self.half_turn_surprise.next = self.polar.angle.val() - (self.predicted.val() >> 6);
        self.surprise.next = self.polar.angle.val() - (self.predicted.val() >> 6);
        self.correction.next = self.surprise.val() * self.reciprocal.val();
        self.departure.next =
            self.over_bit.val() - ((self.polar.magnitude.val() * self.eighths.val()) >> 3);
        self.strength.next = self.polar.magnitude.val()
            - ((self.departure.val() ^ (self.departure.val() >> 11)) << self.doublings.val());
        for n in 0..self.sums.len() {
            if self.rung.val() == self.indices[n].val() {
                self.lag.next = self.lags[n].val();
                self.reciprocal.next = self.reciprocals[n].val();
                if self.is_half_beat[n].val() {
                    self.surprise.next = self.half_turn_surprise.val();
                    if self.polar.magnitude.val() < 64 {
                        self.surprise.next = 0;
                    }
                } else if self.is_bit[n].val() {
                    self.surprise.next = 0;
                    if self.polar.done.val() {
                        self.over_bit.next = self.polar.magnitude.val();
                    }
                } else if self.stage.val().get_bit(0) {
                    self.coherence.next = self.strength.val();
                    if self.is_period[n].val()
                        && self.surprise.val().get_bit(9) != self.surprise.val().get_bit(8)
                    {
                        self.coherence.next = 0;
                    }
                }
            }
        }
        if self.stage.val().get_bit(1) {
            self.offsets.data.next = self.offsets.data.val() + self.correction.val();
        }
        self.offsets.valid.next =
            self.stage.val().get_bit(1) && self.rung.val() == self.last_rung.val();
    }
}
