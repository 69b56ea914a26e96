//! The frequencies of the two tones: guessed from a spectrum, and measured once the bits are known.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;

use super::reading::{Bit, Reading};
use crate::baseband::Baseband;
use crate::numbers::{mean, moving_sums, peak_in};
use crate::spectrum::frequency_of;

/// A shaped pulse reaches its tone only in a longer run. Each pair is the fewest bits of a run, and the
/// bits that are left out at each of its ends. The first is taken that there are enough runs for.
const SETTLED: [(usize, f64); 3] = [(3, 0.9), (2, 0.5), (1, 0.2)];
/// A synthesiser that rings swings back where a shaped pulse has settled. Nearly whole runs show its tones.
const WHOLE: [(usize, f64); 2] = [(2, 0.1), (1, 0.1)];
const ENOUGH_RUNS: usize = 4;
/// No more of a run counts, so that a long bare tone does not outweigh the packet.
const LONGEST_BITS: f64 = 4.0;

/// The peaks below and above 0 of a spectrum, as filters of `length` samples see it.
pub fn guess(spectrum: &[f32], length: usize) -> [f64; 2] {
    let size = spectrum.len();
    let width = (size / length) | 1;
    let precise: Vec<f64> = spectrum.iter().map(|&power| power.into()).collect();
    let sums = moving_sums(&moving_sums(&precise, width), width);
    let smoothed: Vec<f32> = sums.into_iter().map(|sum| sum as f32).collect();
    [0..size / 2, size / 2..size].map(|side| frequency_of(peak_in(&smoothed, side) as f64, size))
}

pub fn measure(baseband: &Baseband, reading: &Reading) -> [f64; 2] {
    let [settled, whole] =
        [&SETTLED[..], &WHOLE].map(|choices| measure_in(baseband, reading, choices));
    if whole[1] - whole[0] > settled[1] - settled[0] { whole } else { settled }
}

/// Each lag resolves the next, which is twice as long and so twice as precise.
fn measure_in(baseband: &Baseband, reading: &Reading, choices: &[(usize, f64)]) -> [f64; 2] {
    [false, true].map(|is_upper| {
        let parts = parts(reading, choices, is_upper, baseband.samples.len());
        let shortest = parts.iter().map(Range::len).min().unwrap_or(0);
        let longest_lag = (shortest / 2).max(1);
        let first_lag = ((0.5 / baseband.width) as usize).clamp(1, longest_lag);
        let lags =
            (0..=(longest_lag / first_lag).ilog2()).rev().map(|halvings| longest_lag >> halvings);
        lags.fold(reading.tones[usize::from(is_upper)], |tone, lag| {
            let sums = moving_sums(&baseband.shifted(tone), lag);
            let starts = |part: &Range<usize>| {
                part.start + lag / 2..part.end.saturating_sub(lag + (lag - 1) / 2)
            };
            let turns = parts.iter().flat_map(starts).map(|n| sums[n + lag] * sums[n].conj());
            tone + f64::from(turns.sum::<Complex32>().arg()) / TAU / lag as f64
        })
    })
}

/// The larger of the two tones' amplitudes while they should be off, each against its own while it is on.
pub fn leakage(baseband: &Baseband, reading: &Reading, tones: [f64; 2]) -> f32 {
    // A long filter keeps noise out, and a short one holds a tone that drifts.
    let lengths = [1.0 / (tones[1] - tones[0]), reading.clock.period / 2.0];
    let [short, long] =
        lengths.map(|length| leakage_over(baseband, reading, tones, length.round() as usize));
    short.min(long)
}

fn leakage_over(baseband: &Baseband, reading: &Reading, tones: [f64; 2], length: usize) -> f32 {
    let ratios = [false, true].map(|is_upper| {
        let sums = moving_sums(&baseband.shifted(tones[usize::from(is_upper)]), length.max(1));
        let [off, on] = [!is_upper, is_upper].map(|sent| {
            let bits = reading.packets.iter().flatten().filter(|bit| bit.is_upper == sent);
            mean(bits.map(|bit| sums[bit.time as usize].norm()))
        });
        off / on
    });
    ratios[0].max(ratios[1])
}

/// The samples in which one tone is steady.
fn parts(
    reading: &Reading,
    choices: &[(usize, f64)],
    is_upper: bool,
    length: usize,
) -> Vec<Range<usize>> {
    let period = reading.clock.period;
    let parts = |(fewest, margin): (usize, f64)| -> Vec<Range<usize>> {
        let part = |run: &[Bit]| {
            let end = run[run.len() - 1].time + (0.5 - margin) * period;
            let start = (run[0].time - (0.5 - margin) * period).max(end - LONGEST_BITS * period);
            start.round() as usize..(end.round() as usize + 1).min(length)
        };
        reading
            .runs()
            .filter(|run| run[0].is_upper == is_upper && run.len() >= fewest)
            .map(part)
            .collect()
    };
    choices.iter().copied().map(parts).find(|parts| parts.len() >= ENOUGH_RUNS).unwrap_or_default()
}
