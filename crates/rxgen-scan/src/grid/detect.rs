//! Which cells of a spectrogram stand out of its floor.

use std::ops::Range;

use super::{FRAMES, Grid, STEP, Scale, mean_row};
use crate::numbers::noise_quantile;
use crate::spectrum::BINS_PER_INDEPENDENT;

/// Bins that are tested together. Each width is `STEP` times the one before.
const WIDTHS: [usize; 3] = [2, 8, 32];
/// Over the floor by a factor, and then by standard deviations: to count, and to start a search.
const HOT: (f32, f32) = (1.5, 4.0);
const SEED: (f32, f32) = (2.5, 6.5);

impl Grid {
    /// For each bin, the sum of what stands out in these rows.
    pub(super) fn hot(&self, scale: usize, rows: Range<usize>) -> Vec<f32> {
        let mut hot = vec![0.0; self.size];
        for row in rows {
            self.test(scale, row, &self.limits(scale, row), |bin, excess| hot[bin] += excess);
        }
        hot
    }

    /// For each width, the factors over the floor at which a row is hot and is a seed.
    fn limits(&self, scale: usize, row: usize) -> [[f32; 2]; 3] {
        let frames = FRAMES * self.finest_rows(scale, row..row + 1).len();
        WIDTHS.map(|width| {
            let count = frames as f32 * width as f32 / BINS_PER_INDEPENDENT;
            [HOT, SEED].map(|(margin, sigmas)| margin * noise_quantile(count, sigmas))
        })
    }

    /// Reports each bin of a row that stands out, with its excess. True if the row is a seed.
    fn test(
        &self,
        scale: usize,
        row: usize,
        limits: &[[f32; 2]; 3],
        mut on_hot: impl FnMut(usize, f32),
    ) -> bool {
        const WIDEST: usize = WIDTHS[2];
        let (Scale { power, floor, .. }, mut is_seed) = (&self.scales[scale], false);
        for first in (0..self.size).step_by(WIDEST) {
            let [power, floor] =
                [power, floor].map(|cells| &cells[row * self.size + first..][..WIDEST]);
            let narrow = [power, floor].map(sums_of::<{ WIDEST / WIDTHS[0] }>);
            let middle = narrow.each_ref().map(|sums| sums_of::<STEP>(sums));
            let wide = middle.each_ref().map(|sums| sums_of::<1>(sums));
            let tiles: [[&[f32]; 2]; 3] =
                [[&narrow[0], &narrow[1]], [&middle[0], &middle[1]], [&wide[0], &wide[1]]];
            let mut hot_bins = 0_u64;
            for (([power, floor], [hot, seed]), width) in tiles.into_iter().zip(limits).zip(WIDTHS)
            {
                for (tile, (power, floor)) in power.iter().zip(floor).enumerate() {
                    if *power > hot * floor {
                        hot_bins |= ((1 << width) - 1) << (tile * width);
                        is_seed |= *power > seed * floor;
                    }
                }
            }
            if hot_bins != 0 {
                let bins = (0..WIDEST).filter(|bin| hot_bins >> bin & 1 == 1);
                bins.for_each(|bin| on_hot(first + bin, power[bin] - floor[bin]));
            }
        }
        is_seed
    }

    /// Brings every scale up to date with these rows of the finest.
    pub(super) fn refresh(&mut self, mut rows: Range<usize>) {
        let size = self.size;
        for scale in 0..self.scales.len() {
            if let [.., finer, this] = &mut self.scales[..=scale] {
                rows = rows.start / STEP..rows.end.div_ceil(STEP);
                for (parts, means) in
                    [(&finer.power, &mut this.power), (&finer.floor, &mut this.floor)]
                {
                    let pairs = parts.chunks(STEP * size).zip(means.chunks_mut(size));
                    pairs
                        .skip(rows.start)
                        .take(rows.len())
                        .for_each(|(parts, means)| mean_row(parts, means));
                }
            }
            let mut limits = self.limits(scale, rows.start);
            for row in rows.clone() {
                // Only the last row can have fewer frames.
                if row + 1 == rows.end {
                    limits = self.limits(scale, row);
                }
                let mut total = 0.0;
                let is_seed = self.test(scale, row, &limits, |_, excess| total += excess);
                self.scales[scale].totals[row] = total;
                self.scales[scale].seeds[row] = if is_seed { total } else { 0.0 };
            }
        }
    }
}

/// `values` in `N` equal parts, each summed.
#[inline(always)]
fn sums_of<const N: usize>(values: &[f32]) -> [f32; N] {
    let width = values.len() / N;
    std::array::from_fn(|part| values[part * width..][..width].iter().sum())
}
