//! FSK transmitters with the habits of real devices, for the tests and the benchmark.

use std::sync::Arc;

use num_complex::Complex64;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::scene::{Scene, Sent};
use rxgen_link::bits::top_bit_first;
use rxgen_link::{g3ruh, hdlc, nrzi};
use rxgen_receiver::link::{Modulator, Transmission};
use rxgen_receiver::tones::Tones;
use rxgen_receiver::{Event, Link, quantise};

const BITRATE: f64 = 9600.0;

#[derive(Clone, Copy, Debug)]
pub struct Device {
    pub index: f64,
    /// How far each packet's index may be off, as a share of it.
    pub tolerance: f64,
    pub bt: Option<f64>,
    /// The receiver's, besides its deviation and length.
    pub settings: &'static str,
    /// Bits of bare carrier: at the centre or on either tone, by turns.
    pub carrier_bits: f64,
    /// It goes on for `preamble_bits`, from any of its places. For G3RUH these are the idle bits.
    pub preamble: &'static [bool],
    pub preamble_bits: usize,
    /// Bytes in a packet, and how many of the first are equal bits.
    pub octets: usize,
    pub equal_octets: usize,
    /// The least between packets. At 0, they are one transmission's, and have its offset.
    pub gap_bits: f64,
    /// Otherwise the offset is within the deviation.
    pub is_centred: bool,
    pub level_dbfs: f64,
}

/// What the figures hold for.
pub const USUAL: Device = Device {
    index: 1.0,
    tolerance: 0.02,
    bt: None,
    settings: "",
    carrier_bits: 0.0,
    preamble: &[true, false],
    preamble_bits: 32,
    octets: 16,
    equal_octets: 0,
    gap_bits: 32.0,
    is_centred: false,
    level_dbfs: -30.0,
};
/// A carrier runs straight into 8 bits of preamble.
pub const BEACON: Device = Device { carrier_bits: 40.0, preamble_bits: 8, ..USUAL };
pub const SUDDEN: Device = Device { settings: "preamble=any", preamble_bits: 0, ..USUAL };
pub const AFTER_A_TONE: Device = Device { carrier_bits: 100.0, ..SUDDEN };
pub const PAIRS: Device =
    Device { preamble: &[true, true, false, false], preamble_bits: 32, ..SUDDEN };
pub const BACK_TO_BACK: Device = Device { gap_bits: 0.0, is_centred: true, ..SUDDEN };
pub const LONG_RUN: Device = Device { octets: 130, equal_octets: 125, ..USUAL };
/// Scrambled idle bits lead to a single flag.
pub const SINGLE_FLAG: Device =
    Device { settings: "framing=g3ruh", preamble: &[true], preamble_bits: 64, octets: 32, ..USUAL };
pub const OVERDRIVEN: Device = Device {
    preamble: &[false, true, true, true, true, true, true, false],
    preamble_bits: 128,
    is_centred: true,
    level_dbfs: 20.0,
    ..SINGLE_FLAG
};

struct Led {
    tones: Tones,
    seconds: f64,
    hz: f64,
}

impl Transmission for Led {
    fn seconds(&self) -> f64 {
        self.seconds + self.tones.seconds()
    }

    fn lead_seconds(&self) -> f64 {
        self.seconds + self.tones.lead_seconds()
    }

    fn at(&self, seconds: f64) -> Complex64 {
        let since = seconds - self.seconds;
        match (-self.seconds..0.0).contains(&since) {
            true => Complex64::cis(std::f64::consts::TAU * self.hz * since),
            false => self.tones.at(since),
        }
    }
}

impl Modulator for Device {
    fn modulate(&self, bytes: &[u8], tolerance: f64) -> Box<dyn Transmission> {
        let chance = usize::from(bytes[bytes.len() - 1]);
        let lead = self.preamble.iter().copied().cycle().skip(chance % 4).take(self.preamble_bits);
        let bits: Vec<bool> = if self.settings.contains("g3ruh") {
            let plain = lead.chain(hdlc::framed(bytes)).chain([true; 8]);
            g3ruh::scrambled(nrzi::encode(false, plain), 0x1_2345 ^ chance as u32).collect()
        } else {
            lead.chain(top_bit_first([0x2d, 0xd4].into_iter().chain(bytes.to_vec()))).collect()
        };
        let index = self.index * (1.0 + self.tolerance * tolerance);
        Box::new(Led {
            tones: Tones::new(BITRATE, index, self.bt, bits).led_by(self.preamble_bits),
            seconds: self.carrier_bits / BITRATE,
            hz: ((chance / 4 % 3) as f64 - 1.0) * index * BITRATE / 2.0,
        })
    }
}

impl Device {
    /// How many of `count` packets do not come out whole and on time.
    pub fn lost(self, engine: EngineKind, ebn0_db: f64, count: usize, seed: u64) -> usize {
        let deviation = self.index * BITRATE / 2.0;
        let length = if self.settings.contains("g3ruh") { 16 } else { self.octets };
        let settings = format!("deviation={deviation} length={length} {}", self.settings);
        let design = rxgen_cores::design("fsk", &Vec::from_iter(settings.split_whitespace()));
        let engines = Engines::prepare(&design.unwrap(), engine, false, || ()).unwrap();
        let (rate, mut engine) = (engines.core.sample_rate(), engines.start(None).unwrap());
        let link = Link { modulator: Arc::new(self), ..engines.core.link().unwrap() };
        let channel = Channel {
            ppm: if self.is_centred { 0.0 } else { 1e6 * deviation / link.air.carrier_hz },
            level_dbfs: self.level_dbfs,
            ..Channel::new(&link, rate, Some(ebn0_db))
        };
        let mut scene = Scene::new(&link, channel, seed, 0);
        let (mut sent, mut samples, mut events) = (Vec::<Sent>::new(), Vec::new(), Vec::new());
        for n in 1..=count {
            let mut bytes = scene.random_frame(self.octets);
            bytes[..self.equal_octets].fill([0x00, 0xff][n % 2]);
            let gap_bits = self.gap_bits * (1.0 + (0.618 * n as f64).fract());
            sent.push(scene.send_after(gap_bits / BITRATE, bytes, &mut samples));
            scene.idle(usize::from(n == count) * engines.core.flush_samples(), &mut samples);
            engine.feed(&Vec::from_iter(samples.drain(..).map(quantise)), &mut events).unwrap();
            events.retain(|event| matches!(event, Event::Frame(frame) if frame.ok));
        }
        let is_received = |sent: &&Sent| {
            events.iter().any(|event| {
                matches!(event, Event::Frame(frame) if frame.bytes == sent.bytes
                    && (frame.sample as f64 - sent.start).abs() < 4.0 * rate / BITRATE)
            })
        };
        count - sent.iter().filter(is_received).count()
    }
}
