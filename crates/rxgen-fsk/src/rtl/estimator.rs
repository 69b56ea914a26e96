use rxgen_dsp::{Cordic, Delay, MovingSum};
use rxgen_hdl::prelude::*;

use super::lag_sum::LagSum;
use crate::estimator::EstimatorShape;

/// Of a sample's phase, and of the averaged difference. The whole range is one turn.
const PHASE_BITS: usize = 8;
const ANGLE_BITS: usize = 12;
const PHASE_STEPS: usize = 10;
/// Of each difference's phasor.
const AMPLITUDE: f64 = 63.0;
/// The share of a clean signal's average under which an estimate is not trusted.
const WEAKEST_SHARE: f64 = 0.25;
/// The whole range is the sample rate.
const OFFSET: Format = signed(24);
/// The factor from a measure to the offset gets fraction bits until it has this many in all.
const SCALE_BITS: usize = 14;

/// FSK frequency estimator that FM clicks do not disturb.
///
/// Channel filter, arctangent, phase difference over a long lag, and averaging filter. The estimate
/// is unambiguous within half the sample rate over the lag. At lag 1 it averages the differences
/// themselves, as the usual estimator does.
///
/// Samples come at least 13 clocks apart. Latency: 29 clocks, or 15 at lag 1.
#[derive(Module)]
pub struct Estimator {
    /// Signed, at any level.
    pub samples: StreamIn<Iq>,
    /// One for each sample. Signed, in 1/2^24 of the sample rate. It holds until the next.
    pub offset: StreamOut,
    /// The valid flag: the average is full, and unless the lag is 1, it is over a quarter of a clean
    /// signal's.
    pub trusted: OutputReg<bool>,
    filter: MovingSum<Iq>,
    arctangent: Cordic,
    /// For a long lag.
    lagged: Option<LagSum>,
    resultant: Option<Cordic>,
    /// For lag 1.
    previous: Option<Delay>,
    advances: Option<MovingSum>,
    measured: Reg<bool>,
    /// The angle of the average, or at lag 1 the sum of the differences.
    measure: Reg,
    /// The average is strong enough to trust.
    steady: Reg<bool>,
    /// Estimates that still reach back before reset.
    unfilled: Reg,
    /// From a measure to the offset, with `scale_bits` fraction bits.
    scale: Const,
    scale_bits: Const,
    weakest: Const,
}

impl Estimator {
    /// The fewest clocks from one sample to the next.
    pub const SPACING: usize = Cordic::latency_for(ANGLE_BITS);

    /// Clocks from a sample to its estimate. The 2 are `measure` and `offset`.
    pub fn latency(shape: EstimatorShape) -> usize {
        let averaging = match shape.lag {
            1 => MovingSum::<i64>::LATENCY,
            _ => LagSum::LATENCY + Cordic::latency_for(ANGLE_BITS),
        };
        MovingSum::<Iq>::LATENCY + Cordic::latency_for(PHASE_STEPS) + averaging + 2
    }

    pub fn new(shape: EstimatorShape) -> Self {
        let EstimatorShape { input_bits, lag, average, .. } = shape;
        let filter = MovingSum::new(signed(input_bits), shape.filter_taps());
        let is_usual = lag == 1;
        let lagged = (!is_usual).then(|| LagSum::new(PHASE_BITS, AMPLITUDE, lag, average));
        let advances = is_usual.then(|| MovingSum::new(signed(PHASE_BITS), average));
        // The measure's unit, as a part of a turn in each sample.
        let parts = if is_usual { average << PHASE_BITS } else { lag << ANGLE_BITS };
        let scale_bits = (parts.ilog2() as usize + SCALE_BITS).saturating_sub(OFFSET.bits());
        Self {
            samples: StreamIn::new(signed(input_bits)),
            offset: StreamOut::new(OFFSET),
            trusted: OutputReg::default(),
            arctangent: Cordic::new(filter.sum.data.format(), PHASE_BITS, PHASE_STEPS),
            filter,
            resultant: lagged
                .as_ref()
                .map(|sum| Cordic::new(sum.sum.data.format(), ANGLE_BITS, ANGLE_BITS)),
            lagged,
            previous: is_usual.then(|| Delay::new(signed(PHASE_BITS), 1)),
            measured: Reg::default(),
            measure: Reg::data(
                advances.as_ref().map_or(signed(ANGLE_BITS), |a| a.sum.data.format()),
            ),
            advances,
            steady: Reg::default().without_reset(),
            unfilled: Reg::new(Format::up_to(shape.span())).reset_to(shape.span() as i64 - 1),
            scale: Const::count(((1 << (OFFSET.bits() + scale_bits)) + parts / 2) / parts),
            scale_bits: Const::count(scale_bits),
            weakest: Const::new((Cordic::GAIN * AMPLITUDE * average as f64 * WEAKEST_SHARE) as i64),
        }
    }
}

impl Logic for Estimator {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.filter.values);
        Stream::join(&mut self.filter.sum, &mut self.arctangent.values);
        let (has_phase, phase) = (self.arctangent.done.val(), self.arctangent.angle.val());
        if let Some(lagged) = &mut self.lagged
            && let Some(resultant) = &mut self.resultant
        {
            lagged.phases.valid.next = has_phase;
            lagged.phases.data.next = phase;
            Stream::join(&mut lagged.sum, &mut resultant.values);
            self.measured.next = resultant.done.val();
            self.measure.next = resultant.angle.val();
            self.steady.next = resultant.magnitude.val() > self.weakest.val();
        }
        if let Some(previous) = &mut self.previous
            && let Some(advances) = &mut self.advances
        {
            previous.values.valid.next = has_phase;
            previous.values.data.next = phase;
            advances.values.valid.next = has_phase;
            advances.values.data.next = phase - previous.oldest.val();
            self.measured.next = advances.sum.valid.val();
            self.measure.next = advances.sum.data.val();
            self.steady.next = true;
        }

        self.offset.valid.next = self.measured.val();
        if self.measured.val() {
            self.offset.data.next =
                (self.measure.val() * self.scale.val()) >> self.scale_bits.val();
            self.trusted.next = self.unfilled.val() == 0 && self.steady.val();
            if self.unfilled.val() != 0 {
                self.unfilled.next = self.unfilled.val() - 1;
            }
        }
    }
}
