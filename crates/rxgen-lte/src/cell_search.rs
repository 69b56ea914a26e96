//! Finds the cells in a downlink recording: their identity, timing and coarse offset.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftDirection;

use crate::broadcast::Grid;
use crate::downlink::{RATE, SLOTS, numerology};
use crate::numerology::{Numerology, transform};
use crate::sequences::{SYNC_LENGTH, centred, primary, secondary};

/// Offsets are searched to this far either way.
pub const SEARCH_HZ: f64 = 100e3;
/// A frame's first subframe, which has the synchronisation signals and the broadcast channel.
pub const SHORTEST_SECONDS: f64 = 1e-3;

const STEP_HZ: f64 = 3750.0;
const SYMBOL: usize = 128;
const HALF_FRAME: usize = 9600;
/// Half frames whose correlations are added before the clock's error is known.
const FOLDED: usize = 8;
const LARGEST_DRIFT_PPM: i32 = 150;
/// Peaks of the primary signal that are followed up.
const PEAKS: usize = 60;

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub id: usize,
    pub numerology: Numerology,
    /// 1, 2 or 4.
    pub ports: usize,
    pub coarse_hz: f64,
    /// The sample at which the first frame starts; it may be negative.
    pub start: f64,
    /// The recording's samples for each of the cell's.
    pub stretch: f64,
    /// Of its references, on any scale.
    pub power: f64,
}

impl Cell {
    /// The sample at which a symbol's body starts. `slot` counts on through the frames.
    pub(crate) fn body(&self, slot: usize, symbol: usize) -> f64 {
        self.start
            + self.stretch
                * (slot * self.numerology.slot_samples() + self.numerology.body(symbol)) as f64
    }

    pub(crate) fn slots(&self, samples: usize) -> std::ops::Range<usize> {
        0..samples / self.numerology.slot_samples() + SLOTS + 2
    }
}

#[derive(Clone, Copy)]
struct Peak {
    sector: usize,
    hz: f64,
    /// Where the primary signal's body starts, in the first half frame.
    place: usize,
    strength: f64,
}

/// The primary signal's body at an offset.
fn template(sector: usize, hz: f64) -> Vec<Complex64> {
    let (mut samples, values) = (Vec::new(), primary(sector));
    let subcarriers = (0..SYNC_LENGTH).map(|n| (centred(n, SYNC_LENGTH), values[n]));
    numerology(false).modulate(1, subcarriers, 0.0, &mut samples);
    let body = samples[samples.len() - SYMBOL..].iter().enumerate();
    body.map(|(n, sample)| sample * Complex64::cis(TAU * hz / RATE * n as f64)).collect()
}

/// The strongest correlations with the primary signals, over time and offset.
fn peaks(samples: &[Complex64]) -> Vec<Peak> {
    const SIZE: usize = 1024;
    const HOP: usize = SIZE - SYMBOL;
    let samples = &samples[..samples.len().min(FOLDED * HALF_FRAME + SYMBOL)];
    let spectrum = |samples: &[Complex64]| {
        let mut bins = samples[..samples.len().min(SIZE)].to_vec();
        bins.resize(SIZE, Complex64::ZERO);
        transform(&mut bins, FftDirection::Forward);
        bins
    };
    let blocks: Vec<Vec<Complex64>> =
        (0..samples.len()).step_by(HOP).map(|n| spectrum(&samples[n..])).collect();
    let energies: Vec<f64> = samples
        .windows(SYMBOL)
        .map(|window| window.iter().map(Complex64::norm_sqr).sum())
        .collect();
    let floor = 0.01 * energies.iter().sum::<f64>() / energies.len() as f64 + f64::MIN_POSITIVE;

    let (steps, mut peaks) = ((SEARCH_HZ / STEP_HZ).ceil() as i32, Vec::new());
    for (sector, step) in (0..3).flat_map(|sector| (-steps..=steps).map(move |step| (sector, step)))
    {
        let hz = f64::from(step) * STEP_HZ;
        let (filter, mut folded) = (spectrum(&template(sector, hz)), vec![0.0; HALF_FRAME]);
        for (index, block) in blocks.iter().enumerate() {
            let mut products: Vec<Complex64> =
                block.iter().zip(&filter).map(|(a, b)| a * b.conj()).collect();
            transform(&mut products, FftDirection::Inverse);
            for (n, product) in (index * HOP..energies.len()).zip(&products[..HOP]) {
                folded[n % HALF_FRAME] += product.norm_sqr() / (energies[n] + floor);
            }
        }
        // Two for each, as cells of one sector may share an offset.
        for _ in 0..2 {
            let place =
                (0..HALF_FRAME).max_by(|&a, &b| folded[a].total_cmp(&folded[b])).unwrap_or(0);
            peaks.push(Peak { sector, hz, place, strength: folded[place] });
            folded[place.saturating_sub(16)..(place + 16).min(HALF_FRAME)].fill(0.0);
        }
    }
    peaks.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    peaks.truncate(PEAKS);
    peaks
}

/// The line through the primary signals of the whole recording: its first sample, and its stretch.
fn timing(samples: &[Complex64], peak: Peak) -> (f64, f64) {
    let (template, halves) = (template(peak.sector, peak.hz), samples.len() / HALF_FRAME + 1);
    let reach = 8 + (halves * HALF_FRAME) as i64 * i64::from(LARGEST_DRIFT_PPM) / 1_000_000;
    let power = |first: i64| -> Option<f64> {
        let window = samples.get(usize::try_from(first).ok()?..)?.get(..SYMBOL)?;
        Some(window.iter().zip(&template).map(|(a, b)| a * b.conj()).sum::<Complex64>().norm_sqr())
    };
    let around = |half: usize| {
        let centre = (peak.place + half * HALF_FRAME) as i64;
        (-reach..=reach + 1).map(|n| power(centre + n).unwrap_or(0.0)).collect()
    };
    let powers: Vec<Vec<f64>> = (0..halves).map(around).collect();
    let along = |&(shift, ppm): &(i64, i32)| -> f64 {
        let at = |(half, powers): (usize, &Vec<f64>)| {
            let place = (reach + shift) as f64 + 1e-6 * f64::from(ppm) * (half * HALF_FRAME) as f64;
            let (whole, fraction) = (place as usize, place.fract());
            powers[whole] * (1.0 - fraction) + powers[whole + 1] * fraction
        };
        // Of equal lines, the one without drift.
        powers.iter().enumerate().map(at).sum::<f64>() * (1.0 - 1e-5 * f64::from(ppm.abs()))
    };
    let drifts = (-LARGEST_DRIFT_PPM..=LARGEST_DRIFT_PPM).step_by(3);
    let lines = drifts.flat_map(|ppm| (-7..=7).map(move |shift| (shift, ppm)));
    let (shift, ppm) = lines.max_by(|a, b| along(a).total_cmp(&along(b))).unwrap_or_default();
    ((peak.place as i64 + shift) as f64, 1.0 + 1e-6 * f64::from(ppm))
}

/// The likeliest cell behind a peak, from the secondary signal against the primary one.
fn identify(samples: &[Complex64], peak: Peak) -> Option<Cell> {
    let ((first, stretch), pss) = (timing(samples, peak), primary(peak.sector));
    let mut cells = Vec::new();
    for numerology in [false, true].map(numerology) {
        let last = numerology.symbols_per_slot() - 1;
        let spacing = (numerology.body(last) - numerology.body(last - 1)) as f64;
        let mut products = [[Complex64::ZERO; SYNC_LENGTH]; 2];
        for half in 0..=samples.len() / HALF_FRAME {
            let start = first + stretch * (half * HALF_FRAME) as f64;
            let [Some(earlier), Some(later)] = [start - spacing, start]
                .map(|start| numerology.demodulate(samples, start, peak.hz, 0.0))
            else {
                continue;
            };
            let number = |n: usize| centred(n, SYNC_LENGTH);
            let channel: Vec<Complex64> =
                (0..SYNC_LENGTH).map(|n| later.at(number(n)) * pss[n].conj()).collect();
            for (n, product) in products[half % 2].iter_mut().enumerate() {
                *product +=
                    crate::smoothed(&channel, 0.0, n as f64, 5.0) * earlier.at(number(n)).conj();
            }
        }
        for id in (peak.sector..504).step_by(3) {
            let halves = [false, true].map(|second_half| secondary(id, second_half));
            for parity in 0..2 {
                let terms = |half: usize| {
                    products[half].iter().zip(&halves[half ^ parity]).map(|(a, b)| a * b)
                };
                let sum: Complex64 = terms(0).chain(terms(1)).sum();
                let start = first - stretch * (numerology.body(last) + parity * HALF_FRAME) as f64;
                let coarse_hz = peak.hz + sum.arg() / TAU * RATE / spacing;
                cells.push(Cell {
                    id,
                    numerology,
                    ports: 0,
                    coarse_hz,
                    start,
                    stretch,
                    power: sum.norm(),
                });
            }
        }
    }
    cells.into_iter().max_by(|a, b| a.power.total_cmp(&b.power))
}

/// The cells in samples at [`RATE`] whose references are there too, strongest first.
pub fn find_cells(samples: &[Complex64]) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    if (samples.len() as f64) < SHORTEST_SECONDS * RATE {
        return cells;
    }
    for cell in peaks(samples).into_iter().filter_map(|peak| identify(samples, peak)) {
        if cells.iter().all(|known| known.id != cell.id) {
            cells.extend(Grid { samples, cell, hz: cell.coarse_hz }.confirmed());
        }
    }
    cells.sort_by(|a, b| b.power.total_cmp(&a.power));
    cells
}
