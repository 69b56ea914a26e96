//! The sample rates that a recording may really have.

use super::Case;
use super::attempt::Change;
use super::guesses::{Guess, RATE_ERROR, either_way, symbol_rate};
use super::target::Target;
use crate::commands::scan::roundest;

/// What radios and recorders are usually set to.
const USUAL_RATES: [f64; 36] = [
    48e3, 96e3, 100e3, 125e3, 192e3, 200e3, 240e3, 250e3, 256e3, 288e3, 384e3, 500e3, 768e3, 960e3,
    1e6, 1.024e6, 1.536e6, 1.8e6, 1.92e6, 2e6, 2.048e6, 2.4e6, 2.5e6, 2.56e6, 3e6, 3.2e6, 4e6, 5e6,
    6e6, 8e6, 10e6, 12e6, 16e6, 20e6, 30.72e6, 61.44e6,
];
/// Rates that are tried where only a signal's width is known.
const RATES_BY_WIDTH: usize = 6;
/// How far a cheap transmitter's bit rate may be off.
const TRANSMITTER_ERROR: f64 = 0.01;

/// The other sample rate at which the signal has the core's bit rate.
pub fn implied_rate(case: &Case, target: &Target) -> Option<f64> {
    let ratio = symbol_rate(case.design)? / target.fsk()?.bitrate;
    let rate = ratio * case.recording.rate;
    let round = || roundest(rate, RATE_ERROR / 4.0 * rate);
    ((ratio - 1.0).abs() > TRANSMITTER_ERROR).then(|| usual_rate(case, rate).unwrap_or_else(round))
}

/// The usual rates, the core's own, and those of a user who has counted I and Q apart, or together.
fn likely_rates(case: &Case, near: f64) -> Vec<f64> {
    let given = case.recording.rate;
    let mut rates =
        [&USUAL_RATES[..], &[case.core.sample_rate(), 2.0 * given, given / 2.0]].concat();
    rates.sort_by(|a, b| (a / near).ln().abs().total_cmp(&(b / near).ln().abs()));
    rates.dedup();
    rates
}

pub fn usual_rate(case: &Case, near: f64) -> Option<f64> {
    Some(likely_rates(case, near)[0]).filter(|rate| (near / rate - 1.0).abs() < TRANSMITTER_ERROR)
}

/// Other sample rates; and, where the centre is measured only roughly, other tunings.
pub fn guesses(case: &Case, target: &Target) -> Vec<Guess> {
    let (given, own) = (case.recording.rate, case.core.sample_rate());
    let at = |rate: f64| vec![Change::Rate(rate), Change::Tune(0.0)];
    let signal = match &target.signal {
        _ if case.recording.is_audio => return Vec::new(),
        _ if target.fsk().is_some() => {
            return either_way(implied_rate(case, target).map(at).into_iter().collect());
        }
        None => return [own, 2.0 * given, given / 2.0].map(at).into(),
        Some(signal) => signal,
    };
    let likeliest = given * case.width_hz() / signal.bandwidth_hz;
    let rates = likely_rates(case, likeliest);
    let nudged = [-1.0, 1.0].map(|side| vec![Change::Tune(side * case.tolerance_hz())]);
    nudged.into_iter().chain(rates.into_iter().take(RATES_BY_WIDTH).map(at)).collect()
}
