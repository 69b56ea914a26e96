use rxgen_dsp::{Cordic, Delay, MovingSum};
use rxgen_hdl::prelude::*;

use super::lag_sum::LagSum;
use crate::estimator::EstimatorShape;

const PHASE_BITS: usize = 8;
const ANGLE_BITS: usize = 12;
const AMPLITUDE: f64 = 63.0;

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
    lagged: Vec<LagSum>,
    resultant: Vec<Cordic>,
    /// For lag 1.
    previous: Vec<Delay>,
    advances: Vec<MovingSum>,
    measured: Reg<bool>,
    measure: Reg,
    steady: Reg<bool>,
    /// Estimates that still reach back before reset.
    unfilled: Reg,
    scale: Const,
    scale_bits: Const,
    weakest: Const,
}

impl Estimator {
    pub const SPACING: usize = ANGLE_BITS + 1;

    pub fn new(shape: EstimatorShape) -> Self {
        let EstimatorShape { input_bits, lag, average, .. } = shape;
        let filter = MovingSum::new(signed(input_bits), shape.filter_taps());
        let is_usual = lag == 1;
        let lagged =
            several((!is_usual).into(), || LagSum::new(PHASE_BITS, AMPLITUDE, lag, average));
        let advances = several(is_usual.into(), || MovingSum::new(signed(PHASE_BITS), average));
        // The measure's unit, as a part of a turn in each sample.
        let parts = if is_usual { average << PHASE_BITS } else { lag << ANGLE_BITS };
        let scale_bits = parts.ilog2().saturating_sub(10) as usize;
        Self {
            samples: StreamIn::new(signed(input_bits)),
            offset: StreamOut::new(signed(24)),
            trusted: OutputReg::default(),
            arctangent: Cordic::new(filter.sum.data.format(), PHASE_BITS, 10),
            filter,
            resultant: lagged
                .iter()
                .map(|sum| Cordic::new(sum.sum.data.format(), ANGLE_BITS, ANGLE_BITS))
                .collect(),
            lagged,
            previous: several(is_usual.into(), || Delay::new(signed(PHASE_BITS), 1)),
            measured: Reg::default(),
            measure: Reg::data(
                advances.first().map_or(signed(ANGLE_BITS), |a| a.sum.data.format()),
            ),
            advances,
            steady: Reg::default().without_reset(),
            unfilled: Reg::new(Format::up_to(shape.span())).reset_to(shape.span() as i64 - 1),
            scale: Const::count(((1 << (24 + scale_bits)) + parts / 2) / parts),
            scale_bits: Const::count(scale_bits),
            weakest: Const::new((Cordic::GAIN * AMPLITUDE * average as f64 / 4.0) as i64),
        }
    }
}

impl Logic for Estimator {
    #[hdl_gen]
    fn update(&mut self) {
        Stream::join(&mut self.samples, &mut self.filter.values);
        Stream::join(&mut self.filter.sum, &mut self.arctangent.values);
        for n in 0..self.lagged.len() {
            self.lagged[n].phases.valid.next = self.arctangent.done.val();
            self.lagged[n].phases.data.next = self.arctangent.angle.val();
            Stream::join(&mut self.lagged[n].sum, &mut self.resultant[n].values);
            self.measured.next = self.resultant[n].done.val();
            self.measure.next = self.resultant[n].angle.val();
            self.steady.next = self.resultant[n].magnitude.val() > self.weakest.val();
        }
        for n in 0..self.advances.len() {
            self.previous[n].values.valid.next = self.arctangent.done.val();
            self.previous[n].values.data.next = self.arctangent.angle.val();
            self.advances[n].values.valid.next = self.arctangent.done.val();
            self.advances[n].values.data.next =
                self.arctangent.angle.val() - self.previous[n].oldest.val();
            self.measured.next = self.advances[n].sum.valid.val();
            self.measure.next = self.advances[n].sum.data.val();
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
