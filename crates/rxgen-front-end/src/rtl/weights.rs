//! The resampler's weights as integers.

use rxgen_hdl::prelude::*;

use crate::shapes::ResamplerShape;

/// One multiplier of an iCE40 takes this.
const WEIGHT: Format = signed(16);

pub struct Weights {
    /// For each phase: one for each product, with `fraction_bits` bits after the point.
    pub phases: Vec<Vec<i64>>,
    /// It may be negative.
    pub fraction_bits: i32,
}

impl Weights {
    pub fn of(shape: &ResamplerShape) -> Self {
        // Digits run from -1 to 2.
        let limit =
            shape.digits.map_or(WEIGHT.max(), |digits| 2 * (4_i64.pow(digits as u32) - 1) / 3);
        let exact = shape.weights();
        // Negative weights have half the range, and rounding may add one.
        let largest = exact.iter().flatten().fold(0.0_f64, |most, x| most.max(*x).max(-2.0 * x));
        let fraction_bits = ((limit - 2) as f64 / largest).log2().floor() as i32;
        let scale = f64::from(fraction_bits).exp2();
        let phases = exact.iter().map(|phase| rounded(&phase[..shape.products()], scale)).collect();
        Self { phases, fraction_bits }
    }

    /// The most that the weights can add up to, with every sign in their favour.
    pub fn largest_sum(&self) -> i64 {
        let sum = |phase: &Vec<i64>| phase.iter().map(|weight| weight.abs()).sum();
        self.phases.iter().map(sum).max().unwrap_or(0)
    }
}

/// Rounds so that every phase has the same sum, or a strong DC would come out as a ripple. The
/// weights that are nearest to the next integer make up for what the sum lacks.
fn rounded(exact: &[f64], scale: f64) -> Vec<i64> {
    let mut weights: Vec<i64> = exact.iter().map(|x| (x * scale).floor() as i64).collect();
    let total = (exact.iter().sum::<f64>() * scale + 1e-6).round() as i64;
    let mut order: Vec<usize> = (0..exact.len()).collect();
    let remainder = |n: &usize| (exact[*n] * scale).rem_euclid(1.0);
    order.sort_by(|a, b| remainder(b).total_cmp(&remainder(a)));
    let lacking = total - weights.iter().sum::<i64>();
    order.into_iter().take(lacking as usize).for_each(|n| weights[n] += 1);
    weights
}

/// A weight in base 4, in which the code 3 stands for the digit -1.
pub fn recoded(weight: i64, digits: usize) -> i64 {
    let digit = |(left, word): (i64, i64), place: usize| {
        ((left + 1) >> 2, word | (left & 3) << (2 * place))
    };
    (0..digits).fold((weight, 0), digit).1
}
