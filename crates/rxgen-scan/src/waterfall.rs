//! A spectrogram of a whole recording, of a size that suits a picture.

use num_complex::{Complex32, Complex64};

use crate::spectrum::Analyser;

pub(crate) const BINS: usize = 512;
pub(crate) const HOP: usize = BINS / 2;
/// At this many rows, each two become one.
const MOST_ROWS: usize = 512;
/// A row shows the highest mean of this many frames, so that a short burst in a long recording stays visible.
const AVERAGED_FRAMES: usize = 8;

pub struct Waterfall {
    analyser: Analyser,
    waiting: Vec<Complex64>,
    pub(crate) frames: usize,
    pub(crate) frames_per_row: usize,
    /// The power in each bin, from the lowest frequency: of each row, of all frames summed, and the mean
    /// of the last few.
    pub(crate) rows: Vec<Vec<f64>>,
    pub(crate) sums: Vec<f64>,
    recent: Vec<f64>,
}

impl Default for Waterfall {
    fn default() -> Self {
        Self {
            analyser: Analyser::new(BINS),
            waiting: Vec::new(),
            frames: 0,
            frames_per_row: 1,
            rows: Vec::new(),
            sums: vec![0.0; BINS],
            recent: vec![0.0; BINS],
        }
    }
}

impl Waterfall {
    pub fn push(&mut self, samples: &[Complex64]) {
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.extend(samples);
        let frames = waiting.windows(BINS).step_by(HOP).map(|frame| self.add(frame)).count();
        self.waiting = waiting.split_off(frames * HOP);
    }

    fn add(&mut self, frame: &[Complex64]) {
        // Scaled, since the recording's own values may not suit 32-bit floats.
        let peak = frame.iter().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
        let gain = 1.0 / peak;
        let scaled: [Complex32; BINS] = std::array::from_fn(|n| {
            Complex32::new((frame[n].re * gain) as f32, (frame[n].im * gain) as f32)
        });
        let mut power = [0.0; BINS];
        self.analyser.add(&scaled, 1.0, &mut power);

        let averaged = self.frames_per_row.min(AVERAGED_FRAMES);
        for ((sum, recent), power) in self.sums.iter_mut().zip(&mut self.recent).zip(power) {
            *sum += f64::from(power) * peak * peak;
            *recent += f64::from(power) * peak * peak / averaged as f64;
        }
        self.frames += 1;
        if self.frames.is_multiple_of(averaged) {
            let row = (self.frames - 1) / self.frames_per_row;
            self.rows.resize_with(row + 1, || vec![0.0; BINS]);
            let cells = self.rows[row].iter_mut().zip(&mut self.recent);
            cells.for_each(|(cell, recent)| *cell = cell.max(std::mem::take(recent)));
        }
        if self.frames == MOST_ROWS * self.frames_per_row {
            let join = |(a, b): (&f64, &f64)| {
                if averaged < AVERAGED_FRAMES { (a + b) / 2.0 } else { a.max(*b) }
            };
            self.rows = self
                .rows
                .chunks(2)
                .map(|pair| pair[0].iter().zip(&pair[1]).map(join).collect())
                .collect();
            self.frames_per_row *= 2;
        }
    }
}
