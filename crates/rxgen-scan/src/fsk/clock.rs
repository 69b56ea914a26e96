//! The bit clock, from the times at which the tone changes.
//!
//! Only distances between near edges count, so the clock may drift, and may jump between packets.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};
use rustfft::FftDirection;

use crate::numbers::{peak_in, quantile};
use crate::spectrum::fft;

const FEWEST_EDGES: usize = 16;
const MOST_EDGES: usize = 4000;
/// A short run is as long as this quantile of all runs.
const SHORT_QUANTILE: f64 = 0.2;
/// In short runs: the distances that count, and the shortest and the longest bit.
const REACH: f64 = 14.0;
const SHORTEST_BIT: f64 = 0.22;
const LONGEST_BIT: f64 = 1.6;
/// The histogram of distances has this many bins for a short run, and is padded to this size.
const BINS_PER_RUN: f64 = 32.0;
const SIZE: usize = 4096;
/// The scores that are needed: a little beyond twice the fastest rate.
const SCORED: usize = (2.1 * SIZE as f64 / BINS_PER_RUN / SHORTEST_BIT) as usize;
/// The most that a transmitter lengthens the runs of one tone, in bits.
const MOST_SKEW: f32 = 0.25;
/// The share of the score that a bit of skew costs, so that of two clocks that fit, the plainer wins.
const SKEW_COST: f32 = 0.5;
/// Edges on a grid are also on every finer one. A coarser grid wins with this share of the best score.
const COARSER_SHARE: f32 = 0.7;
const COARSEST: usize = 5;
/// A run under this many bits is a glitch, or shows that the bit is too long.
const GLITCH_BITS: f64 = 0.65;
const MOST_GLITCHES: f64 = 0.04;
/// A bit of at least this many short runs wins with this share of a finer grid's score. Pulse widths that a
/// timer counts out keep to its ticks better than to their own chips.
const PLAIN_BIT: f64 = 0.7;
const PLAIN_SHARE: f32 = 0.4;
/// A 0011 preamble can outvote the data. The bit is halved if this share of the runs is half a bit, and the
/// score changes by more than that factor.
const HALVINGS: [(f64, f32); 2] = [(0.08, 0.55), (0.025, 1.0)];
/// The period is refined on distances of up to this many bits, that are this near to whole.
const REFINING_BITS: f64 = 16.0;
const REFINING_ERROR: f64 = 0.35;
/// How much of the phase is remembered from one edge to the next, and over how many bits it fades.
const PHASE_MEMORY: f64 = 0.85;
const FADING_BITS: f64 = 30.0;

#[derive(Clone, Copy)]
pub struct Edge {
    /// In samples.
    pub time: f64,
    pub is_rising: bool,
}

pub struct Clock {
    /// In samples.
    pub period: f64,
    /// The mean cosine of the distances, in turns of the period: 1 on a perfect grid, near 0 in noise.
    pub score: f32,
    /// How much longer the upper tone's runs are than whole bits, and the lower tone's shorter, in bits.
    skew: f64,
}

impl Clock {
    /// With a period of at least `shortest`.
    pub fn find(edges: &[Edge], shortest: f64) -> Option<Self> {
        let edges = &edges[..edges.len().min(MOST_EDGES)];
        if edges.len() < FEWEST_EDGES {
            return None;
        }
        let mut runs: Vec<f32> =
            edges.windows(2).map(|pair| (pair[1].time - pair[0].time) as f32).collect();
        let short = f64::from(quantile(&mut runs, SHORT_QUANTILE));
        let (scores, skews) = scores(edges, short);
        // A place among the scores and a period are each this over the other.
        let product = SIZE as f64 * short / BINS_PER_RUN;
        let places = (product / (LONGEST_BIT * short)) as usize
            ..(product / shortest.max(SHORTEST_BIT * short)) as usize;
        if places.is_empty() {
            return None;
        }
        let share_under = |place: usize, bits: f64| {
            let limit = (bits * product / place as f64) as f32;
            runs.iter().filter(|&&run| run < limit).count() as f64 / runs.len() as f64
        };
        let near = |place: usize| peak_in(&scores, place - place / 50..place + place / 50 + 1);
        let best = peak_in(&scores, places.clone());
        let is_enough = |&place: &usize| {
            places.contains(&place)
                && scores[place] > COARSER_SHARE * scores[best]
                && share_under(place, GLITCH_BITS) < MOST_GLITCHES
        };
        let mut place =
            (2..=COARSEST).rev().map(|n| near(best / n)).find(is_enough).unwrap_or(best);
        let plain = peak_in(
            &scores,
            places.start..places.end.min((product / (PLAIN_BIT * short)) as usize),
        );
        if scores[plain] > PLAIN_SHARE * scores[place] {
            place = plain;
        }
        let halves = share_under(place, GLITCH_BITS) - share_under(place, 1.0 - GLITCH_BITS);
        let gain = scores[near(2 * place)] / scores[place];
        if HALVINGS
            .iter()
            .any(|&(least_halves, least_gain)| halves > least_halves && gain > least_gain)
        {
            place = near(2 * place);
        }
        let period = refined(edges, product / place as f64);
        Some(Self { period, score: scores[place], skew: skews[place].into() })
    }

    /// The middle of each bit from `start` to `end`.
    pub fn centres(&self, edges: &[Edge], start: f64, end: f64) -> Vec<f64> {
        let shift = self.skew * self.period / 2.0;
        let edges: Vec<f64> = edges
            .iter()
            .map(|edge| edge.time + if edge.is_rising { shift } else { -shift })
            .collect();
        let phasor = |time: f64| Complex64::cis(TAU * time / self.period);
        let mut sums = vec![Complex64::ZERO; edges.len()];
        let forwards: Vec<usize> = (0..edges.len()).collect();
        for order in [forwards.iter().rev().copied().collect(), forwards] {
            let (mut sum, mut last) = (Complex64::ZERO, edges[order[0]]);
            for n in order {
                sum *= PHASE_MEMORY * (-(edges[n] - last).abs() / self.period / FADING_BITS).exp();
                sums[n] += sum + phasor(edges[n]) / 2.0;
                (sum, last) = (sum + phasor(edges[n]), edges[n]);
            }
        }
        let (mut centres, mut nearest, mut time) = (Vec::new(), 0, start + self.period / 2.0);
        while time < end + self.period / 2.0 {
            while edges.get(nearest + 1).is_some_and(|next| next - time < time - edges[nearest]) {
                nearest += 1;
            }
            time += (-sums[nearest] * phasor(-time)).arg() / TAU * self.period;
            centres.extend(Some(time).filter(|time| (start..end).contains(time)));
            time += self.period;
        }
        centres
    }
}

/// The score and the skew at each bit rate, from the transforms of the histograms of distances.
fn scores(edges: &[Edge], short: f64) -> (Vec<f32>, Vec<f32>) {
    let [mut like, mut unlike] = [(); 2].map(|()| vec![Complex32::ZERO; SIZE]);
    let mut total = f32::MIN_POSITIVE;
    for (n, first) in edges.iter().enumerate() {
        let later =
            edges[n + 1..].iter().map(|edge| ((edge.time - first.time) / short, edge.is_rising));
        for (distance, is_rising) in later.take_while(|&(distance, _)| distance < REACH) {
            let weight = (2.0 * (1.0 - distance / REACH)).min(1.0) as f32;
            let bin = (distance * BINS_PER_RUN).round() as usize;
            match (first.is_rising, is_rising) {
                (true, false) => unlike[bin].re += weight,
                // Counted backwards, so that a skew moves all unlike edges the same way.
                (false, true) => unlike[(SIZE - bin) % SIZE].re += weight,
                _ => like[bin].re += weight,
            }
            total += weight;
        }
    }
    for histogram in [&mut like, &mut unlike] {
        fft(SIZE, FftDirection::Forward).process(histogram);
    }
    let rated = |(like, unlike): (&Complex32, &Complex32)| {
        let skew = (-unlike.arg() / TAU as f32).clamp(-MOST_SKEW, MOST_SKEW);
        let sum = like.re + (unlike * Complex32::cis(TAU as f32 * skew)).re;
        (sum / total * (1.0 - SKEW_COST * skew.abs()), skew)
    };
    like.iter().zip(&unlike).take(SCORED).map(rated).unzip()
}

/// From like edges, whose distance does not depend on where the threshold lies.
fn refined(edges: &[Edge], period: f64) -> f64 {
    let distances = edges.windows(3).map(|three| (three[2].time - three[0].time) / period);
    let whole = distances
        .filter(|bits| *bits < REFINING_BITS && (bits - bits.round()).abs() < REFINING_ERROR);
    let (measured, counted) = whole.fold((1.0, 1.0), |(a, b), bits| (a + bits, b + bits.round()));
    period * measured / counted
}
