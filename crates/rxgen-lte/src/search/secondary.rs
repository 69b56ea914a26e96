//! From a primary signal to the cells that may have sent it, by the secondary signal before it.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::cell::Timing;
use super::primary::{HALF_FRAME, Peak};
use crate::downlink::{Duplex, FRAME_SAMPLES, RATE, SLOT_SAMPLES, numerology};
use crate::numerology::Numerology;
use crate::sequences::{CELL_IDS, SECTORS, SYNC_LENGTH, centred, primary, secondary};

/// Subcarriers on each side over which the primary signal's channel is smoothed.
const REACH: usize = 6;

/// For each identity, the signal of each half frame.
static SIGNALS: LazyLock<Vec<[Vec<f64>; 2]>> = LazyLock::new(|| {
    (0..CELL_IDS).map(|id| [false, true].map(|second_half| secondary(id, second_half))).collect()
});

type Central = [Complex64; SYNC_LENGTH];

#[derive(Clone, Copy, Debug)]
pub struct Guess {
    pub id: usize,
    /// Its offset is from the phase between the two signals, which wraps at 2.3 kHz with TDD.
    pub timing: Timing,
    /// Its fit, against the RMS of all.
    pub prominence: f64,
}

/// The symbol whose body starts at this sample, with unit energy.
fn central(samples: &[Complex64], start: f64, hz: f64) -> Option<Central> {
    let spectrum = numerology(false).demodulate(samples, start, hz, 0.0)?;
    let values: Central = std::array::from_fn(|n| spectrum.at(centred(n, SYNC_LENGTH)));
    let size = values.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    (size > 0.0).then(|| values.map(|value| value / size))
}

/// The `count` likeliest cells behind a peak, best first.
pub fn guesses(samples: &[Complex64], peak: Peak, count: usize) -> Vec<Guess> {
    let known = primary(peak.sector);
    let starts = (0..=samples.len() / HALF_FRAME)
        .map(|half| peak.place + peak.stretch * (half * HALF_FRAME) as f64);
    let channel = |start: f64| {
        let received = central(samples, start, peak.hz)?;
        let weighted = |n: usize, other: usize| {
            (REACH - n.abs_diff(other)) as f64 * received[other] * known[other].conj()
        };
        let near = |n: usize| n.saturating_sub(REACH)..(n + REACH).min(SYNC_LENGTH);
        Some(std::array::from_fn(|n| near(n).map(|other| weighted(n, other)).sum()))
    };
    let channels: Vec<(f64, Option<Central>)> =
        starts.map(|start| (start, channel(start))).collect();
    let mut guesses = Vec::new();
    for duplex in [Duplex::Fdd, Duplex::Tdd] {
        for numerology in [false, true].map(numerology) {
            guesses.extend(of_layout(samples, peak, &channels, duplex, numerology));
        }
    }
    let power =
        guesses.iter().map(|guess| guess.prominence.powi(2)).sum::<f64>() / guesses.len() as f64;
    guesses.sort_by(|a, b| b.prominence.total_cmp(&a.prominence));
    guesses.truncate(count);
    guesses.iter_mut().for_each(|guess| guess.prominence /= power.sqrt() + f64::MIN_POSITIVE);
    guesses
}

/// `channels` has the start of each primary signal, and its channel.
fn of_layout(
    samples: &[Complex64],
    peak: Peak,
    channels: &[(f64, Option<Central>)],
    duplex: Duplex,
    numerology: Numerology,
) -> Vec<Guess> {
    let [earlier, later] = duplex
        .sync_symbols(numerology)
        .map(|(slot, symbol)| (slot * SLOT_SAMPLES + numerology.body(symbol)) as f64);
    let mut products = [[Complex64::ZERO; SYNC_LENGTH]; 2];
    for (half, (start, channel)) in channels.iter().enumerate() {
        if let (Some(channel), Some(received)) =
            (channel, central(samples, start - (later - earlier), peak.hz))
        {
            (0..SYNC_LENGTH).for_each(|n| products[half % 2][n] += channel[n] * received[n].conj());
        }
    }
    // `parity` is the half of its frame in which the first signal lies.
    let guess = |(id, parity): (usize, usize)| {
        let terms = |half: usize| {
            products[half].iter().zip(&SIGNALS[id][half ^ parity]).map(|(a, b)| a * b)
        };
        let sum: Complex64 = terms(0).chain(terms(1)).sum();
        let start = peak.place - peak.stretch * (later + (parity * HALF_FRAME) as f64);
        let frames_before = if start > 0.0 { FRAME_SAMPLES as f64 } else { 0.0 };
        let timing = Timing {
            numerology,
            duplex,
            start: start - peak.stretch * frames_before,
            stretch: peak.stretch,
            hz: peak.hz + sum.arg() / TAU * RATE / (later - earlier),
        };
        Guess { id, timing, prominence: sum.norm() }
    };
    (peak.sector..CELL_IDS).step_by(SECTORS).flat_map(|id| [(id, 0), (id, 1)]).map(guess).collect()
}
