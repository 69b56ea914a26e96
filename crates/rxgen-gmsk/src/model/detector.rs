//! The model's joint carrier and timing detector.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// The phase of the upper tone's states less the lower's, in turns, for each bit of late sampling.
const TIMING_SLOPE: f64 = 0.25;
/// An integrator with less than about half a clean point is empty, and has no error.
const EMPTY_SIZE: f64 = 0.55;
/// Keeps noise from moving a phase that is right.
const ORIGIN_FAVOUR: f64 = 1.25;

pub struct Measurement {
    /// The signal's phase.
    pub carrier: f64,
    /// How much later the sampling should be.
    pub timing: f64,
    /// The real projections of the last pass.
    pub projections: Vec<f64>,
}

/// The best of four phases around `origin`, with a quarter in favour of `origin` itself.
pub fn scout(points: &[Complex64], origin: f64) -> f64 {
    let merit = |offset: &f64| {
        let turn = Complex64::cis(-TAU * (origin + offset));
        let total: f64 =
            points.iter().step_by(2).skip(1).map(|point| (point * turn).re.abs()).sum();
        if *offset == 0.0 { ORIGIN_FAVOUR * total } else { total }
    };
    origin
        + [-0.25, -0.125, 0.125, 0.0]
            .into_iter()
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(0.0)
}

/// `points` are U(0), V(1), U(1), ... V(N), U(N), in tilted phase. The first pass
/// takes the signal's phase to be `start`.
pub fn measure(points: &[Complex64], start: f64, passes: usize) -> Measurement {
    let mut measurement = Measurement { carrier: start, timing: 0.0, projections: Vec::new() };
    for _ in 0..passes {
        let turned = |index: usize| points[index] * Complex64::cis(-TAU * measurement.carrier);
        let mut projections: Vec<f64> =
            (0..points.len()).step_by(2).map(|index| turned(index).re).collect();
        let mut sums: [Complex64; 4] = [Complex64::ZERO; 4];
        for (n, pair) in projections.windows(2).enumerate() {
            let state = match (pair[0] < 0.0, pair[1] < 0.0) {
                (false, false) => 0,
                (false, true) => 1,
                (true, true) => 2,
                (true, false) => 3,
            };
            sums[state] += turned(2 * n + 1) * Complex64::I.powi(-(state as i32));
        }
        let [e0, e1, e2, e3] =
            sums.map(|sum| if sum.norm() < EMPTY_SIZE { 0.0 } else { sum.arg() / TAU });
        measurement = Measurement {
            carrier: measurement.carrier + (e0 + e1 + e2 + e3) / 4.0,
            timing: (e0 - e1 + e2 - e3) / 2.0 / TIMING_SLOPE,
            projections: projections.split_off(1),
        };
    }
    measurement
}
