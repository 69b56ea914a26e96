use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;

use super::{FILTERED, PHASE};
use crate::sequence::plan::{OLDEST_AGE, SAMPLES_PER_BIT};

const STEPS: usize = 8;

/// For each bit, the phase of the sum of its 4 samples, and the envelope of the second.
///
/// The sum is close to a matched filter. One sample alone keeps the envelope of a clean signal flat.
/// Samples come at least 10 clocks apart. Latency: 10 clocks.
#[derive(Module)]
pub struct BitSampler {
    /// The burst's channel, from the tuner. Signed, 17 bits.
    pub samples: StreamIn<Iq>,
    /// High for one clock, between samples: the next one is a burst's first.
    pub start: Input<bool>,
    /// Signed, in 1/512 of a turn. It holds for two samples.
    pub phases: StreamThrough,
    /// The sample's size times 1.647.
    pub envelopes: StreamThrough,
    /// Bits completed since the start, up to 63.
    pub age: OutputReg,
    /// Samples in this bit so far.
    place: Reg,
    sum: Reg<Iq>,
    /// The sum is complete; the second sample has come.
    summed: Reg<bool>,
    sampled: Reg<bool>,
    is_phase: Reg<bool>,
    polar: Cordic,
    last_place: Const,
    sum_bits: Const,
    oldest_age: Const,
}

impl BitSampler {
    /// Clocks from a sample to its result.
    pub const LATENCY: usize = 1 + Cordic::latency_for(STEPS);
    pub const ENVELOPE: Format = unsigned(FILTERED.bits() + 1);
}

impl Default for BitSampler {
    fn default() -> Self {
        let sum_bits = SAMPLES_PER_BIT.ilog2() as usize;
        Self {
            samples: StreamIn::new(FILTERED),
            start: Input::default(),
            phases: StreamThrough::new(PHASE),
            envelopes: StreamThrough::new(Self::ENVELOPE),
            age: OutputReg::new(Format::up_to(OLDEST_AGE)).reset_to(OLDEST_AGE as i64),
            place: Reg::new(unsigned(sum_bits)),
            sum: Reg::data(FILTERED.widened(sum_bits)),
            summed: Reg::default(),
            sampled: Reg::default(),
            is_phase: Reg::default(),
            polar: Cordic::new(FILTERED, PHASE.bits(), STEPS),
            last_place: Const::count(SAMPLES_PER_BIT - 1),
            sum_bits: Const::count(sum_bits),
            oldest_age: Const::count(OLDEST_AGE),
        }
    }
}

impl Logic for BitSampler {
    #[hdl_gen]
    fn update(&mut self) {
        let (sample, place) = (self.samples.data.val(), self.place.val());
        self.summed.next = self.samples.valid.val() && place == self.last_place.val();
        self.sampled.next = self.samples.valid.val() && place == 1;
        if self.samples.valid.val() {
            self.place.next = place + 1;
            self.sum.next = if place == 0 { sample } else { self.sum.val() + sample };
        }
        if self.summed.val() && self.age.val() != self.oldest_age.val() {
            self.age.next = self.age.val() + 1;
        }
        if self.start.val() {
            self.place.next = 0;
            self.age.next = 0;
        }

        // A sample holds for a clock after its `valid`.
        let has_value = self.summed.val() || self.sampled.val();
        self.polar.values.valid.next = has_value;
        self.polar.values.data.next =
            if self.summed.val() { self.sum.val() >> self.sum_bits.val() } else { sample };
        if has_value {
            self.is_phase.next = self.summed.val();
        }
        self.phases.valid.next = self.polar.done.val() && self.is_phase.val();
        self.phases.data.next = self.polar.angle.val();
        self.envelopes.valid.next = self.polar.done.val() && !self.is_phase.val();
        self.envelopes.data.next = self.polar.magnitude.val();
    }
}
