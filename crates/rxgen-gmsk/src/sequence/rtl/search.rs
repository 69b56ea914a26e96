use rxgen_dsp::Cordic;
use rxgen_hdl::prelude::*;
use rxgen_receiver::Knob;

use super::correlator::TrainingCorrelator;
use super::tuner::Tuner;
use super::{CLOCKS_PER_SAMPLE, FILTERED, FILTERED_FRACTION_BITS, MERIT, SAMPLE, TUNING};
use crate::sequence::plan::{
    DEAF_SAMPLES, GENTLE_STEPS, LEAST_MATCH, REACHES, SAMPLES_PER_BIT, TEMPLATE_SAMPLES,
};

const LIMITER_STEPS: usize = 6;
const POLAR_STEPS: usize = 7;

/// Looks for the AIS training sequence in two lanes, at any level.
///
/// The wide lane is the input, and finds a burst at any offset. The narrow lane is one channel of it,
/// and finds a burst there beside a strong neighbour. The drift gives the offset roughly. The match
/// gives it closely, but only to within half the bit rate, since the tones may be inverted.
///
/// Samples come 64 clocks apart. Latency: 36 clocks for the wide lane, and 32 more for the narrow.
#[derive(Module)]
pub struct TrainingSearch {
    /// The receiver's input. Signed, 16 bits.
    pub samples: StreamIn<Iq>,
    /// With a sample: the one 21 before it. The results are for that one.
    pub delayed: Input<Iq>,
    /// The narrow lane's centre. Signed, in 1/256 of the sample rate.
    pub centre: Input,
    /// At run time: the merit that a match must exceed.
    pub least: Option<Input>,
    /// High for one clock when a lane matches, within its reach.
    pub found: OutputReg<bool>,
    /// With `found`: the match, of which a clean burst gives about 1,000.
    pub merit: Output,
    /// With `found`: the burst's frequency, on the scale of `centre`.
    pub tuning: OutputReg,
    /// With `found`: it is the narrow lane's.
    pub narrow: OutputReg<bool>,
    tuner: Tuner,
    /// Clocks since the last sample, less one.
    clocks: Reg,
    limiter: Cordic,
    correlator: TrainingCorrelator,
    /// Takes the drift, and then the match.
    polar: Cordic,
    is_match: Reg<bool>,
    /// The offset within the lane: from the drift, and then with the match's correction.
    offset: Reg,
    correction: Wire,
    corrected: Reg<bool>,
    eligible: Reg<bool>,
    /// The last centre, its change, and the samples until the narrow lane has got over a jump.
    last_centre: Reg,
    jump: Reg,
    deaf_samples: Reg,
    gentle_steps: Const,
    full_deafness: Const,
    narrow_clock: Const,
    fraction_bits: Const,
    /// From the angle of a bit's turn to tuning steps.
    bit_shift: Const,
    /// A quarter turn less half a tuning step, which rounds.
    quarter_turn: Const,
    least_merit: Const,
    wide_reach: Const,
    narrow_reach: Const,
}

impl TrainingSearch {
    /// Clocks from a sample to the wide lane's `found`. The 2 are `offset` and `found`.
    pub const LATENCY: usize = Cordic::latency_for(LIMITER_STEPS)
        + TrainingCorrelator::LATENCY
        + Cordic::latency_for(POLAR_STEPS)
        + 2;
    /// The merit if every turn were a quarter, as the template has it.
    pub const FULL_MERIT: f64 =
        TEMPLATE_SAMPLES as f64 * TrainingCorrelator::PHASOR_SIZE * Cordic::GAIN;

    /// The register behind `least`.
    pub fn knob() -> Knob {
        let comment = "The match with the training sequence that starts a burst.";
        let reset = (LEAST_MATCH * Self::FULL_MERIT) as i64;
        Knob::threshold(comment, MERIT, reset, (Self::FULL_MERIT, "perfect matches"))
    }
}

impl Default for TrainingSearch {
    fn default() -> Self {
        let bit_shift = SAMPLES_PER_BIT.ilog2() as usize;
        Self {
            samples: StreamIn::new(SAMPLE),
            delayed: Input::new(SAMPLE),
            centre: Input::new(TUNING),
            least: None,
            found: OutputReg::default(),
            merit: Output::new(MERIT),
            tuning: OutputReg::data(TUNING),
            narrow: OutputReg::default().without_reset(),
            tuner: Tuner::default(),
            clocks: Reg::new(Format::up_to(CLOCKS_PER_SAMPLE - 1)),
            limiter: Cordic::new(FILTERED, TrainingCorrelator::ANGLE.bits(), LIMITER_STEPS),
            correlator: TrainingCorrelator::default(),
            polar: Cordic::new(TrainingCorrelator::SUM, TUNING.bits(), POLAR_STEPS),
            is_match: Reg::default(),
            offset: Reg::data(TUNING),
            correction: Wire::new(signed(TUNING.bits() - bit_shift - 1)),
            corrected: Reg::default(),
            eligible: Reg::default(),
            last_centre: Reg::new(TUNING),
            jump: Reg::new(TUNING),
            deaf_samples: Reg::new(Format::up_to(DEAF_SAMPLES)),
            gentle_steps: Const::new(GENTLE_STEPS),
            full_deafness: Const::count(DEAF_SAMPLES),
            narrow_clock: Const::count(CLOCKS_PER_SAMPLE / 2 - 1),
            fraction_bits: Const::count(FILTERED_FRACTION_BITS),
            bit_shift: Const::count(bit_shift),
            quarter_turn: Const::count((1 << TUNING.bits()) / 4 - SAMPLES_PER_BIT / 2),
            least_merit: Const::new(Self::knob().reset),
            wide_reach: Const::new(REACHES[0]),
            narrow_reach: Const::new(REACHES[1]),
        }
    }
}

impl Logic for TrainingSearch {
    #[hdl_gen]
    fn update(&mut self) {
        let (correlator, polar) = (&mut self.correlator, &mut self.polar);

        // The lanes take turns. The tuner still holds its last sample at the narrow one's.
        Stream::join(&mut self.samples, &mut self.tuner.samples);
        self.tuner.tuning.next = self.centre.val();
        let is_wide = self.samples.valid.val();
        self.clocks.next = if is_wide { 0 } else { self.clocks.val() + 1 };
        self.limiter.values.valid.next = is_wide || self.clocks.val() == self.narrow_clock.val();
        self.limiter.values.data.next = if is_wide {
            self.delayed.val() << self.fraction_bits.val()
        } else {
            self.tuner.filtered.data.val()
        };
        correlator.angles.valid.next = self.limiter.done.val();
        correlator.angles.data.next = self.limiter.angle.val();

        self.last_centre.next = self.centre.val();
        self.jump.next = self.centre.val() - self.last_centre.val();
        if self.jump.val() > self.gentle_steps.val() || self.jump.val() < -self.gentle_steps.val() {
            self.deaf_samples.next = self.full_deafness.val();
        } else if is_wide && self.deaf_samples.val() != 0 {
            self.deaf_samples.next = self.deaf_samples.val() - 1;
        }

        // The match lies a quarter turn from the offset's turn in a bit, on either side.
        let has_sum = correlator.drifted.val() || correlator.matched.val();
        polar.values.valid.next = has_sum;
        polar.values.data.next = correlator.sum.val();
        if has_sum {
            self.is_match.next = correlator.matched.val();
            self.narrow.next = correlator.lane.val();
        }
        let (offset, angle) = (self.offset.val(), polar.angle.val());
        self.correction.next = ((angle - self.quarter_turn.val()) >> self.bit_shift.val()) - offset;
        if polar.done.val() {
            self.offset.next =
                if self.is_match.val() { offset + self.correction.val() } else { angle };
        }
        self.merit.next = polar.magnitude.val();
        self.corrected.next = polar.done.val() && self.is_match.val();

        // The drift must be within reach: the filter can bend a match from outside into the lane.
        let reach = if self.narrow.val() { self.narrow_reach.val() } else { self.wide_reach.val() };
        let is_deaf = self.narrow.val() && self.deaf_samples.val() != 0;
        self.eligible.next = offset <= reach && offset >= -reach && !is_deaf;
        self.found.next = self.corrected.val()
            && self.eligible.val()
            && self.merit.val()
                > (if let Some(least) = &self.least {
                    least.val()
                } else {
                    self.least_merit.val()
                });
        self.tuning.next = if self.narrow.val() { offset + self.centre.val() } else { offset };
    }
}
