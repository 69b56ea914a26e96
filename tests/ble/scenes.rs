//! Bluetooth LE transmitters with the habits of real ones, for the tests and the benchmark.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rxgen_ble::Ble;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::interference::{Beside, Interference};
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::link::{Modulator, Transmission};
use rxgen_receiver::tones::Tones;
use rxgen_receiver::{Event, Frame, Link, quantise};

#[derive(Clone, Copy, Debug)]
pub struct Air {
    /// The receiver's, with spaces between them.
    pub settings: &'static str,
    pub payload_octets: usize,
    /// Every byte of the payload, in place of an advertisement.
    pub filling: Option<u8>,
    /// How each packet's index and offset lie against these two limits.
    pub offsets: Offsets,
    pub index_error: f64,
    pub offset_hz: f64,
    /// Up or down, by turns, until the carrier has moved by the limit.
    pub drift_hz_per_us: f64,
    pub drift_limit_hz: f64,
    /// Either way, on top of what the carrier's offset brings.
    pub clock_ppm: f64,
    /// The least and the most bare carrier: at the centre or on either tone, by turns.
    pub carrier_us: [f64; 2],
    /// The preamble lacks its first bits.
    pub missing_bits: usize,
    /// The least and the most between packets.
    pub gap_us: [f64; 2],
    pub level_dbfs: f64,
    /// Every second packet is so much louder, in the same noise.
    pub jump_db: f64,
    /// A radio's gain changes by so much within each payload.
    pub step_db: f64,
    /// On either side by turns, and with an offset of its own.
    pub neighbour: Option<Beside>,
    pub dc_db: Option<f64>,
}

/// What the figures of sensitivity hold for.
pub const USUAL: Air = Air {
    settings: "",
    payload_octets: 37,
    filling: None,
    offsets: Offsets::Within,
    index_error: 0.05,
    offset_hz: 150e3,
    drift_hz_per_us: 100.0,
    drift_limit_hz: 50e3,
    clock_ppm: 0.0,
    carrier_us: [0.0; 2],
    missing_bits: 0,
    gap_us: [150.0, 300.0],
    level_dbfs: -30.0,
    jump_db: 0.0,
    step_db: 0.0,
    neighbour: None,
    dc_db: None,
};
pub const LONGEST: Air = Air { payload_octets: 255, ..USUAL };
const AT_THE_LIMITS: Air = Air { offsets: Offsets::Either, ..USUAL };
pub const NEAR_AND_FAR: Air =
    Air { gap_us: [150.0; 2], carrier_us: [5.0, 40.0], level_dbfs: -56.0, jump_db: 50.0, ..USUAL };

/// What real transmitters and radios do, each with a name.
pub const HABITS: [(&str, Air); 13] = [
    ("index and offset at their limits", AT_THE_LIMITS),
    ("3 bits of preamble", Air { missing_bits: 5, ..USUAL }),
    ("a drift of 400 Hz/us", Air { drift_hz_per_us: 400.0, ..USUAL }),
    ("an index of 0.42 or 0.58", Air { index_error: 0.08, ..AT_THE_LIMITS }),
    ("an offset of 220 kHz", Air { offset_hz: 220e3, ..AT_THE_LIMITS }),
    ("255 bytes with a further 200 ppm of clock error", Air { clock_ppm: 200.0, ..LONGEST }),
    ("255 bytes of one tone", test_mode(0x00)),
    ("255 bytes of alternating bits", test_mode(0x55)),
    ("20 us between packets", Air { gap_us: [20.0; 2], ..USUAL }),
    ("a gain step of 12 dB", Air { step_db: 12.0, ..USUAL }),
    ("a gain step of -18 dB", Air { step_db: -18.0, ..USUAL }),
    ("a level of -66 dBFS", Air { level_dbfs: -66.0, ..USUAL }),
    ("DC 20 dB stronger", Air { settings: "input_rate=4M", dc_db: Some(20.0), ..USUAL }),
];

/// A packet of direct test mode, in which the tone need not change for 2 ms.
const fn test_mode(filling: u8) -> Air {
    Air { settings: "access_address=71764129 whitening=false", filling: Some(filling), ..LONGEST }
}

/// What the figures of selectivity hold for. The neighbour is `db` stronger.
pub const fn beside(megahertz: f64, db: f64) -> Air {
    Air {
        settings: "input_rate=16M",
        index_error: 0.0,
        offset_hz: 50e3,
        gap_us: [100.0, 110.0],
        level_dbfs: -3.0 - if db > 0.0 { db + 4.0 } else { 7.0 },
        neighbour: Some(Beside { hz: 1e6 * megahertz, db }),
        ..USUAL
    }
}

/// Spreads evenly over 0 to 1 as `n` counts, and differently for each `kind`.
fn spread(n: usize, kind: u8) -> f64 {
    (n as f64 * f64::from(kind).sqrt()).fract()
}

fn between([least, most]: [f64; 2], share: f64) -> f64 {
    least + (most - least) * share
}

/// The transmitter of packet `n`.
struct Device {
    air: Air,
    ble: Ble,
    n: usize,
}

struct Packet {
    tones: Tones,
    carrier_seconds: f64,
    carrier_hz: f64,
    drift_hz_per_second: f64,
    drift_seconds: f64,
    /// From the start of a whole preamble to that of this one.
    missing_seconds: f64,
}

impl Modulator for Device {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let (Self { air, ble, n }, side) = (self, [1.0, -1.0][self.n / 2 % 2]);
        let bit_rate = ble.phy.bit_rate() * (1.0 + 1e-6 * side * air.clock_ppm);
        let index = 0.5 + air.index_error * tolerance;
        let bits = ble.code(0).bits(ble.phy, bytes).split_off(air.missing_bits);
        Box::new(Packet {
            tones: Tones::new(bit_rate, index, Some(0.5), bits),
            carrier_seconds: 1e-6 * between(air.carrier_us, spread(*n, 3)),
            carrier_hz: ((n % 3) as f64 - 1.0) * index * bit_rate / 2.0,
            drift_hz_per_second: 1e6 * side * air.drift_hz_per_us,
            drift_seconds: 1e-6 * air.drift_limit_hz / air.drift_hz_per_us,
            missing_seconds: air.missing_bits as f64 / bit_rate,
        })
    }
}

impl Transmission for Packet {
    fn seconds(&self) -> f64 {
        self.carrier_seconds + self.tones.seconds()
    }

    fn lead_seconds(&self) -> f64 {
        self.carrier_seconds - self.missing_seconds
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let since = seconds - self.carrier_seconds;
        if (-self.carrier_seconds..0.0).contains(&since) {
            return Complex64::cis(2.0 * PI * self.carrier_hz * since);
        }
        let drifting = since.min(self.drift_seconds);
        self.tones.at(since)
            * Complex64::cis(PI * self.drift_hz_per_second * drifting * (2.0 * since - drifting))
    }
}

impl Air {
    /// What was sent, and every frame that came out.
    pub fn run(
        self,
        engine: EngineKind,
        ebn0_db: f64,
        count: usize,
        seed: u64,
    ) -> (Vec<Sent>, Vec<Frame>) {
        let design =
            rxgen_cores::design("ble", &Vec::from_iter(self.settings.split_whitespace())).unwrap();
        let engines = Engines::prepare(&design, engine, false, || ()).unwrap();
        let (core, mut engine) = (&*engines.core, engines.start(None).unwrap());
        let (link, rate) = (core.link().unwrap(), core.sample_rate());
        let (mut sent, mut frames, mut position) = (Vec::new(), Vec::new(), 0);
        for n in 0..count {
            let device = Device { air: self, ble: Ble::from(&design.settings), n };
            let own = Link { modulator: Arc::new(device), ..link.clone() };
            let louder_db = self.jump_db * (n % 2) as f64;
            let neighbour = self.neighbour.map(|Beside { hz, db }| {
                let error_hz = between([-self.offset_hz, self.offset_hz], spread(n, 5));
                Beside { hz: [hz, -hz][n % 2] + error_hz, db }
            });
            let channel = Channel {
                ppm: 1e6 * self.offset_hz / link.air.carrier_hz,
                offsets: self.offsets,
                level_dbfs: self.level_dbfs + louder_db,
                interference: Interference { neighbour, ..Interference::default() },
                ..Channel::usual(core, rate, Some(ebn0_db + louder_db))
            };
            let mut scene = Scene::new(&own, channel, seed, n as u64);
            let mut bytes = scene.random_frame(link.frames.octets.start() + self.payload_octets);
            self.filling.inspect(|&byte| bytes[2..].fill(byte));
            link.frames.seal(&mut bytes);

            // A part of the gap follows the packet, so that no neighbour breaks off at its last bit.
            let (mut samples, mut events, tail_us) = (Vec::new(), Vec::new(), 5.0);
            let gap_seconds = 1e-6 * (between(self.gap_us, spread(n, 2)) - tail_us);
            let packet = scene.send_after(gap_seconds, bytes, &mut samples);
            let flush = usize::from(n + 1 == count) * core.flush_samples();
            scene.idle((1e-6 * tail_us * rate) as usize + flush, &mut samples);
            let stepped = packet.start + 1e-6 * between([60.0, 160.0], spread(n, 7)) * rate;
            for sample in samples.iter_mut().skip(stepped as usize) {
                *sample *= 10_f64.powf(self.step_db / 20.0);
            }
            sent.push(Sent { start: packet.start + position as f64, ..packet });
            position += samples.len();
            let dc = self.dc_db.map_or(0.0, |db| 10_f64.powf((self.level_dbfs + db) / 20.0));
            let words = Vec::from_iter(samples.into_iter().map(|sample| quantise(sample + dc)));
            engine.feed(&words, &mut events).unwrap();
            frames.extend(frames_among(events));
        }
        (sent, frames)
    }

    /// How many of `count` packets do not come out whole. It panics at a good one that was not sent.
    pub fn lost(self, engine: EngineKind, ebn0_db: f64, count: usize, seed: u64) -> usize {
        let (sent, mut frames) = self.run(engine, ebn0_db, count, seed);
        frames.retain(|frame| frame.ok);
        let mut rest = sent.iter();
        for frame in &frames {
            assert!(rest.any(|sent| sent.bytes == frame.bytes), "{frame:?} was not sent");
        }
        count - frames.len()
    }
}

/// Every frame that noise alone gives.
pub fn frames_in_noise(engine: EngineKind, seconds: f64, seed: u64) -> Vec<Frame> {
    let design = rxgen_cores::design("ble", &[]).unwrap();
    let engines = Engines::prepare(&design, engine, false, || ()).unwrap();
    let (core, mut engine) = (&*engines.core, engines.start(None).unwrap());
    let channel = Channel::usual(core, core.sample_rate(), Some(10.0));
    let (mut scene, mut events) = (Scene::new(&core.link().unwrap(), channel, seed, 0), Vec::new());
    for _ in 0..(100.0 * seconds) as usize {
        let mut samples = Vec::new();
        scene.idle((channel.rate / 100.0) as usize, &mut samples);
        engine.feed(&Vec::from_iter(samples.into_iter().map(quantise)), &mut events).unwrap();
    }
    frames_among(events).collect()
}

fn frames_among(events: Vec<Event>) -> impl Iterator<Item = Frame> {
    events.into_iter().filter_map(|event| match event {
        Event::Frame(frame) => Some(frame),
        _ => None,
    })
}
