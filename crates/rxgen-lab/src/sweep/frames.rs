//! Frame error rates.

use anyhow::Result;
use rxgen_front_end::Plan;
use rxgen_receiver::{Event, Frame, Link};
use serde::{Deserialize, Serialize};

use super::statistics::wilson;
use super::trial::Trial;
use crate::engine::Engines;
use crate::scene::{Scene, Sent};

/// A frame is on time within this many of the receiver's own samples.
const REACH_SAMPLES: f64 = 100.0;
/// What an engine gets at a time, which bounds the events that wait.
const BLOCK_INSTANTS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct FrameScore {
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

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct FrameTally {
    received: u32,
    wrong: u32,
    squared_cfo_error: f64,
}

impl Trial {
    pub(super) fn frame_score(&self, tallies: &[FrameTally]) -> FrameScore {
        let received: u64 = tallies.iter().map(|tally| u64::from(tally.received)).sum();
        let squared_error: f64 = tallies.iter().map(|tally| tally.squared_cfo_error).sum();
        let lost = self.frames.saturating_sub(received);
        let [per_low, per_high] = wilson(lost, self.frames);
        FrameScore {
            frames: self.frames,
            lost,
            wrong: tallies.iter().map(|tally| u64::from(tally.wrong)).sum(),
            per: lost as f64 / self.frames as f64,
            per_low,
            per_high,
            cfo_rms_hz: (received > 0).then(|| (squared_error / received as f64).sqrt().round()),
        }
    }

    pub(super) fn frame_batch(
        &self,
        engines: &Engines,
        link: &Link,
        index: u64,
        frames: u64,
    ) -> Result<FrameTally> {
        let mut scene = Scene::new(&link.with_octets(self.octets), self.channel, self.seed, index);
        let mut engine = engines.start(None)?;
        let (mut sent, mut samples, mut events) = (Vec::<Sent>::new(), Vec::new(), Vec::new());
        let (inlet, mut fed) = (engines.core.inlet(), 0);
        while let left @ 1.. = frames - sent.len() as u64 {
            let count = left.min(self.channel.burst.unwrap_or(1));
            let burst = (0..count).map(|_| scene.random_frame(self.octets)).collect();
            sent.extend(scene.send_burst(None, burst, &mut samples));
            if count == left {
                scene.idle(engines.core.flush_samples(), &mut samples);
            }
            let strobe = sent[sent.len() - 1].strobe;
            for block in samples.chunks(BLOCK_INSTANTS * inlet.antennas) {
                let words = inlet.instants(block, |n| (strobe == Some(fed + n)).into());
                engine.feed(&words, &mut events)?;
                fed += block.len() / inlet.antennas;
                events.retain(|event| matches!(event, Event::Frame(_)));
            }
            samples.clear();
        }
        engine.close()?;

        let reach = REACH_SAMPLES * engines.core.front_end().map_or(1.0, Plan::ratio);
        let shift_hz = self.channel.shift_hz - engines.core.tunes_hz()[0];
        let mut tally = FrameTally::default();
        for event in events {
            let Event::Frame(Frame { ok: true, channel: 0, bytes, cfo_hz, sample, .. }) = event
            else {
                continue;
            };
            // Short frames repeat, so the time must agree too.
            let nearest = |frame: &Sent| (frame.start - sample as f64).abs() < reach;
            match sent.iter().position(|frame| frame.bytes == bytes && nearest(frame)) {
                Some(place) => {
                    tally.received += 1;
                    tally.squared_cfo_error +=
                        (cfo_hz - shift_hz - sent.swap_remove(place).cfo_hz).powi(2);
                }
                None => tally.wrong += 1,
            }
        }
        Ok(tally)
    }
}
