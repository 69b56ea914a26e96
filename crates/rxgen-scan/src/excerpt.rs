//! Keeps the part of a recording that is most worth a search, in bounded memory.

use std::collections::VecDeque;
use std::rc::Rc;

use num_complex::{Complex32, Complex64};

use crate::spectrum::Analyser;

const CHUNK: usize = 1 << 17;
/// Together one window of the scanner.
const CHUNKS: usize = 32;
/// Chunks that are kept before the most striking one.
const LEAD_CHUNKS: usize = 8;
const BINS: usize = 256;
/// Samples in each spectrum that is held against the mean.
const GROUP: usize = 8 * BINS;
/// A later part replaces the one that is kept if it is this much more striking.
const BETTER: f32 = 1.5;
/// Larger values would overflow 32-bit floats when squared.
const LARGEST: f64 = 1e15;

#[derive(Clone)]
struct Chunk {
    /// Its place in the recording.
    start: u64,
    samples: Rc<Vec<Complex32>>,
    /// The most that a frequency rose over its mean, as a ratio of powers.
    rise: f32,
}

/// A short recording is kept whole. Of a long one, the part around the burst that stands out most.
pub struct Excerpt {
    analyser: Analyser,
    filling: Vec<Complex32>,
    length: u64,
    recent: VecDeque<Chunk>,
    best: Vec<Chunk>,
    /// The mean power in each bin, and the spectra in it.
    means: [f32; BINS],
    groups: f32,
}

/// What an [`Excerpt`] has kept.
pub struct Part {
    pub samples: Vec<Complex32>,
    /// Where they start in the recording.
    pub start: u64,
    /// Where among them the most striking stretch starts.
    pub focus: usize,
    pub is_whole: bool,
}

impl Default for Excerpt {
    fn default() -> Self {
        Self {
            analyser: Analyser::new(BINS),
            filling: Vec::new(),
            length: 0,
            recent: VecDeque::new(),
            best: Vec::new(),
            means: [0.0; BINS],
            groups: 0.0,
        }
    }
}

fn most_striking<'a>(chunks: impl IntoIterator<Item = &'a Chunk>) -> Option<&'a Chunk> {
    chunks.into_iter().max_by(|a, b| a.rise.total_cmp(&b.rise))
}

impl Excerpt {
    pub fn push(&mut self, mut samples: &[Complex64]) {
        let narrowed = |part: f64| part.clamp(-LARGEST, LARGEST) as f32;
        while let Some((now, later)) = samples
            .split_at_checked(samples.len().min(CHUNK - self.filling.len()))
            .filter(|(now, _)| !now.is_empty())
        {
            self.filling.extend(now.iter().map(|z| Complex32::new(narrowed(z.re), narrowed(z.im))));
            if self.filling.len() == CHUNK {
                self.close_chunk();
            }
            samples = later;
        }
    }

    pub fn finish(mut self) -> Part {
        if !self.filling.is_empty() {
            self.close_chunk();
        }
        self.keep_if_better(most_striking(&self.recent).map_or(0.0, |chunk| chunk.rise));
        let start = self.best.first().map_or(0, |chunk| chunk.start);
        let samples: Vec<Complex32> =
            self.best.iter().flat_map(|chunk| chunk.samples.iter().copied()).collect();
        let focus = most_striking(&self.best).map_or(0, |chunk| chunk.start - start) as usize;
        Part { is_whole: samples.len() as u64 == self.length, samples, start, focus }
    }

    fn close_chunk(&mut self) {
        let samples = std::mem::replace(&mut self.filling, Vec::with_capacity(CHUNK));
        let mut peaks = [0.0_f32; BINS];
        for group in samples.chunks_exact(GROUP) {
            let mut powers = [0.0; BINS];
            group.chunks(BINS).for_each(|frame| self.analyser.add(frame, 1.0, &mut powers));
            self.groups += 1.0;
            for ((peak, mean), power) in peaks.iter_mut().zip(&mut self.means).zip(powers) {
                *peak = peak.max(power);
                *mean += (power - *mean) / self.groups;
            }
        }
        let rise = peaks.iter().zip(self.means).map(|(peak, mean)| peak / mean).fold(0.0, f32::max);
        if self.recent.len() == CHUNKS {
            self.recent.pop_front();
        }
        let start = self.length;
        self.length += samples.len() as u64;
        self.recent.push_back(Chunk { start, samples: Rc::new(samples), rise });
        if self.recent.len() == CHUNKS {
            self.keep_if_better(self.recent[LEAD_CHUNKS].rise);
        }
    }

    /// The recent chunks, if this rise among them beats all that are kept.
    fn keep_if_better(&mut self, rise: f32) {
        if most_striking(&self.best).is_none_or(|best| rise > BETTER * best.rise) {
            self.best = self.recent.iter().cloned().collect();
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_short_burst_under_the_total_noise_is_kept_wherever_it_lies() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut noise =
            || Complex64::new(random.random_range(-1.0..1.0), random.random_range(-1.0..1.0));
        let quiet: Vec<Complex64> = (0..CHUNK).map(|_| noise()).collect();
        let mut loud = quiet.clone();
        (0..2 * GROUP).for_each(|n| loud[n] += Complex64::from_polar(0.4, n as f64));
        for (place, chunks) in [(0, 3), (0, 90), (50, 90), (89, 90)] {
            let mut excerpt = Excerpt::default();
            (0..chunks).for_each(|n| excerpt.push(if n == place { &loud } else { &quiet }));
            let part = excerpt.finish();
            assert_eq!(part.start as usize + part.focus, place * CHUNK);
            assert_eq!(
                (part.samples.len(), part.is_whole),
                (chunks.min(CHUNKS) * CHUNK, chunks == 3)
            );
        }
    }
}
