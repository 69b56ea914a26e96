//! Runs 802.15.4 frames through impairments that `rxgen sweep` lacks. The benchmark shares this.

use num_complex::Complex64;
use rxgen_io::Recording;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::scene::Scene;
use rxgen_oqpsk::link;
use rxgen_receiver::Event;
use rxgen_receiver::quantise;

use crate::support::Case;

pub fn default_verilog() -> Engines {
    Engines::prepare(&rxgen_cores::design("oqpsk", &[]).unwrap(), EngineKind::Verilog, false, || ())
        .unwrap()
}

/// The good frames in these samples.
fn good_frames(engines: &Engines, samples: &[Complex64]) -> Vec<Vec<u8>> {
    let flush = vec![[0, 0]; engines.core.flush_samples()];
    let (samples, mut events): (Vec<_>, _) =
        (samples.iter().copied().map(quantise).chain(flush).collect(), Vec::new());
    engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
    let good = |event: Event| match event {
        Event::Frame(frame) if frame.ok => Some(frame.bytes),
        _ => None,
    };
    events.into_iter().filter_map(good).collect()
}

/// The share of frames that the default core loses. `send` appends one frame, and returns its bytes.
pub fn share_lost(
    ebn0_db: f64,
    frames: usize,
    mut send: impl FnMut(&mut Scene, &mut Vec<Complex64>) -> Vec<u8>,
    front_end: impl Fn(usize, Complex64) -> Complex64,
) -> f64 {
    let (mut scene, mut samples) =
        (Scene::new(&link(), Channel::new(&link(), 4e6, Some(ebn0_db)), 11, 0), Vec::new());
    let sent: Vec<Vec<u8>> = (0..frames).map(|_| send(&mut scene, &mut samples)).collect();
    scene.idle(200, &mut samples);
    let samples: Vec<Complex64> =
        samples.into_iter().enumerate().map(|(n, z)| front_end(n, z)).collect();
    let received = good_frames(&default_verilog(), &samples);
    sent.iter().filter(|bytes| !received.contains(bytes)).count() as f64 / frames as f64
}

/// Sends a random frame after the standard's shortest gap.
pub fn of_length(octets: usize) -> impl FnMut(&mut Scene, &mut Vec<Complex64>) -> Vec<u8> {
    move |scene, samples| {
        let bytes = scene.random_frame(octets);
        scene.send_after(192e-6, bytes, samples).bytes
    }
}

/// Adds noise to each 4 MS/s capture, against its mean power. Returns the frames received, and all.
pub fn zigbee_in_noise(cases: &[Case], ebn0_db: f64) -> (usize, usize) {
    let (engines, mut counts) = (default_verilog(), (0, 0));
    for (index, case) in
        cases.iter().enumerate().filter(|(_, case)| case.index["rate"] == 4_000_000)
    {
        let mut reader = Recording::open(&case.path, None, Some(4e6)).unwrap().reader().unwrap();
        let (mut block, mut capture, mut noise) = (Vec::new(), Vec::<Complex64>::new(), Vec::new());
        while reader.read(&mut block).unwrap() {
            capture.extend(&block);
        }
        let channel = Channel::new(&link(), 4e6, Some(ebn0_db));
        Scene::new(&link(), channel, 11, index as u64).idle(capture.len(), &mut noise);
        let power = capture.iter().map(Complex64::norm_sqr).sum::<f64>() / capture.len() as f64;
        let gain = (10_f64.powf(channel.level_dbfs / 10.0) / power).sqrt();
        let noisy: Vec<Complex64> =
            capture.iter().zip(noise).map(|(z, noise)| z * gain + noise).collect();
        let frames: Vec<String> = good_frames(&engines, &noisy).iter().map(hex::encode).collect();
        counts.0 += case
            .expected()
            .iter()
            .filter(|want| frames.iter().any(|psdu| want["psdu"] == *psdu))
            .count();
        counts.1 += case.expected().len();
    }
    counts
}
