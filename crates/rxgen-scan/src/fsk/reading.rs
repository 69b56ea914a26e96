//! A track as bits, and whether they look like FSK.

use std::ops::Range;

use super::clock::{Clock, Edge};
use super::tracks::Track;
use crate::numbers::{best_stretch, mean, moving_sums, quantile, spread, stretches};

/// The signal's strength is this quantile of at most so many of the track's.
const LEVEL_QUANTILE: f64 = 0.7;
const LEVEL_SAMPLES: usize = 1024;
/// The signal is on above these shares of its strength and of the noise's, summed; or above the last share.
const GATE_SHARES: [f32; 3] = [0.3, 0.7, 0.65];
/// Samples over which the strength is averaged before it gates an edge.
const GATE_SAMPLES: usize = 16;
/// A track that stays under this share of its swing, which is that quantile, is not keyed.
const KEYED_SHARE: f32 = 0.2;
const SWING_QUANTILE: f64 = 0.98;
const SLICING_ROUNDS: usize = 3;
/// A long run is this many times that quantile of all runs.
const LONG_RUN_FACTOR: f32 = 3.0;
const LONG_RUN_QUANTILE: f64 = 0.8;
/// How far a track must pass the threshold for an edge, against a tone's distance from it.
const HYSTERESIS: f32 = 0.15;
/// A bit's value is the mean over this share of it.
const SAMPLED_SHARE: f64 = 0.5;
/// More faint bits in a row end a packet.
const BRIDGED_BITS: usize = 2;
const FEWEST_BITS: usize = 28;

// FSK has at least this clock score, this score times its edges, and this eye. A poor eye needs more edges.
const LEAST_SCORE: f32 = 0.25;
const LEAST_EVIDENCE: f32 = 10.0;
const LEAST_EYE: f32 = 1.9;
/// Noise is no excuse for a steady signal. As its ripple falls from this to 0, the limits rise to the next two.
const NOISY_RIPPLE: f32 = 0.16;
const QUIET_SCORE: f32 = 0.55;
const QUIET_EYE: f32 = 2.5;
/// The strength of each tone varies by no more than this, within so many bits.
const MOST_RIPPLE: f32 = 0.25;
const RIPPLE_BITS: usize = 32;
/// Data has this many runs that are not single bits, among so many in a row unless its eye is clear: wrong bits
/// make long runs too.
const FEWEST_LONG_RUNS: usize = 4;
const NEAR_RUNS: usize = 32;
/// An eye that is open further makes the bits no surer.
const CLEAR_EYE: f32 = 4.0;
const CLEAR_SCORE: f32 = 0.7;
const CLEAR_RIPPLE: f32 = 0.15;

#[derive(Clone, Copy)]
pub struct Bit {
    /// Its middle, in samples.
    pub time: f64,
    pub is_upper: bool,
}

pub struct Reading {
    pub clock: Clock,
    pub packets: Vec<Vec<Bit>>,
    /// A first estimate, in cycles a sample.
    pub tones: [f64; 2],
    /// The mean distance of the bits from the threshold, over its standard deviation.
    pub eye: f32,
    /// The weaker tone's strength against the stronger's.
    pub balance: f32,
    ripple: f32,
    edges: usize,
}

impl Reading {
    /// None unless it looks like FSK whose bits last `shortest` samples or more.
    pub fn of(track: &Track, shortest: f64) -> Option<Self> {
        let level = some_quantile(&track.strength, LEVEL_QUANTILE);
        let gate =
            (GATE_SHARES[0] * level + GATE_SHARES[1] * track.noise).min(GATE_SHARES[2] * level);
        let on = best_stretch(track.strength.iter().map(|strength| strength - gate));
        let on = keyed_part(&track.soft, on);
        let sums = moving_sums(&track.strength, GATE_SAMPLES);
        let is_on = |n: usize| sums[n] > gate * GATE_SAMPLES as f32;

        let heard: Vec<f32> = on.clone().filter(|&n| is_on(n)).map(|n| track.soft[n]).collect();
        let [low, high] = two_levels(&heard)?;
        let soft: Vec<f32> =
            track.soft.iter().map(|x| (2.0 * x - low - high) / (high - low)).collect();
        let mut edges = edges(&soft, on.clone());
        edges.retain(|edge| is_on(edge.time as usize));
        let clock = Clock::find(&edges, shortest)?;
        if clock.score < LEAST_SCORE || clock.score * (edges.len() as f32) < LEAST_EVIDENCE {
            return None;
        }

        let centres = clock.centres(&edges, on.start as f64, on.end as f64 - 1.0);
        let sampled = |values: &[f32]| -> Vec<f32> {
            centres
                .iter()
                .map(|&time| mean_around(values, time, SAMPLED_SHARE * clock.period))
                .collect()
        };
        let (values, strengths) = (sampled(&soft), sampled(&track.strength));
        let mut packets =
            stretches(strengths.iter().map(|&strength| strength > gate), BRIDGED_BITS);
        packets.retain(|packet| packet.len() >= FEWEST_BITS);
        let bits = || packets.iter().cloned().flatten();
        let [lower, upper] = [false, true].map(|is_upper| {
            mean(bits().filter(|&n| (values[n] > 0.0) == is_upper).map(|n| strengths[n]))
        });
        let bit = |n: usize| Bit { time: centres[n], is_upper: values[n] > 0.0 };
        let reading = Self {
            packets: packets.iter().map(|packet| packet.clone().map(bit).collect()).collect(),
            tones: track.tones.unwrap_or([low, high].map(f64::from)),
            eye: 1.0 / spread(&bits().map(|n| values[n].abs()).collect::<Vec<f32>>()),
            balance: lower.min(upper) / lower.max(upper),
            ripple: ripple(&packets, &values, &strengths),
            edges: edges.len(),
            clock,
        };
        reading.is_fsk().then_some(reading)
    }

    /// The runs of equal bits.
    pub fn runs(&self) -> impl Iterator<Item = &[Bit]> {
        self.packets.iter().flat_map(|bits| bits.chunk_by(|a, b| a.is_upper == b.is_upper))
    }

    /// Grows with the edges that keep to the clock. Too much smoothing can leave a clear eye, but loses edges.
    pub fn merit(&self) -> f32 {
        self.edges as f32 * self.clock.score * self.eye.min(CLEAR_EYE)
    }

    /// No other reading of this signal need be tried.
    pub fn is_clear(&self) -> bool {
        self.eye > CLEAR_EYE && self.clock.score > CLEAR_SCORE && self.ripple < CLEAR_RIPPLE
    }

    /// Bits that only alternate may be a long preamble, but also one audio tone on FM, or two carriers that beat.
    pub fn has_data(&self) -> bool {
        let long: Vec<usize> =
            self.runs().enumerate().filter(|(_, run)| run.len() > 1).map(|(n, _)| n).collect();
        let reach = if self.eye > CLEAR_EYE { usize::MAX } else { NEAR_RUNS };
        long.windows(FEWEST_LONG_RUNS).any(|some| some[FEWEST_LONG_RUNS - 1] - some[0] < reach)
    }

    fn is_fsk(&self) -> bool {
        let runs = self.runs().count();
        let quiet = (1.0 - self.ripple / NOISY_RIPPLE).max(0.0);
        self.eye > LEAST_EYE + quiet * (QUIET_EYE - LEAST_EYE)
            && self.clock.score > LEAST_SCORE + quiet * (QUIET_SCORE - LEAST_SCORE)
            && self.ripple < MOST_RIPPLE
            && self.clock.score * runs as f32 > LEAST_EVIDENCE * (CLEAR_EYE / self.eye).max(1.0)
    }
}

fn some_quantile(values: &[f32], share: f64) -> f32 {
    let stride = values.len().div_ceil(LEVEL_SAMPLES).max(1);
    quantile(&mut values.iter().step_by(stride).map(|x| x.abs()).collect::<Vec<f32>>(), share)
}

/// `on` without a bare carrier, midway between the tones, at either end.
fn keyed_part(soft: &[f32], on: Range<usize>) -> Range<usize> {
    let least = KEYED_SHARE * some_quantile(&soft[on.clone()], SWING_QUANTILE);
    let keyed = best_stretch(soft[on.clone()].iter().map(|x| x.abs() - least));
    on.start + keyed.start..on.start + keyed.end
}

/// How much the strength of the less steady tone varies over a few bits. Slow fading does not count, nor
/// does a bare tone.
fn ripple(packets: &[Range<usize>], values: &[f32], strengths: &[f32]) -> f32 {
    let blocks = || {
        packets.iter().flat_map(|packet| {
            values[packet.clone()]
                .chunks(RIPPLE_BITS)
                .zip(strengths[packet.clone()].chunks(RIPPLE_BITS))
        })
    };
    let [lower, upper] = [false, true].map(|is_upper| {
        let spreads = blocks().filter_map(|(values, strengths)| {
            let own = values.iter().zip(strengths).filter(|(value, _)| (**value > 0.0) == is_upper);
            let own: Vec<f32> = own.map(|(_, &strength)| strength).collect();
            (RIPPLE_BITS / 8..values.len()).contains(&own.len()).then(|| spread(&own))
        });
        mean(spreads)
    });
    lower.max(upper)
}

/// The means of the values below and above a threshold that lies midway between those means. The last
/// rounds only move the threshold, and take little from a long run: it would pull that towards itself.
fn two_levels(values: &[f32]) -> Option<[f32; 2]> {
    let runs = |threshold: f32| values.chunk_by(move |a, b| (*a > threshold) == (*b > threshold));
    let means = |threshold: f32, longest: usize| {
        let (mut sums, mut counts) = ([0.0; 2], [0.0; 2]);
        for run in runs(threshold) {
            let (side, count) = (usize::from(run[0] > threshold), run.len().min(longest) as f32);
            sums[side] += count * mean(run.iter().copied());
            counts[side] += count;
        }
        (counts[0] * counts[1] > 0.0).then(|| [0, 1].map(|side| sums[side] / counts[side]))
    };
    let middle = |[low, high]: [f32; 2]| low.midpoint(high);
    let levels =
        (0..SLICING_ROUNDS).try_fold([0.0; 2], |levels, _| means(middle(levels), usize::MAX))?;
    let mut lengths: Vec<f32> = runs(middle(levels)).map(|run| run.len() as f32).collect();
    let longest = (LONG_RUN_FACTOR * quantile(&mut lengths, LONG_RUN_QUANTILE)) as usize;
    let threshold =
        (0..SLICING_ROUNDS).try_fold(middle(levels), |at, _| means(at, longest).map(middle))?;
    Some(levels.map(|level| level + threshold - middle(levels)))
}

/// The times at which `soft` changes its sign for good.
fn edges(soft: &[f32], within: Range<usize>) -> Vec<Edge> {
    let (mut edges, mut is_upper, mut crossing) = (Vec::new(), None, 0.0);
    for n in within.skip(1) {
        let (before, now) = (soft[n - 1], soft[n]);
        if (before > 0.0) != (now > 0.0) {
            crossing = n as f64 - f64::from(now / (now - before));
        }
        if now.abs() > HYSTERESIS && is_upper.replace(now > 0.0) == Some(now < 0.0) {
            edges.push(Edge { time: crossing, is_rising: now > 0.0 });
        }
    }
    edges
}

/// The mean over `length` around `time`, where each value lasts from half a place before its own.
fn mean_around(values: &[f32], time: f64, length: f64) -> f32 {
    let [start, end] = [time - length / 2.0, time + length / 2.0];
    let places = start.round() as usize..(end.round() as usize + 1).min(values.len());
    let share = |n: usize| ((n as f64 + 0.5).min(end) - (n as f64 - 0.5).max(start)) / length;
    places.len() as f32 * mean(places.map(|n| values[n] * share(n) as f32))
}
