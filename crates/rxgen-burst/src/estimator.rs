//! How the channel at a symbol follows from the channel at the pilots.

use crate::format::Shape;

/// An estimate is shared by at least this many symbols, and by about this part of the pilots' spacing.
const FEWEST_SHARING: usize = 4;
const ESTIMATES_PER_SPACING: usize = 8;

/// Neighbouring symbols that share one estimate: a power of two.
pub fn symbols_per_estimate(shape: Shape) -> usize {
    1 << (shape.pilot_spacing() / ESTIMATES_PER_SPACING).max(FEWEST_SHARING).ilog2()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimator {
    /// The least-squares line through all pilots.
    Line,
    /// The least-squares parabola.
    Parabola,
    /// A straight line between the two neighbouring pilots.
    Interpolation,
    /// The mean of this many nearest pilots.
    Average(usize),
}

/// The middle of the symbols that share this place's estimate, in spacings from the first pilot's middle.
fn estimate_time(shape: Shape, place: usize) -> f64 {
    let sharing = symbols_per_estimate(shape);
    let from_middle = (sharing as f64 - shape.pilot_length as f64) / 2.0;
    let time = ((place - place % sharing) as f64 + from_middle) / shape.pilot_spacing() as f64;
    time.clamp(0.0, (shape.pilots - 1) as f64)
}

impl Estimator {
    /// A pilot's weight in the channel at the symbol in this place of the burst.
    pub fn weight(self, shape: Shape, place: usize, pilot: usize) -> f64 {
        // Times count from the middle of the burst here.
        let (pilots, last) = (shape.pilots as f64, (shape.pilots - 1) as f64 / 2.0);
        let (time, from) = (estimate_time(shape, place) - last, pilot as f64 - last);
        // Over the pilots' times t: the mean of t², the sum of t², and the sum of (t² - its mean)².
        let mean_square = (pilots * pilots - 1.0) / 12.0;
        let line_energy = pilots * mean_square;
        let parabola_energy = line_energy * (pilots * pilots - 4.0) / 15.0;
        let line = 1.0 / pilots + time * from / line_energy;
        match self {
            Self::Line => line,
            Self::Parabola => {
                line + (time * time - mean_square) * (from * from - mean_square) / parabola_energy
            }
            Self::Interpolation => (1.0 - (time - from).abs()).max(0.0),
            Self::Average(count) => {
                let centred = (time + last - (count - 1) as f64 / 2.0).round() as usize;
                let first = centred.min(shape.pilots - count);
                f64::from((first..first + count).contains(&pilot)) / count as f64
            }
        }
    }

    /// For each run of symbols that share an estimate: the weight of each pilot.
    pub fn weights(self, shape: Shape) -> impl Iterator<Item = Vec<f64>> {
        let at = move |place| (0..shape.pilots).map(|n| self.weight(shape, place, n)).collect();
        (0..shape.symbols()).step_by(symbols_per_estimate(shape)).map(at)
    }
}

#[cfg(test)]
mod tests {
    use super::Estimator::*;
    use super::*;

    #[test]
    fn each_estimator_follows_a_polynomial_of_its_degree_exactly() {
        for (payload_bytes, pilot_length, pilots) in [(13, 4, 5), (4, 8, 9), (64, 2, 3), (9, 4, 6)]
        {
            let shape = Shape { payload_bytes, pilot_length, pilots, code: 0 };
            for (estimator, degree) in
                [(Average(2), 0), (Average(3), 0), (Interpolation, 1), (Line, 1), (Parabola, 2)]
            {
                let channel = |time: f64| (0.3 + time / 3.0).powi(degree);
                for place in 0..shape.symbols() {
                    let term = |n: usize| estimator.weight(shape, place, n) * channel(n as f64);
                    let wanted = channel(estimate_time(shape, place));
                    let error = (0..pilots).map(term).sum::<f64>() - wanted;
                    assert!(error.abs() < 1e-12, "{estimator:?} at {place} of {shape:?}");
                }
            }
        }
    }

    #[test]
    fn the_usual_estimates_lie_on_the_pilots() {
        for pilot in 0..5 {
            assert_eq!(Interpolation.weight(Shape::USUAL, 36 * pilot + 3, pilot), 1.0);
        }
    }
}
