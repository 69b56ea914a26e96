//! From the strongest row of a spectrogram to the time that its signal lasts.

use std::ops::Range;

use super::{FRAMES, Grid, STEP, Scale};
use crate::band::Band;
use crate::numbers::peak_in;
use crate::spectrum::Spectrum;

/// A signal lasts while it has this share of its power. One tone may be much the weaker.
const LASTING_SHARE: f32 = 0.15;
/// A search goes to the next scale if it has fewer rows, and the signal is as strong there.
const ENOUGH_ROWS: usize = 8;
/// Noise ends a burst early with a chance of e to minus twice this, for each row.
const PATIENCE: f32 = 6.0;
/// A search has not explained its peak unless it takes this much of it, for the time that it erased.
const LEAST_PROGRESS: f32 = 0.2;
/// A sighting is cut into this many parts, to find where a bare tone gives way to data.
const PARTS: usize = 24;
/// Bins on each side of a peak that are hidden with it.
const PEAK_REACH: usize = 2;

/// The strongest row that is left.
#[derive(Clone, Copy)]
pub struct Seed {
    scale: usize,
    row: usize,
    pub power: f32,
}

/// What is on the air around a seed.
pub struct Sighting {
    pub span: Range<usize>,
    pub spectrum: Spectrum,
    /// The bin of the strongest signal.
    pub peak: usize,
    /// What stands out in that bin, summed over the rows of this scale.
    height: f32,
    scale: usize,
}

impl Grid {
    pub fn seed(&self) -> Option<Seed> {
        let strongest = |(scale, Scale { seeds, .. }): (usize, &Scale)| {
            let row = peak_in(seeds, 0..seeds.len());
            Seed { scale, row, power: seeds[row] }
        };
        let seeds = self.scales.iter().enumerate().map(strongest);
        seeds.filter(|seed| seed.power > 0.0).max_by(|a, b| a.power.total_cmp(&b.power))
    }

    /// Hides a peak that its search has left about as strong as it was, so that searching ends.
    pub fn retire(&mut self, sighting: &Sighting, erased: &Range<usize>) {
        let share = (erased.len() as f32 / sighting.span.len() as f32).min(1.0);
        let Sighting { scale, peak, height, .. } = *sighting;
        if self.hot(scale, self.rows_at(scale, &sighting.span))[peak]
            < (1.0 - LEAST_PROGRESS * share) * height
        {
            return;
        }
        let (rows, reach) = (self.rows(&sighting.span), PEAK_REACH);
        let Scale { power, floor, .. } = &mut self.scales[0];
        for cells in [power, floor] {
            for row in cells.chunks_mut(self.size).skip(rows.start).take(rows.len()) {
                row[peak.saturating_sub(reach)..(peak + reach + 1).min(self.size)].fill(0.0);
            }
        }
        self.refresh(rows);
    }

    /// Follows the total power, which lasts while FSK changes its tone.
    pub fn sighting(&self, seed: Seed) -> Sighting {
        let Seed { scale, row, .. } = seed;
        let totals = &self.scales[scale].totals;
        let lasts = |row: &usize| totals[*row] > LASTING_SHARE * seed.power;
        let rows = row - (0..row).rev().take_while(lasts).count()
            ..row + 1 + (row + 1..totals.len()).take_while(lasts).count();
        if let Some(next) = self.scales.get(scale + 1).filter(|_| rows.len() < ENOUGH_ROWS) {
            let power = next.totals[row / STEP];
            if power > seed.power / 2.0 {
                return self.sighting(Seed { scale: scale + 1, row: row / STEP, power });
            }
        }
        let hot = self.hot(scale, rows.clone());
        let peak = peak_in(&hot, 0..self.size);
        let rows = self.finest_rows(scale, rows);
        let [power, floor] = self.means(&rows);
        Sighting {
            span: self.span(&rows),
            spectrum: Spectrum::new(&power, floor, FRAMES * rows.len()),
            peak,
            height: hot[peak],
            scale,
        }
    }

    /// The part of a sighting in which its peak has the least share of the power.
    pub fn liveliest(&self, sighting: &Sighting) -> Sighting {
        let rows = self.rows(&sighting.span);
        let length = rows
            .len()
            .div_ceil(PARTS)
            .max(STEP.pow(sighting.scale as u32))
            .max(STEP)
            .min(rows.len());
        let part = |start: usize| {
            let start = start.min(rows.end - length);
            let [power, floor] = self.means(&(start..start + length));
            let spectrum = Spectrum::new(&power, floor, FRAMES * length);
            let peak = peak_in(&spectrum.excess, 0..self.size);
            Sighting { span: self.span(&(start..start + length)), spectrum, peak, ..*sighting }
        };
        let least = sighting.spectrum.total() / 2.0;
        let parts =
            rows.clone().step_by(length).map(part).filter(|part| part.spectrum.total() > least);
        let share = |part: &Sighting| part.spectrum.line_share(sighting.peak);
        parts.min_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or_else(|| part(rows.start))
    }

    /// When the signal is on that is the strongest in `band` during a sighting.
    pub fn extent(&self, sighting: &Sighting, band: Band) -> Range<usize> {
        let bins = self.bins(band);
        let sums = |scale: usize, row: usize| self.sums(scale, row, &bins);
        let net = |scale: usize, row: usize| {
            let [power, floor] = sums(scale, row);
            power - floor
        };
        let scale = sighting.scale;
        let rows = self.rows_at(scale, &sighting.span).map(|row| (row, net(scale, row)));
        let (best, level) = rows.max_by(|a, b| a.1.total_cmp(&b.1)).expect("a sighting has rows");
        let start = (0..scale).rev().fold(best, |row, finer| {
            let parts = row * STEP..((row + 1) * STEP).min(self.scales[finer].totals.len());
            parts.max_by(|&a, &b| net(finer, a).total_cmp(&net(finer, b))).unwrap_or(row * STEP)
        });
        // Page's test: go on until the sum of what passes the threshold has fallen too far.
        let threshold = LASTING_SHARE * level.max(f32::MIN_POSITIVE);
        let noise = sums(scale, best)[1] / bins.len() as f32;
        let patience = threshold / 2.0 + PATIENCE * bins.len() as f32 * noise * (noise / threshold);
        let reach = |rows: &mut dyn Iterator<Item = usize>| {
            let (mut last, mut deficit) = (start, 0.0);
            for (row, [power, floor]) in rows.map(|row| (row, sums(0, row))) {
                if floor > 0.0 {
                    deficit += threshold - (power - floor);
                    if deficit <= 0.0 {
                        (last, deficit) = (row, 0.0);
                    } else if deficit > patience {
                        break;
                    }
                }
            }
            last
        };
        let rows = reach(&mut (0..start).rev())..reach(&mut (start + 1..self.noise.len())) + 1;
        self.span(&rows)
    }
}
