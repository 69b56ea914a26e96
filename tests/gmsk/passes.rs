//! What a real pass does to a stream of uncoded frames. The benchmark shares this.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::scene::Scene;
use rxgen_link::ccsds::MARKER;
use rxgen_receiver::{Event, Frame};

const BITRATE: f64 = 9600.0;
const MARKER_BYTES: usize = 4;
/// The idle bytes before a transmission's first frame.
const LEAD_BYTES: usize = 64;
/// Frames from one step to the next.
const STEP_FRAMES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub engine: EngineKind,
    pub ebn0_db: f64,
    /// Bytes in each frame.
    pub length: usize,
    pub seed: u64,
}

/// What became of the frames.
#[derive(Debug, Default, PartialEq)]
pub struct Tally {
    /// Lost or failed, where that is allowed and where it is not.
    pub spent: usize,
    pub lost: usize,
    /// Marked good, with wrong bytes.
    pub wrong: usize,
}

impl Pass {
    /// Sends bytes as they are, with no framing.
    fn scene(self) -> Scene {
        let core = rxgen_cores::design("gmsk", &[]).unwrap().core().unwrap();
        let channel = Channel::usual(&*core, core.sample_rate(), Some(self.ebn0_db));
        let channel = Channel { ppm: 0.0, offsets: Offsets::Exact, ..channel };
        Scene::new(&core.link().unwrap(), channel, self.seed, 0)
    }

    fn framed(frames: &[Vec<u8>], lead: Vec<u8>) -> Vec<u8> {
        let marked = |frame: &Vec<u8>| [&MARKER.to_be_bytes()[..], frame].concat();
        lead.into_iter().chain(frames.iter().flat_map(marked)).chain([0x35]).collect()
    }

    fn tally(
        self,
        samples: &[Complex64],
        sent: &[Vec<u8>],
        may_lose: impl Fn(usize) -> bool,
    ) -> Tally {
        let length = format!("length={}", self.length);
        let design = rxgen_cores::design("gmsk", &["framing=ccsds", &length]).unwrap();
        let engines = Engines::prepare(&design, self.engine, false, || ()).unwrap();
        let samples =
            [engines.core.inlet().instants(samples, |_| 0), engines.core.flush()].concat();
        let mut events = Vec::new();
        engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
        let good = |event: Event| match event {
            Event::Frame(Frame { bytes, ok: true, .. }) => Some(bytes),
            _ => None,
        };
        let good: Vec<Vec<u8>> = events.into_iter().filter_map(good).collect();
        // A marker in the noise or in a lost frame opens one that is like none that was sent.
        let resembles =
            |got: &[u8], want: &[u8]| got.iter().zip(want).filter(|(a, b)| a == b).count() > 8;
        let is_damaged =
            |got: &&Vec<u8>| !sent.contains(got) && sent.iter().any(|want| resembles(got, want));
        let (spent, lost): (Vec<usize>, Vec<usize>) =
            (0..sent.len()).filter(|&n| !good.contains(&sent[n])).partition(|&n| may_lose(n));
        Tally {
            spent: spent.len(),
            lost: lost.len(),
            wrong: good.iter().filter(is_damaged).count(),
        }
    }

    /// A stream that starts at `base_hz`, and steps by `step_hz` and back, anywhere in every fourth frame.
    pub fn with_steps(self, base_hz: f64, step_hz: f64, steps: usize) -> Tally {
        let (mut scene, mut samples) = (self.scene(), Vec::new());
        let sent: Vec<Vec<u8>> =
            (0..STEP_FRAMES * steps).map(|_| scene.random_frame(self.length)).collect();
        let bytes = Self::framed(&sent, scene.random_frame(LEAD_BYTES));
        let start = scene.send_after(0.01, bytes, &mut samples).start as usize;
        let byte_samples = (8.0 * scene.channel.rate / BITRATE) as usize;
        let frame_samples = (MARKER_BYTES + self.length) * byte_samples;
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut place = |step: usize| {
            let frame =
                start + LEAD_BYTES * byte_samples + (STEP_FRAMES * step + 1) * frame_samples;
            frame + random.random_range(0..frame_samples)
        };
        let (places, mut turns): (Vec<usize>, f64) = ((0..steps).map(&mut place).collect(), 0.0);
        for (n, sample) in samples.iter_mut().enumerate() {
            let is_stepped = places.partition_point(|&place| place <= n) % 2 == 1;
            turns += (base_hz + f64::from(is_stepped) * step_hz) / scene.channel.rate;
            *sample *= Complex64::cis(TAU * turns);
        }
        self.tally(&samples, &sent, |frame| matches!(frame % STEP_FRAMES, 1 | 2))
    }

    /// Bursts of one frame, each with its own offset within 300 Hz. Their idle bits are this byte, or random.
    pub fn in_bursts(self, gap_bits: usize, idle: Option<u8>, bursts: usize) -> Tally {
        let (mut scene, mut samples) = (self.scene(), Vec::new());
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let sent: Vec<Vec<u8>> = (0..bursts).map(|_| scene.random_frame(self.length)).collect();
        for frame in sent.chunks(1) {
            let lead =
                idle.map_or_else(|| scene.random_frame(LEAD_BYTES), |byte| vec![byte; LEAD_BYTES]);
            scene.channel.shift_hz = random.random_range(-300.0..300.0);
            let gap_seconds = (gap_bits as f64 + random.random_range(0.0..4.0)) / BITRATE;
            scene.send_after(gap_seconds, Self::framed(frame, lead), &mut samples);
        }
        self.tally(&samples, &sent, |_| false)
    }
}
