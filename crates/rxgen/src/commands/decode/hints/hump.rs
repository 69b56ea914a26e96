//! Where the mean spectrum is highest. That shows a wide, weak and busy signal, which `scan` takes for noise.

use rxgen_scan::{Modulation, Signal, Waterfall};

/// A running median of so many bins takes out DC and spurs. A narrower signal is left to `scan`.
const SMOOTHED_BINS: usize = 7;
/// The share of the bins that is taken to hold noise alone.
const QUIET_SHARE: f64 = 0.25;
/// A hump is this much over the noise, as a share of it. Chance adds the bias of that floor and the
/// scatter of the hump's mean, both counted in standard deviations.
const LEAST_RISE: f64 = 0.1;
const FLOOR_SIGMAS: f64 = 0.5;
const SIGMAS: f64 = 5.0;

/// `waterfall` holds `samples` samples at `rate`. The hump is sought for a signal of this width.
pub fn find(waterfall: &Waterfall, samples: usize, rate: f64, width_hz: f64) -> Option<Signal> {
    let [(_, mean), _] = waterfall.spectra();
    let quantile = |mut values: Vec<f64>, share: f64| {
        values.sort_by(f64::total_cmp);
        values[(share * values.len() as f64) as usize]
    };
    let smoothed = |bins: &[(f64, f64)]| {
        let db = quantile(bins.iter().map(|bin| bin.1).collect(), 0.5);
        (bins[SMOOTHED_BINS / 2].0 * rate, 10_f64.powf(db / 10.0))
    };
    let bins: Vec<(f64, f64)> = mean.windows(SMOOTHED_BINS).map(smoothed).collect();
    let floor = quantile(bins.iter().map(|bin| bin.1).collect(), QUIET_SHARE);
    let width = (width_hz / rate * mean.len() as f64) as usize;
    if !(SMOOTHED_BINS..bins.len()).contains(&width) {
        return None;
    }
    let excess = |bins: &[(f64, f64)]| bins.iter().map(|bin| bin.1 - floor).sum::<f64>();
    let highest = bins.windows(width).max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
    let rise = excess(highest) / width as f64 / floor;
    let moment: f64 = highest.iter().map(|(hz, power)| hz * (power - floor)).sum();
    let bin_sigma = (mean.len() as f64 / samples as f64).sqrt();
    let chance = bin_sigma * (FLOOR_SIGMAS + SIGMAS / (width as f64).sqrt());
    (rise > LEAST_RISE + chance).then(|| Signal {
        offset_hz: moment / excess(highest),
        bandwidth_hz: width_hz,
        snr_db: 10.0 * rise.log10(),
        bursts: Vec::new(),
        modulation: Modulation::Other,
    })
}
