//! Finds the bursts in samples that are all in memory, the strongest first.

use std::cell::Cell;
use std::ops::Range;

use num_complex::Complex32;

use crate::band::Band;
use crate::burst::{Burst, Kind};
use crate::candidates::{self, Outline};
use crate::echoes;
use crate::fsk::{Examiner, Glance};
use crate::grid::{Grid, Sighting};
use crate::spectrum::frequency_of;

/// The first spectrogram is for short or wide signals, and the second for narrow ones.
const SIZES: [usize; 2] = [128, 2048];
/// The second needs this many rows.
const FEWEST_ROWS: usize = 16;
/// No other band is tried once clear FSK has this share of the power on the air.
const WHOLE_SHARE: f32 = 0.8;
/// A line with this share of the power is a bare tone, if that falls by the next factor in some part.
const BARE_SHARE: f32 = 0.6;
const LIVELY_SHARE: f32 = 0.93;
/// Rows on each side of a burst that are read with it.
const MARGIN_ROWS: usize = 2;
/// Bits cannot be read under this Eb/N0, so they came from something else.
const LEAST_EBN0: f64 = 4.0;
/// The same, for the SNR in the band that holds the strongest part of a signal.
const LEAST_SNR: f64 = 2.0;
/// A radio makes spurs of its own at this share of the strongest burst's power.
const FAINTEST_SHARE: f64 = 1e-6;
/// What one search costs besides its transforms: this much, and the burst's length over the divisor.
const OVERHEAD: usize = 1 << 14;
const ERASING_DIVISOR: usize = 2;

/// Spends from `budget`, in samples of a transform; if that runs out, the weakest bursts are missing.
/// `is_settled` tells of a frequency whether it has an unbroken signal that is known not to be FSK.
pub fn search(
    samples: &[Complex32],
    budget: &mut usize,
    is_settled: impl Fn(f64) -> bool,
) -> Vec<Burst> {
    let (examiner, mut bursts) = (Examiner { samples, work: Cell::new(0) }, Vec::<Burst>::new());
    for (size, fewest_rows) in SIZES.into_iter().zip([1, FEWEST_ROWS]) {
        if samples.len() < fewest_rows * size || examiner.work.get() >= *budget {
            break;
        }
        let mut grid = Grid::new(samples, size);
        bursts.iter().for_each(|burst| grid.erase(burst));
        while let Some(seed) = grid.seed().filter(|_| examiner.work.get() < *budget) {
            if bursts
                .first()
                .is_some_and(|first| f64::from(seed.power) < FAINTEST_SHARE * first.power)
            {
                break;
            }
            let sighting = grid.sighting(seed);
            let outline = candidates::outline(
                &samples[sighting.span.clone()],
                &sighting.spectrum,
                sighting.peak,
            );
            let plain = plain_burst(&grid, &sighting, &outline, samples.len());
            let is_hopeless = plain.power < LEAST_SNR * plain.noise * plain.band.width()
                || plain.is_lasting() && (plain.is_carrier() || is_settled(plain.centre))
                || bursts.iter().any(|burst| echoes::drowns(burst, &plain));
            let glances = if is_hopeless {
                Vec::new()
            } else {
                glances(&examiner, &grid, &sighting, &outline)
            };
            let mut keyed =
                glances.iter().filter_map(|glance| fsk_burst(&examiner, &grid, &sighting, glance));
            let burst = keyed
                .find(|new| !bursts.iter().any(|old| echoes::drowns(old, new)))
                .unwrap_or(plain);
            grid.erase(&burst);
            grid.retire(&sighting, &burst.span);
            examiner
                .work
                .set(examiner.work.get() + OVERHEAD + sighting.span.len() / ERASING_DIVISOR);
            bursts.push(burst);
        }
    }
    *budget = budget.saturating_sub(examiner.work.get());
    echoes::remove(bursts)
}

fn burst(grid: &Grid, span: Range<usize>, band: Band, length: usize, kind: Kind) -> Burst {
    // The radio may still settle in the first row, and the last is incomplete.
    let reach = 2 * grid.size();
    Burst {
        centre: band.centre(),
        band,
        power: grid.power(&span, band).max(f32::MIN_POSITIVE).into(),
        noise: grid.noise(&span).into(),
        is_cut: [span.start < reach, span.end + reach > length],
        span,
        kind,
    }
}

fn plain_burst(grid: &Grid, sighting: &Sighting, outline: &Outline, length: usize) -> Burst {
    let kind = if outline.is_line { Kind::Carrier } else { Kind::Other };
    let span = grid.extent(sighting, outline.occupied);
    Burst { centre: outline.centre, ..burst(grid, span, outline.occupied, length, kind) }
}

/// The results of a first look at each band that the signal may fill, the best first.
fn glances(
    examiner: &Examiner,
    grid: &Grid,
    sighting: &Sighting,
    outline: &Outline,
) -> Vec<Glance> {
    let (lively, mut bands) = (grid.liveliest(sighting), outline.candidates.clone());
    let [usual_share, lively_share] =
        [sighting, &lively].map(|each| each.spectrum.line_share(sighting.peak));
    if usual_share > BARE_SHARE && lively_share < LIVELY_SHARE * usual_share {
        let keyed = candidates::outline(
            &examiner.samples[lively.span.clone()],
            &lively.spectrum,
            lively.peak,
        );
        bands = candidates::joined(keyed.candidates, bands);
    }
    let mut glances: Vec<Glance> = Vec::new();
    for band in bands {
        let span = grid.extent(sighting, band);
        let glance = examiner.glance(
            &span,
            lively.span.start.midpoint(lively.span.end),
            band,
            grid.noise(&span),
        );
        let is_whole =
            |glance: &Glance| sighting.spectrum.share_in(glance.keying.band()) > WHOLE_SHARE;
        let is_enough = glance.as_ref().is_some_and(|glance| glance.is_clear && is_whole(glance));
        glances.extend(glance);
        if is_enough {
            break;
        }
    }
    // A wide band may hold another signal than the one that is sought.
    let peak = frequency_of(sighting.peak as f64, grid.size());
    let is_sought = |band: Band| band.contains(outline.centre) || band.contains(peak);
    glances.retain(|glance| is_sought(glance.keying.band()));
    glances.sort_by(|a, b| b.merit.total_cmp(&a.merit));
    glances
}

fn fsk_burst(
    examiner: &Examiner,
    grid: &Grid,
    sighting: &Sighting,
    glance: &Glance,
) -> Option<Burst> {
    let (length, margin) = (examiner.samples.len(), MARGIN_ROWS * grid.size());
    let span = grid.extent(sighting, glance.keying.band());
    let wider = span.start.saturating_sub(margin)..(span.end + margin).min(length);
    let (measured, heard) = examiner.measure(&wider, glance.keying, grid.noise(&span))?;
    let keying = measured.keying;
    let found = burst(grid, heard, keying.band(), length, Kind::Fsk(measured));
    (found.power > LEAST_EBN0 * found.noise * keying.bitrate).then_some(found)
}
