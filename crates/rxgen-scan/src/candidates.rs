//! The bands that the signal at a spectrum's peak may fill.
//!
//! A spectrum cannot tell the two tones of one transmitter from two transmitters, so both readings are offered.

use std::ops::Range;

use num_complex::Complex32;

use crate::band::Band;
use crate::numbers::{peak_in, stretches};
use crate::spectrum::{Spectrum, frequency_of};

/// Against the peak: the heights at which a hump's edges are taken, the likeliest first.
const EDGE_HEIGHTS: [f32; 4] = [0.04, 0.006, 0.2, 0.001];
/// The same, for finding a second hump. A long bare tone makes the other one look low.
const PAIR_HEIGHTS: [f32; 2] = [0.1, 0.003];
const PARTNERS: usize = 2;
/// The height at which a signal that is not FSK ends.
const OUTLINE_HEIGHT: f32 = 0.003;
/// Bands whose edges differ by less than this share of their width are one.
const SAME_EDGE: f64 = 0.12;
/// A hump of fewer bins is looked at more closely, by this factor.
const RESOLVED_BINS: usize = 12;
const ZOOM: usize = 4;
const FINEST_SIZE: usize = 1 << 15;
/// A spectrum averages over at least this many times its size.
const LEAST_LENGTHS: usize = 3;
/// A carrier has this share of its power within this many bins of its peak.
const LINE_SHARE: f32 = 0.9;
const LINE_REACH: usize = 2;
/// Sidebands are sought within this many bins, and down to this height.
const SIDEBAND_REACH: usize = 24;
const SIDEBAND_HEIGHT: f32 = 0.005;
/// The share of the power that lies beyond each edge of an occupied band.
const OUTSIDE_SHARE: f32 = 0.005;

/// What is known of a signal from its spectrum alone.
pub struct Outline {
    pub centre: f64,
    pub occupied: Band,
    pub is_line: bool,
    /// The bands to try as FSK.
    pub candidates: Vec<Band>,
}

/// `spectrum` is that of `samples`.
pub fn outline(samples: &[Complex32], spectrum: &Spectrum, peak: usize) -> Outline {
    let own = hump(spectrum, peak, OUTLINE_HEIGHT);
    let (mut candidates, size) = (bands(spectrum, peak), ZOOM * spectrum.size());
    let is_narrow = hump(spectrum, peak, EDGE_HEIGHTS[0]).len() < RESOLVED_BINS;
    if is_narrow && size <= FINEST_SIZE.min(samples.len() / LEAST_LENGTHS) {
        let zoomed = spectrum.zoomed(samples, &own, size);
        let fine_peak = peak_in(&zoomed.excess, 0..size);
        if zoomed.excess[fine_peak] > 0.0 {
            let mut closer = outline(samples, &zoomed, fine_peak);
            // Of this spectrum's bands, those within the hump are now known better.
            candidates.retain(|band| band.width() > spectrum.band(&own).width());
            closer.candidates = joined(closer.candidates, candidates);
            return with_sidebands(closer, spectrum, peak);
        }
    }
    let power = spectrum.power(&own).max(f32::MIN_POSITIVE);
    let outside = |bins: &mut dyn Iterator<Item = usize>| {
        let mut sum = 0.0;
        let is_outside = |bin: &usize| {
            sum += spectrum.excess[*bin];
            sum < OUTSIDE_SHARE * power
        };
        bins.take_while(is_outside).count()
    };
    let occupied = own.start + outside(&mut (own.start..peak))
        ..own.end - outside(&mut (peak + 1..own.end).rev());
    let line = peak.saturating_sub(LINE_REACH)..(peak + LINE_REACH + 1).min(spectrum.size());
    let moment = |bin: usize| (bin as f64 - peak as f64) * f64::from(spectrum.excess[bin] / power);
    let plain = Outline {
        centre: frequency_of(peak as f64 + own.map(moment).sum::<f64>(), spectrum.size()),
        occupied: spectrum.band(&occupied),
        is_line: spectrum.power(&line) > LINE_SHARE * power,
        candidates,
    };
    with_sidebands(plain, spectrum, peak)
}

/// A carrier whose level is keyed has like sidebands on both sides, which belong to it.
fn with_sidebands(outline: Outline, spectrum: &Spectrum, peak: usize) -> Outline {
    let centre = (outline.centre + 0.5) * spectrum.size() as f64;
    let near = |bin: f64| {
        let bins = [bin.floor(), bin.ceil()].into_iter().filter(|&bin| bin >= 0.0);
        bins.filter_map(|bin| spectrum.excess.get(bin as usize).copied()).fold(0.0, f32::max)
    };
    let mirrored =
        |distance: usize| near(centre - distance as f64).min(near(centre + distance as f64));
    let mut powers: Vec<f32> = (LINE_REACH + 1..SIDEBAND_REACH).map(mirrored).collect();
    let least = SIDEBAND_HEIGHT * spectrum.excess[peak];
    powers.truncate(powers.iter().rposition(|&power| power > least).map_or(0, |last| last + 1));
    let width = 2.0 * (LINE_REACH + powers.len()) as f64 / spectrum.size() as f64;
    if powers.is_empty() || width < outline.occupied.width() {
        return outline;
    }
    Outline { occupied: Band::around(outline.centre, width), is_line: false, ..outline }
}

fn humps(spectrum: &Spectrum, peak: usize, height: f32) -> Vec<Range<usize>> {
    let least = height * spectrum.excess[peak];
    stretches((0..spectrum.size()).map(|bin| bin == peak || spectrum.excess[bin] > least), 1)
}

fn hump(spectrum: &Spectrum, peak: usize, height: f32) -> Range<usize> {
    let own = humps(spectrum, peak, height).into_iter().find(|bins| bins.contains(&peak));
    own.expect("the peak is in a hump")
}

fn bands(spectrum: &Spectrum, peak: usize) -> Vec<Band> {
    let mut bins = vec![hump(spectrum, peak, EDGE_HEIGHTS[0])];
    for height in PAIR_HEIGHTS {
        let (own, mut others) = (hump(spectrum, peak, height), humps(spectrum, peak, height));
        let all = others[0].start..others[others.len() - 1].end;
        others.retain(|other| *other != own);
        others.sort_by(|a, b| spectrum.power(b).total_cmp(&spectrum.power(a)));
        let with_own = |other: &Range<usize>| own.start.min(other.start)..own.end.max(other.end);
        bins.extend(others.iter().take(PARTNERS).map(with_own).chain([all]));
    }
    bins.extend(EDGE_HEIGHTS[1..].iter().map(|&height| hump(spectrum, peak, height)));
    joined(Vec::new(), bins.iter().map(|bins| spectrum.band(bins)))
}

/// `bands`, and those of `more` that differ from them.
pub fn joined(mut bands: Vec<Band>, more: impl IntoIterator<Item = Band>) -> Vec<Band> {
    for new in more {
        let is_same = |old: &Band| {
            (old.low - new.low).abs().max((old.high - new.high).abs()) < SAME_EDGE * new.width()
        };
        if !bands.iter().any(is_same) {
            bands.push(new);
        }
    }
    bands
}
