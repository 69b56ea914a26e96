//! How the channel at a symbol follows from the channel at the five pilots.

use crate::format::{PILOT_LENGTH, PILOT_SPACING, PILOTS};

/// Neighbouring symbols that share one estimate: as many as a pilot has.
pub const SYMBOLS_PER_ESTIMATE: usize = PILOT_LENGTH;

/// Times are in pilot spacings from the middle of the burst. The last pilot lies at this one.
const LAST_TIME: f64 = (PILOTS / 2) as f64;
/// Over the pilots' times t: the mean of t², the sum of t², and the sum of (t² - its mean)².
const MEAN_SQUARE: f64 = (PILOTS.pow(2) - 1) as f64 / 12.0;
const LINE_ENERGY: f64 = PILOTS as f64 * MEAN_SQUARE;
const PARABOLA_ENERGY: f64 = LINE_ENERGY * (PILOTS.pow(2) - 4) as f64 / 15.0;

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

impl Estimator {
    /// A pilot's weight in the channel at the symbol in this place of the burst.
    pub fn weight(self, place: usize, pilot: usize) -> f64 {
        let time = (place - place % SYMBOLS_PER_ESTIMATE) as f64 / PILOT_SPACING as f64 - LAST_TIME;
        let from = pilot as f64 - LAST_TIME;
        match self {
            Self::Line => 1.0 / PILOTS as f64 + time * from / LINE_ENERGY,
            Self::Parabola => {
                let bend = (time * time - MEAN_SQUARE) * (from * from - MEAN_SQUARE);
                Self::Line.weight(place, pilot) + bend / PARABOLA_ENERGY
            }
            Self::Interpolation => (1.0 - (time - from).abs()).max(0.0),
            Self::Average(count) => {
                let span = (count - 1) as f64;
                let first = (time - span / 2.0).round().clamp(-LAST_TIME, LAST_TIME - span);
                f64::from((first..=first + span).contains(&from)) / count as f64
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::SYMBOLS;

    #[test]
    fn each_estimator_follows_a_polynomial_of_its_degree_exactly() {
        use Estimator::*;
        for (estimator, degree) in
            [(Average(2), 0), (Average(3), 0), (Interpolation, 1), (Line, 1), (Parabola, 2)]
        {
            let channel = |place: usize| (0.3 + place as f64 / 100.0).powi(degree);
            for place in (0..SYMBOLS).step_by(SYMBOLS_PER_ESTIMATE) {
                let term = |pilot| estimator.weight(place, pilot) * channel(PILOT_SPACING * pilot);
                let error = (0..PILOTS).map(term).sum::<f64>() - channel(place);
                assert!(error.abs() < 1e-12, "{estimator:?} at {place}");
            }
        }
    }
}
