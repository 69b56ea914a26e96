use rxgen_hdl::prelude::*;

use super::formats::ENERGY;
use crate::loops::{
    CLOCK_STAGES, ClockGains, DOUBT_BITS, DOUBTS, LONG_RUN, NOISY_CLOCK, clock_ages,
};
use crate::method::{Detection, Method};

/// A crossing's time is in 1/2^8 of a bit, and within two bits either way.
const CROSSING_FRACTION_BITS: usize = 8;
const CROSSING: Format = signed(CROSSING_FRACTION_BITS + 2);
/// An error has one fraction bit more, since it is from the sum of two crossings.
const ERROR_FRACTION_BITS: usize = CROSSING_FRACTION_BITS + 1;
/// The rate reaches 1/2^4 either way.
const RATE_RANGE_BITS: usize = 4;

/// What the scatter meter says of the signal.
#[derive(Bundle)]
pub struct Verdicts {
    /// The crossings are very noisy, and call for lower gains.
    pub noisy: Input<bool>,
    /// The signal is strong, so noise can have caused only half as large a rate.
    pub firm: Input<bool>,
}

/// Bit timing from the zero crossings of the soft decision, at any level.
///
/// While it searches, each change of tone removes half of the error. Once engaged it narrows in
/// steps, and learns the bit rate, to 6 % either way, for long runs of one tone. In such a run, a
/// rate that noise could have caused is dropped for the nominal one.
///
/// Values come at least 4 clocks apart. Latency: 3 clocks.
#[derive(Module)]
pub struct BitClock {
    /// Signed, one for each sample; over an index of 8, for every eighth.
    pub soft: StreamIn,
    /// A preamble has been recognised.
    pub engaged: Input<bool>,
    /// Without them, the signal counts as strong.
    pub verdicts: Option<Verdicts>,
    /// One for each bit. 1 is the upper tone.
    pub tones: StreamOut<bool>,
    /// With a tone: how far its sample lies past the best instant, in 1/65536 of a bit, plus 65536.
    pub phase: OutputReg,
    /// The tone has not changed for 24 bits.
    pub long_run: Output<bool>,
    /// Bit n: a value came n + 1 clocks ago.
    stage: Reg,
    /// The last soft value.
    previous: Reg,
    /// The last soft value changed sign.
    crossed: Reg<bool>,
    /// The crossing was nearer to this sample than to the one before.
    recent: Reg<bool>,
    /// In 1/256 of a bit: this crossing, and the bit's first and last.
    crossing: Wire,
    first: Reg,
    last: Reg,
    /// This bit has had a crossing.
    seen: Reg<bool>,
    /// How late the sampling is, in 1/512 of a bit: the middle of the crossings is due half a bit,
    /// and half a sample, after the phase 0.
    error: Reg,
    /// The step of the phase for that error.
    nudge: Wire,
    /// How much shorter each bit is than nominal, in 1/2^18; for a sequence detector, in 1/2^21.
    rate: Reg,
    learned: Narrow,
    /// Changes of tone since it was engaged, up to the last stage's.
    age: Reg,
    /// The gains' stage: 0 while it searches, and 3 once it has settled.
    gear: Reg,
    /// Bits since the last change, up to 24.
    run: Reg,
    /// The rate is within what noise could have caused.
    is_doubtful: Reg<bool>,
    /// A sample and a bit, on the scale of a crossing.
    step: Const,
    whole_bit: Const,
    /// The fraction bits that `phase` has beyond a crossing's, and in all.
    fine_bits: Const,
    fraction_bits: Const,
    /// The age at which each stage but the first begins.
    ages: Table,
    /// From an error to its nudge, and to its step of the rate: for each stage, then again if noisy.
    nudge_shifts: Table,
    rate_shifts: Table,
    /// From the rate to the phase, and to the scale of a doubt.
    rate_shift: Const,
    doubt_shift: Const,
    doubts: Table,
    long_run_bits: Const,
}

impl BitClock {
    /// Clocks from a soft value to the tone that is decided on it.
    pub const LATENCY: usize = 3;
    /// Of `phase`, which is in bits.
    pub const FRACTION_BITS: usize = 16;

    pub fn new(method: Method) -> Self {
        Self::build(method, None)
    }

    pub fn with_verdicts(method: Method) -> Self {
        let verdicts = Verdicts { noisy: Input::default(), firm: Input::default() };
        Self::build(method, Some(verdicts))
    }

    fn build(method: Method, verdicts: Option<Verdicts>) -> Self {
        let may_be_noisy = verdicts.is_some() && method.detection() == Detection::Sequence;
        let slowings = if may_be_noisy { &[(0, 0), NOISY_CLOCK][..] } else { &[(0, 0)] };
        let slowed = |stage: ClockGains, more| (stage, stage.rate.map_or((0, 0), |_| more));
        let gains =
            || slowings.iter().flat_map(|&more| CLOCK_STAGES.map(|stage| slowed(stage, more)));
        let rate_bits = || gains().map(|(stage, more)| stage.rate.map(|bits| bits + more.1));
        let slowest = rate_bits().flatten().max().unwrap_or(0);
        let rate_fraction_bits = ERROR_FRACTION_BITS + slowest;
        let rate = signed(rate_fraction_bits - RATE_RANGE_BITS + 1);
        let whole_error = Self::FRACTION_BITS - ERROR_FRACTION_BITS;
        let ages = clock_ages(method);
        Self {
            soft: StreamIn::new(ENERGY),
            engaged: Input::default(),
            verdicts,
            tones: StreamOut { valid: OutputReg::default(), data: OutputReg::default() },
            phase: OutputReg::new(signed(Self::FRACTION_BITS + 2)),
            long_run: Output::default(),
            stage: Reg::new(unsigned(Self::LATENCY - 1)),
            previous: Reg::new(ENERGY),
            crossed: Reg::default(),
            recent: Reg::default(),
            crossing: Wire::new(CROSSING),
            first: Reg::data(CROSSING),
            last: Reg::data(CROSSING),
            seen: Reg::default(),
            error: Reg::new(CROSSING),
            nudge: Wire::new(signed(Self::FRACTION_BITS)),
            rate: Reg::new(rate),
            learned: Narrow::new(0, rate),
            age: Reg::new(Format::up_to(ages[2])),
            gear: Reg::new(Format::up_to(ages.len())),
            run: Reg::new(Format::up_to(LONG_RUN)),
            is_doubtful: Reg::default().without_reset(),
            step: Const::count((1 << CROSSING_FRACTION_BITS) / method.values_per_bit()),
            whole_bit: Const::count(1 << CROSSING_FRACTION_BITS),
            fine_bits: Const::count(Self::FRACTION_BITS - CROSSING_FRACTION_BITS),
            fraction_bits: Const::count(Self::FRACTION_BITS),
            ages: Table::new(ages.map(|age| age as i64)),
            nudge_shifts: Table::new(
                gains().map(|(stage, more)| (whole_error - stage.phase - more.0) as i64),
            ),
            rate_shifts: Table::new(
                rate_bits().map(|bits| (slowest - bits.unwrap_or(slowest)) as i64),
            ),
            rate_shift: Const::count(rate_fraction_bits - Self::FRACTION_BITS),
            doubt_shift: Const::count(rate_fraction_bits - DOUBT_BITS),
            doubts: Table::new(DOUBTS),
            long_run_bits: Const::count(LONG_RUN),
        }
    }
}

impl Logic for BitClock {
    #[hdl_gen]
    fn update(&mut self) {
        let (soft, previous) = (self.soft.data.val(), self.previous.val());
        let (phase, step) = (self.phase.val(), self.step.val());
        self.stage.next = (self.stage.val() << 1) | self.soft.valid.val().to_bits();
        self.crossed.next = false;
        if self.soft.valid.val() {
            self.phase.next = phase + (step << self.fine_bits.val());
            self.previous.next = soft;
            self.crossed.next = (soft < 0) != (previous < 0);
            self.recent.next = (soft + previous < 0) == (previous < 0);
        }

        // A crossing is put a quarter of a sample back, or three quarters.
        let now = phase >> self.fine_bits.val();
        self.crossing.next =
            if self.recent.val() { now - (step >> 2) } else { now - ((3 * step) >> 2) };
        if self.crossed.val() {
            self.last.next = self.crossing.val();
            self.seen.next = true;
            if !self.seen.val() {
                self.first.next = self.crossing.val();
            }
        }

        // The first sample past the end of a bit decides it. Only a change of tone gives an error.
        let is_due = self.stage.val().get_bit(1) && (phase >> self.fraction_bits.val()) == 1;
        let (is_upper, age, run) = (previous >= 0, self.age.val(), self.run.val());
        self.long_run.next = run == self.long_run_bits.val();
        self.tones.valid.next = is_due;
        if is_due {
            self.tones.data.next = is_upper;
            self.seen.next = false;
            self.error.next = 0;
            if self.tones.data.val() != is_upper {
                self.run.next = 0;
                self.error.next = self.whole_bit.val() + step - self.first.val() - self.last.val();
            } else {
                self.run.next = run + (!self.long_run.val()).to_bits();
                if self.seen.val() && age == 0 {
                    // A whole pulse has passed between two decisions.
                    self.error.next = -self.whole_bit.val();
                }
            }
        }

        // The loop.
        let (error, rate, gear) = (self.error.val(), self.rate.val(), self.gear.val());
        let is_settled = gear == 3;
        let is_noisy =
            if let Some(verdicts) = &self.verdicts { verdicts.noisy.val() } else { false };
        let entry = (is_noisy.to_bits() << 2) | gear;
        self.nudge.next = error << self.nudge_shifts.at(entry);
        self.learned.next = rate + (error << self.rate_shifts.at(entry));
        if self.tones.valid.val() {
            self.phase.next = phase + self.nudge.val() + (rate >> self.rate_shift.val())
                - (1 << self.fraction_bits.val());
            self.rate.next = self.learned.val();
            if run == 0 {
                self.age.next = age + (!is_settled).to_bits();
            }
        }
        if !is_settled && age == self.ages.at(gear) {
            self.gear.next = gear + 1;
        }

        // Inverting the bits of a negative rate negates it to within one.
        let size = (if rate < 0 { !rate } else { rate }) >> self.doubt_shift.val();
        let is_firm = if let Some(verdicts) = &self.verdicts { verdicts.firm.val() } else { true };
        self.is_doubtful.next = size < self.doubts.at(is_firm.to_bits());
        let is_judged = self.tones.valid.val() && run == self.long_run_bits.val() - 1;
        if gear == 0 || is_judged && self.is_doubtful.val() {
            self.rate.next = 0;
        }
        if !self.engaged.val() {
            self.age.next = 0;
            self.gear.next = 0;
        }
    }
}
