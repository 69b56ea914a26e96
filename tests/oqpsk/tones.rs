//! Frames of 20 octets, within +-80 ppm, under a tone. The benchmark shares this.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::scene::Scene;
use rxgen_oqpsk::link;
use rxgen_oqpsk::standard::{HEADER_SYMBOLS, SAMPLE_RATE, SAMPLES_PER_SYMBOL};
use rxgen_receiver::{Event, quantise};

/// Each profile, with an Eb/N0 in dB that is 4 dB above its sensitivity.
pub const PROFILES: [(&str, f64); 2] = [("profile=coherent", 11.0), ("profile=partial", 14.2)];
const EDGE_HZ: f64 = 1.9e6;
/// 50 us: the least time from a change between frames to the next frame.
const NOTICE_SAMPLES: usize = 200;
/// 500 us. For this long after reset, DC can keep the notch from a tone.
const DC_SETTLING_SAMPLES: usize = 2000;
/// 300 us.
const BURST_SAMPLES: usize = 1200;

#[derive(Clone, Copy, Debug)]
pub enum Tone {
    Absent,
    /// At this many Hz, from the gap before the first frame.
    Steady(f64),
    /// Somewhere in each gap it moves anywhere in the channel, or one time in four it stops.
    Hopping,
    /// Anywhere in the channel, for 300 us inside each frame's PSDU.
    Bursts,
}

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub ebn0_db: f64,
    /// Of the signal.
    pub level_dbfs: f64,
    pub tone: Tone,
    /// Against the signal.
    pub tone_db: f64,
    pub dc_db: Option<f64>,
    pub frames: usize,
    pub seed: u64,
}

pub fn notched(profile: &str, engine: EngineKind) -> Engines {
    let design = rxgen_cores::design("oqpsk", &[profile, "notch=true"]).unwrap();
    Engines::prepare(&design, engine, false, || ()).unwrap()
}

impl Trial {
    /// With the tone 20 dB above the signal.
    pub fn new(ebn0_db: f64, tone: Tone, frames: usize, seed: u64) -> Self {
        Self { ebn0_db, level_dbfs: -45.0, tone, tone_db: 20.0, dc_db: None, frames, seed }
    }

    /// The frames that do not come with the right bytes and, to 3 samples, the right time.
    pub fn lost(self, engines: &Engines) -> usize {
        let channel = Channel::new(&link(), SAMPLE_RATE, Some(self.ebn0_db));
        let channel = Channel { level_dbfs: self.level_dbfs, ..channel };
        let mut scene = Scene::new(&link(), channel, self.seed, 0);
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(1);
        let amplitude = |db: f64| 10_f64.powf((self.level_dbfs + db) / 20.0);
        let dc = Complex64::from_polar(self.dc_db.map_or(0.0, amplitude), 0.6);

        let (mut samples, mut sent, mut hop_hz) = (Vec::new(), Vec::new(), None);
        if self.dc_db.is_some() {
            scene.idle(DC_SETTLING_SAMPLES, &mut samples);
        }
        for _ in 0..self.frames {
            let (gap, bytes) = (samples.len(), scene.random_frame(20));
            let frame = scene.send(bytes, &mut samples);
            let (start, end) = (frame.start as usize, samples.len());
            let any_hz = random.random_range(-EDGE_HZ..EDGE_HZ);
            let spans = match self.tone {
                Tone::Absent => vec![],
                Tone::Steady(hz) => vec![(gap..end, Some(hz))],
                Tone::Hopping => {
                    let hop = random.random_range(gap..start - NOTICE_SAMPLES);
                    let before = hop_hz;
                    hop_hz = random.random_bool(0.75).then_some(any_hz);
                    vec![(gap..hop, before), (hop..end, hop_hz)]
                }
                Tone::Bursts => {
                    let psdu = start + HEADER_SYMBOLS * SAMPLES_PER_SYMBOL;
                    let first = random.random_range(psdu..end - BURST_SAMPLES);
                    vec![(first..first + BURST_SAMPLES, Some(any_hz))]
                }
            };
            for (span, hz) in spans.into_iter().filter_map(|(span, hz)| Some((span, hz?))) {
                for n in span {
                    let phase = TAU * hz * n as f64 / SAMPLE_RATE;
                    samples[n] += Complex64::from_polar(amplitude(self.tone_db), phase);
                }
            }
            sent.push(frame);
        }
        scene.idle(engines.core.flush_samples(), &mut samples);

        let samples: Vec<_> = samples.into_iter().map(|z| quantise(z + dc)).collect();
        let mut events = Vec::new();
        engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
        for event in events {
            if let Event::Frame(got) = event {
                sent.retain(|frame| {
                    !got.ok
                        || got.bytes != frame.bytes
                        || (got.sample as f64 - frame.start).abs() > 3.0
                });
            }
        }
        sent.len()
    }
}
