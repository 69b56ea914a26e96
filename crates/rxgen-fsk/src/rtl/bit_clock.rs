use rxgen_hdl::prelude::*;

use super::ENERGY;
use crate::method::Method;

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
    previous: Reg,
    crossed: Reg<bool>,
    /// The crossing was nearer to this sample than to the one before.
    recent: Reg<bool>,
    /// In 1/256 of a bit: this crossing, and the bit's first and last.
    crossing: Wire,
    first: Reg,
    last: Reg,
    seen: Reg<bool>,
    /// In 1/512 of a bit.
    error: Reg,
    nudge: Wire,
    /// How much shorter each bit is than nominal, in 1/2^18.
    rate: Reg,
    learned: Narrow,
    /// Bits since it was engaged, up to 64.
    age: Reg,
    step: Const,
}

impl BitClock {
    pub const LATENCY: usize = 3;

    pub fn new(method: Method) -> Self {
        Self {
            soft: StreamIn::new(ENERGY),
            engaged: Input::default(),
            tones: StreamOut { valid: OutputReg::default(), data: OutputReg::default() },
            phase: OutputReg::new(signed(18)),
            stage: Reg::new(unsigned(2)),
            previous: Reg::new(ENERGY),
            crossed: Reg::default(),
            recent: Reg::default(),
            crossing: Wire::new(signed(10)),
            first: Reg::data(signed(10)),
            last: Reg::data(signed(10)),
            seen: Reg::default(),
            error: Reg::new(signed(10)),
            nudge: Wire::new(signed(16)),
            rate: Reg::new(signed(14)),
            learned: Narrow::new(0, signed(14)),
            age: Reg::new(unsigned(7)),
            step: Const::count(256 / method.samples_per_bit()),
        }
    }
}

impl Logic for BitClock {
    #[hdl_gen]
    fn update(&mut self) {
        self.stage.next = (self.stage.val() << 1) | self.soft.valid.val().to_bits();
        self.crossed.next = false;
        if self.soft.valid.val() {
            self.phase.next = self.phase.val() + (self.step.val() << 8);
            self.previous.next = self.soft.data.val();
            self.crossed.next = (self.soft.data.val() < 0) != (self.previous.val() < 0);
            self.recent.next =
                (self.soft.data.val() + self.previous.val() < 0) == (self.previous.val() < 0);
        }

        self.crossing.next = (self.phase.val() >> 8) - ((3 * self.step.val()) >> 2);
        if self.recent.val() {
            self.crossing.next = (self.phase.val() >> 8) - (self.step.val() >> 2);
        }
        if self.crossed.val() {
            self.last.next = self.crossing.val();
            self.seen.next = true;
            if !self.seen.val() {
                self.first.next = self.crossing.val();
            }
        }

        self.tones.valid.next = false;
        if self.stage.val().get_bit(1) && (self.phase.val() >> 16) == 1 {
            self.tones.valid.next = true;
            self.tones.data.next = self.previous.val() >= 0;
            self.seen.next = false;
            self.error.next = 0;
            if self.tones.data.val() != (self.previous.val() >= 0) && self.seen.val() {
                self.error.next = 256 + self.step.val() - self.first.val() - self.last.val();
            }
        }

        self.nudge.next = self.error.val() << 4;
        self.learned.next = self.rate.val() + (self.error.val() << 2);
        if self.age.val() == 0 {
            self.nudge.next = self.error.val() << 6;
            self.learned.next = 0;
        } else if self.age.val() < 16 {
            self.nudge.next = self.error.val() << 5;
            self.learned.next = self.rate.val() + (self.error.val() << 3);
        } else if self.age.val() == 64 {
            self.learned.next = self.rate.val() + self.error.val();
        }
        if self.tones.valid.val() {
            self.phase.next = self.phase.val() + self.nudge.val() + (self.rate.val() >> 2) - 65536;
            self.rate.next = self.learned.val();
            if self.age.val() != 64 {
                self.age.next = self.age.val() + 1;
            }
        }
        if !self.engaged.val() {
            self.rate.next = 0;
            self.age.next = 0;
        }
    }
}
