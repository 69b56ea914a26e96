//! Cells as the core takes them, with no search before it.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_lab::engine::Engines;
use rxgen_lte::Station;
use rxgen_lte::downlink::{Duplex, FRAME_SAMPLES, RATE};
use rxgen_ofdm::downlink::{CellInput, coarse_offset};
use rxgen_receiver::{Drive, Event, Frame, Inlet, Sample};

/// A busy cell in white noise.
#[derive(Clone, Copy, Debug)]
pub struct Scene {
    pub cell_id: usize,
    pub ports: usize,
    pub duplex: Duplex,
    pub extended_prefix: bool,
    /// What the core is told, and how far the cell lies above that.
    pub coarse_hz: f64,
    pub residual_hz: f64,
    /// Of one port's resource elements.
    pub snr_db: f64,
    /// The RMS of all the samples.
    pub level_dbfs: f64,
    pub frames: usize,
    pub seed: u64,
}

impl Scene {
    pub const USUAL: Self = Self {
        cell_id: 301,
        ports: 2,
        duplex: Duplex::Fdd,
        extended_prefix: false,
        coarse_hz: -49e3,
        residual_hz: 0.0,
        snr_db: 15.0,
        level_dbfs: -20.0,
        frames: 1,
        seed: 1,
    };

    pub fn drives(self) -> [Drive; 5] {
        [
            CellInput::Id.drive(self.cell_id),
            CellInput::Ports.drive(self.ports),
            CellInput::CoarseOffset.drive(coarse_offset(self.coarse_hz)),
            CellInput::SkippedSubframes.drive(if self.duplex == Duplex::Tdd { 0x1ce } else { 0 }),
            CellInput::FrameCount.drive(self.frames),
        ]
    }

    /// Only the first frame is marked.
    pub fn words(self) -> Vec<Sample> {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let amplitude = 10_f64.powf(self.snr_db / 20.0);
        let gains = (0..self.ports)
            .map(|_| Complex64::from_polar(amplitude, random.random_range(0.0..TAU)))
            .collect();
        let Self { cell_id, extended_prefix, duplex, .. } = self;
        let station = Station { cell_id, extended_prefix, duplex, gains, busy: true };
        let mut samples: Vec<Complex64> =
            (0..self.frames).flat_map(|n| station.frame(n, &mut random)).collect();
        for (n, sample) in samples.iter_mut().enumerate() {
            let noise = Complex64::from_polar(
                (-random.random::<f64>().ln()).sqrt(),
                random.random_range(0.0..TAU),
            );
            *sample = *sample
                * Complex64::cis(TAU * (self.coarse_hz + self.residual_hz) / RATE * n as f64)
                + noise;
        }
        let power = samples.iter().map(Complex64::norm_sqr).sum::<f64>()
            / (self.frames * FRAME_SAMPLES) as f64;
        let gain = 10_f64.powf(self.level_dbfs / 20.0) / power.sqrt();
        samples.iter_mut().for_each(|sample| *sample *= gain);
        Inlet { antennas: 1, side_bits: 1 }.instants(&samples, |n| (n == 0).into())
    }
}

/// One estimate for each scene, from one core that is never reset. `told` is what the inputs say of a scene.
pub fn estimates(engines: &Engines, scenes: &[Scene], told: impl Fn(Scene) -> Scene) -> Vec<Frame> {
    let (mut engine, mut events) = (engines.start(None).unwrap(), Vec::new());
    for &scene in scenes {
        told(scene).drives().into_iter().for_each(|drive| engine.drive(drive).unwrap());
        scene.words().chunks(1 << 14).for_each(|words| engine.feed(words, &mut events).unwrap());
    }
    engine.feed(&engines.core.flush(), &mut events).unwrap();
    let frame = |event| if let Event::Frame(frame) = event { Some(frame) } else { None };
    let frames: Vec<Frame> = events.into_iter().filter_map(frame).collect();
    assert_eq!(frames.len(), scenes.len());
    frames
}
