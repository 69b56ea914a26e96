//! AIS signals that the command line cannot make. The benchmark shares this.

use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::interference::Beside;
use rxgen_lab::scene::Scene;
use rxgen_receiver::{Core, Design, Event};

pub fn design(settings: &[&str]) -> Design {
    rxgen_cores::design("ais", settings).unwrap()
}

/// Transmitters within 1 kHz of a channel that the receiver's crystal has moved.
pub fn scene(core: &dyn Core, ebn0_db: f64, crystal_hz: f64) -> Scene {
    let channel = Channel::usual(core, core.sample_rate(), Some(ebn0_db));
    Scene::new(&core.link().unwrap(), Channel { shift_hz: crystal_hz, ..channel }, 9, 0)
}

/// Of `count` messages at 15 dB beside a neighbour that is 70 dB stronger, after one on its own.
pub fn lost_beside(
    engine: EngineKind,
    crystal_hz: f64,
    neighbour_hz: f64,
    count: usize,
    seed: u64,
) -> usize {
    let engines = Engines::prepare(&design(&["input_rate=192k"]), engine, false, || ()).unwrap();
    let (core, mut samples) = (&*engines.core, Vec::new());
    let mut channel = Channel { level_dbfs: -72.0, ..scene(core, 15.0, crystal_hz).channel };
    let mut send = |channel: Channel, count: usize| {
        let mut scene = Scene::new(&core.link().unwrap(), channel, seed, count as u64);
        scene.idle(4000, &mut samples);
        let mut send_one = |_| {
            let bytes = scene.random_frame(23);
            scene.send(bytes, &mut samples).bytes
        };
        let sent: Vec<Vec<u8>> = (0..count).map(&mut send_one).collect();
        scene.idle(4000, &mut samples);
        sent
    };
    send(channel, 1);
    channel.interference.neighbour = Some(Beside { hz: neighbour_hz, db: 70.0 });
    let sent = send(channel, count);
    let (samples, mut events) = (core.inlet().instants(&samples, |_| 0), Vec::new());
    engines.start(None).unwrap().feed(&samples, &mut events).unwrap();
    let is_lost = |bytes: &&Vec<u8>| {
        !events
            .iter()
            .any(|event| matches!(event, Event::Frame(frame) if frame.ok && frame.bytes == **bytes))
    };
    sent.iter().filter(is_lost).count()
}
