use rxgen_hdl::prelude::*;

use super::formats::ENERGY;
use crate::method::Method;

/// A crossing's time is in 1/2^8 of a bit, and within two bits either way.
const CROSSING_FRACTION_BITS: usize = 8;
const CROSSING: Format = signed(CROSSING_FRACTION_BITS + 2);
/// In 1/2^18, and so within 1/32 either way.
const RATE: Format = signed(14);
/// Bits after being engaged at which the loop narrows, and narrows for the last time.
const SETTLING_AGE: usize = 16;
const SETTLED_AGE: usize = 64;

/// Bit timing from the zero crossings of the soft decision, at any level.
///
/// While it searches, each change of tone removes half of the error. Once engaged it narrows in
/// steps, and learns the bit rate, to 3 % either way, for long runs of one tone.
///
/// Values come at least 4 clocks apart. Latency: 3 clocks.
#[derive(Module)]
pub struct BitClock {
    /// Signed, one for each sample.
    pub soft: StreamIn,
    /// A preamble has been recognised.
    pub engaged: Input<bool>,
    /// One for each bit. 1 is the upper tone.
    pub tones: StreamOut<bool>,
    /// With a tone: how far its sample lies past the best instant, in 1/65536 of a bit, plus 65536.
    pub phase: OutputReg,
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
    /// How much shorter each bit is than nominal, in 1/2^18.
    rate: Reg,
    learned: Narrow,
    /// Bits since it was engaged, up to 64.
    age: Reg,
    /// A sample and a bit, on the scale of a crossing.
    step: Const,
    whole_bit: Const,
    /// The fraction bits that `phase` has beyond a crossing's, and in all.
    fine_bits: Const,
    fraction_bits: Const,
    settling_age: Const,
    settled_age: Const,
}

impl BitClock {
    /// Clocks from a soft value to the tone that is decided on it.
    pub const LATENCY: usize = 3;
    /// Of `phase`, which is in bits.
    pub const FRACTION_BITS: usize = 16;

    pub fn new(method: Method) -> Self {
        Self {
            soft: StreamIn::new(ENERGY),
            engaged: Input::default(),
            tones: StreamOut { valid: OutputReg::default(), data: OutputReg::default() },
            phase: OutputReg::new(signed(Self::FRACTION_BITS + 2)),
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
            rate: Reg::new(RATE),
            learned: Narrow::new(0, RATE),
            age: Reg::new(Format::up_to(SETTLED_AGE)),
            step: Const::count((1 << CROSSING_FRACTION_BITS) / method.samples_per_bit()),
            whole_bit: Const::count(1 << CROSSING_FRACTION_BITS),
            fine_bits: Const::count(Self::FRACTION_BITS - CROSSING_FRACTION_BITS),
            fraction_bits: Const::count(Self::FRACTION_BITS),
            settling_age: Const::count(SETTLING_AGE),
            settled_age: Const::count(SETTLED_AGE),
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
        let is_upper = previous >= 0;
        self.tones.valid.next = is_due;
        if is_due {
            self.tones.data.next = is_upper;
            self.seen.next = false;
            self.error.next = 0;
            if self.tones.data.val() != is_upper && self.seen.val() {
                self.error.next = self.whole_bit.val() + step - self.first.val() - self.last.val();
            }
        }

        // The loop's gains. A shift by 7 would give the phase the whole error, and one by 9 the rate.
        let (error, rate, age) = (self.error.val(), self.rate.val(), self.age.val());
        let is_settled = age == self.settled_age.val();
        if age == 0 {
            self.nudge.next = error << 6;
            self.learned.next = 0;
        } else if age < self.settling_age.val() {
            self.nudge.next = error << 5;
            self.learned.next = rate + (error << 3);
        } else {
            self.nudge.next = error << 4;
            self.learned.next = if is_settled { rate + error } else { rate + (error << 2) };
        }
        if self.tones.valid.val() {
            self.phase.next =
                phase + self.nudge.val() + (rate >> 2) - (1 << self.fraction_bits.val());
            self.rate.next = self.learned.val();
            if !is_settled {
                self.age.next = age + 1;
            }
        }
        if !self.engaged.val() {
            self.rate.next = 0;
            self.age.next = 0;
        }
    }
}
