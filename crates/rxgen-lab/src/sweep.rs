//! Frame error rates over a list of channels.

use anyhow::Result;
use rayon::prelude::*;
use rxgen_cores::{Event, Frame};
use serde::Serialize;

use crate::channel::{Channel, Scene, Sent};
use crate::engine::{Engines, quantise};

/// Frames between resets. Each batch has its own random stream, so the results do not depend on the
/// number of threads.
const BATCH: u64 = 100;
/// The normal distribution's two-sided 95 % point.
const Z_95: f64 = 1.959_964;

pub struct Trial {
    pub channel: Channel,
    pub octets: usize,
    pub frames: u64,
    pub seed: u64,
}

/// What one engine made of a trial.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Score {
    pub frames: u64,
    /// Frames that did not come out whole with a good check.
    pub lost: u64,
    /// Frames with a good check that were not sent.
    pub wrong: u64,
    pub per: f64,
    /// Wilson's 95 % interval.
    pub per_low: f64,
    pub per_high: f64,
    /// Over the frames that were received.
    pub cfo_rms_hz: Option<f64>,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    received: u64,
    wrong: u64,
    squared_cfo_error: f64,
}

impl Trial {
    /// Runs on all processor cores. `on_progress` gets the frames done since its last call.
    ///
    /// The bytes, offsets and noise depend on the seed alone, so engines and neighbouring points of
    /// a sweep are compared on the same draws.
    pub fn run(&self, engines: &Engines, on_progress: &(dyn Fn(u64) + Sync)) -> Result<Score> {
        let batch = |index: u64| {
            let frames = BATCH.min(self.frames - index * BATCH);
            self.batch(engines, index, frames).inspect(|_| on_progress(frames))
        };
        let tallies: Vec<Tally> =
            (0..self.frames.div_ceil(BATCH)).into_par_iter().map(batch).collect::<Result<_>>()?;
        let received: u64 = tallies.iter().map(|tally| tally.received).sum();
        let squared_error: f64 = tallies.iter().map(|tally| tally.squared_cfo_error).sum();
        let lost = self.frames - received;
        let [per_low, per_high] = wilson(lost, self.frames);
        Ok(Score {
            frames: self.frames,
            lost,
            wrong: tallies.iter().map(|tally| tally.wrong).sum(),
            per: lost as f64 / self.frames as f64,
            per_low,
            per_high,
            cfo_rms_hz: (received > 0).then(|| (squared_error / received as f64).sqrt().round()),
        })
    }

    fn batch(&self, engines: &Engines, index: u64, frames: u64) -> Result<Tally> {
        let mut scene = Scene::new(engines.core.link(), self.channel, self.seed, index);
        let mut engine = engines.start(None)?;
        let (mut sent, mut samples, mut events) = (Vec::<Sent>::new(), Vec::new(), Vec::new());
        for frame in 1..=frames {
            let bytes = scene.random_frame(self.octets);
            sent.push(scene.send(bytes, &mut samples));
            if frame == frames {
                scene.idle(engines.core.flush_samples(), &mut samples);
            }
            engine.feed(&samples.drain(..).map(quantise).collect::<Vec<_>>(), &mut events)?;
        }
        engine.close()?;

        let mut tally = Tally::default();
        for event in events {
            let Event::Frame(Frame { ok: true, bytes, cfo_hz, sample, .. }) = event else {
                continue;
            };
            // Short frames repeat, so the time must agree too.
            let nearest = |frame: &Sent| (frame.start - sample as f64).abs() < 100.0;
            match sent.iter().position(|frame| frame.bytes == bytes && nearest(frame)) {
                Some(place) => {
                    tally.received += 1;
                    tally.squared_cfo_error += (cfo_hz - sent.swap_remove(place).cfo_hz).powi(2);
                }
                None => tally.wrong += 1,
            }
        }
        Ok(tally)
    }
}

fn wilson(events: u64, trials: u64) -> [f64; 2] {
    let (k, n, z2) = (events as f64, trials as f64, Z_95 * Z_95);
    let half_width = Z_95 * (k * (n - k) / n + z2 / 4.0).sqrt();
    let [low, high] = [-half_width, half_width].map(|side| (k + z2 / 2.0 + side) / (n + z2));
    [if events == 0 { 0.0 } else { low }, if events == trials { 1.0 } else { high }]
}

/// Where a curve of (Eb/N0, error rate) last falls through `target`, on a log scale.
pub fn crossing(curve: &[(f64, f64)], target: f64) -> Option<f64> {
    let above = curve.iter().rposition(|&(_, rate)| rate > target)?;
    let ((x0, y0), &(x1, y1)) = (curve[above], curve.get(above + 1)?);
    (y1 > 0.0).then(|| x0 + (x1 - x0) * (y0 / target).ln() / (y0 / y1).ln())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_intervals() {
        let close = |[low, high]: [f64; 2], want: [f64; 2]| {
            (low - want[0]).abs().max((high - want[1]).abs()) < 1e-4
        };
        assert!(close(wilson(10, 100), [0.0552, 0.1744]));
        assert!(close(wilson(0, 100), [0.0, 0.0370]));
        assert!(close(wilson(100, 100), [0.9630, 1.0]));
    }

    #[test]
    fn crossings_are_interpolated_and_never_extrapolated() {
        assert!((crossing(&[(8.0, 0.1), (10.0, 0.001)], 0.01).unwrap() - 9.0).abs() < 1e-9);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.1)], 0.01), None);
        assert_eq!(crossing(&[(8.0, 0.5), (10.0, 0.0)], 0.01), None);
    }
}
