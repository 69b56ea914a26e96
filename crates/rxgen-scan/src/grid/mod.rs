//! A spectrogram from which signals are taken out one by one, the strongest first.
//!
//! It is kept at several time scales, so that both a short burst and a weak, lasting signal stand out.

mod detect;
mod follow;

use std::ops::Range;

use num_complex::Complex32;

pub use self::follow::Sighting;
use crate::band::Band;
use crate::burst::Burst;
use crate::floor;
use crate::footprint::Footprint;
use crate::numbers::mean;
use crate::spectrum::{Analyser, bins_of};

/// Half-overlapping frames in a row of the finest scale, which is so as long as a frame.
const FRAMES: usize = 2;
/// Rows that make one of the next scale.
const STEP: usize = 4;
/// Rows on each side of a burst that show the noise without it.
const QUIET_ROWS: usize = 16;

#[derive(Default)]
struct Scale {
    power: Vec<f32>,
    /// The noise and the known signals. Where nothing more can be seen, this and `power` are 0.
    floor: Vec<f32>,
    /// For each row: the power that stands out, and the same if it is enough to start a search.
    totals: Vec<f32>,
    seeds: Vec<f32>,
}

pub struct Grid {
    size: usize,
    length: usize,
    noise: Vec<f32>,
    scales: Vec<Scale>,
}

impl Grid {
    /// Needs at least `size` samples.
    pub fn new(samples: &[Complex32], size: usize) -> Self {
        let mut analyser = Analyser::new(size);
        let mut power = vec![0.0; samples.len() / size * size];
        for (row, sums) in power.chunks_mut(size).enumerate() {
            for frame in 0..FRAMES {
                let start = (row * size + frame * size / 2).saturating_sub(size / 4);
                analyser.add(
                    &samples[start.min(samples.len() - size)..],
                    1.0 / FRAMES as f32,
                    sums,
                );
            }
        }
        let noise = floor::levels(&power, size, FRAMES);
        let (shape, mut floor) = (floor::shape(&power, &noise), Vec::with_capacity(power.len()));
        noise.iter().for_each(|level| floor.extend(shape.iter().map(|height| level * height)));
        let with_rows = |rows: usize, power, floor| Scale {
            power,
            floor,
            totals: vec![0.0; rows],
            seeds: vec![0.0; rows],
        };
        let (mut rows, mut scales) = (noise.len(), vec![with_rows(noise.len(), power, floor)]);
        while rows > 1 {
            rows = rows.div_ceil(STEP);
            scales.push(with_rows(rows, vec![0.0; rows * size], vec![0.0; rows * size]));
        }
        let mut grid = Self { size, length: samples.len(), noise, scales };
        grid.refresh(0..grid.noise.len());
        grid
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The mean power over the floor, in what is not hidden.
    pub fn power(&self, span: &Range<usize>, band: Band) -> f32 {
        let bins = self.bins(band);
        let visible =
            self.rows(span).map(|row| self.sums(0, row, &bins)).filter(|[_, floor]| *floor > 0.0);
        mean(visible.map(|[power, floor]| power - floor))
    }

    /// The power of the noise over the whole sample rate: during `span`, or beside it if that is less.
    pub fn noise(&self, span: &Range<usize>) -> f32 {
        let rows = self.rows(span);
        let before = rows.start.saturating_sub(QUIET_ROWS)..rows.start;
        let after = rows.end..(rows.end + QUIET_ROWS).min(self.noise.len());
        let level = |rows: Range<usize>| mean(self.noise[rows].iter().copied());
        let beside = [before, after].into_iter().filter(|rows| rows.len() > 1).map(level);
        level(rows).min(beside.reduce(f32::max).unwrap_or(f32::MAX)) * self.size as f32
    }

    /// Takes out a burst and its skirts. In the band of one that is not FSK, a stronger burst stays.
    pub fn erase(&mut self, burst: &Burst) {
        let (size, inner) = (self.size, self.rows(&burst.span));
        let rows = inner.start.saturating_sub(1)..(inner.end + 1).min(self.noise.len());
        let footprint = Footprint::new(burst, &self.means(&inner)[0]);
        let Scale { power, floor, .. } = &mut self.scales[0];
        for row in rows.clone() {
            let is_edge =
                row <= inner.start && !burst.is_cut[0] || row + 1 >= inner.end && !burst.is_cut[1];
            let [power, floor] =
                [&mut *power, &mut *floor].map(|cells| &mut cells[row * size..][..size]);
            footprint.cover(power, floor, is_edge);
        }
        self.refresh(rows);
    }

    fn bins(&self, band: Band) -> Range<usize> {
        bins_of(band.widened(1.0 / self.size as f64), self.size)
    }

    /// Of the power and of the floor.
    fn sums(&self, scale: usize, row: usize, bins: &Range<usize>) -> [f32; 2] {
        let Scale { power, floor, .. } = &self.scales[scale];
        [power, floor].map(|cells| cells[row * self.size..][bins.clone()].iter().sum())
    }

    fn rows(&self, span: &Range<usize>) -> Range<usize> {
        let count = self.noise.len();
        let start = (span.start / self.size).min(count - 1);
        start..span.end.div_ceil(self.size).clamp(start + 1, count)
    }

    fn rows_at(&self, scale: usize, span: &Range<usize>) -> Range<usize> {
        let (rows, height) = (self.rows(span), STEP.pow(scale as u32));
        rows.start / height..rows.end.div_ceil(height)
    }

    fn span(&self, rows: &Range<usize>) -> Range<usize> {
        let is_last = rows.end == self.noise.len();
        rows.start * self.size..if is_last { self.length } else { rows.end * self.size }
    }

    fn finest_rows(&self, scale: usize, rows: Range<usize>) -> Range<usize> {
        let height = STEP.pow(scale as u32);
        rows.start * height..(rows.end * height).min(self.noise.len())
    }

    /// Of the power and of the floor, in each bin.
    fn means(&self, rows: &Range<usize>) -> [Vec<f32>; 2] {
        let (Scale { power, floor, .. }, mut sums) =
            (&self.scales[0], [(); 2].map(|()| vec![0.0; self.size]));
        for (cells, sums) in [power, floor].into_iter().zip(&mut sums) {
            mean_row(&cells[rows.start * self.size..rows.end * self.size], sums);
        }
        sums
    }
}

/// The mean of the rows in `cells`, which are as long as `means`.
fn mean_row(cells: &[f32], means: &mut [f32]) {
    let weight = means.len() as f32 / cells.len() as f32;
    means.fill(0.0);
    for row in cells.chunks(means.len()) {
        means.iter_mut().zip(row).for_each(|(mean, cell)| *mean += weight * cell);
    }
}
