//! Confidence intervals, and where a curve meets a target.

/// The normal distribution's two-sided 95 % point.
const Z_95: f64 = 1.959_964;

/// Wilson's 95 % interval for the rate of the events.
pub fn wilson(events: u64, trials: u64) -> [f64; 2] {
    let (k, n, z2) = (events as f64, trials as f64, Z_95 * Z_95);
    let half_width = Z_95 * (k * (n - k) / n + z2 / 4.0).sqrt();
    let [low, high] = [-half_width, half_width].map(|side| (k + z2 / 2.0 + side) / (n + z2));
    [if events == 0 { 0.0 } else { low }, if events == trials { 1.0 } else { high }]
}

/// Where a curve of (Eb/N0, error rate) last falls through `target`, on a log scale.
pub fn crossing(curve: &[(f64, f64)], target: f64) -> Option<f64> {
    let above = curve.iter().rposition(|&(_, rate)| rate > target)?;
    let ((x0, y0), &(x1, y1)) = (curve[above], curve.get(above + 1)?);
    (y1 > 0.0).then(|| x0 + (x1 - x0) * (y0 / target).ln() / (y0 / y1).ln())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_intervals() {
        let close = |[low, high]: [f64; 2], want: [f64; 2]| {
            (low - want[0]).abs().max((high - want[1]).abs()) < 1e-4
        };
        assert!(close(wilson(10, 100), [0.0552, 0.1744]));
        assert!(close(wilson(0, 100), [0.0, 0.0370]));
        assert!(close(wilson(100, 100), [0.9630, 1.0]));
    }

    #[test]
    fn crossings_are_interpolated_and_never_extrapolated() {
        assert!((crossing(&[(8.0, 0.1), (10.0, 0.001)], 0.01).unwrap() - 9.0).abs() < 1e-9);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.1)], 0.01), None);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.0)], 0.01), None);
    }
}
