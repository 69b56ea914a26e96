//! Strong signals with the faults of real transmitters, on the emitted Verilog and on the model.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_fsk::Method;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::EngineKind;
use rxgen_lab::scene::{Scene, Sent};
use rxgen_receiver::{Core, Frame};

use crate::fsk::design;
use crate::harness::{frames, frames_from};

/// Indices of 0.5, 1, 2, 4 and 8.
const DEVIATIONS: [f64; 5] = [2400.0, 4800.0, 9600.0, 19_200.0, 38_400.0];
const PACKETS: usize = 25;

struct Air {
    scene: Scene,
    samples: Vec<Complex64>,
    bit: usize,
    receiver: Method,
}

impl Air {
    fn packet(&mut self) -> Sent {
        let bytes = self.scene.random_frame(32);
        self.scene.send(bytes, &mut self.samples)
    }
}

/// Every packet that `send` makes must come out whole, at each index. `transmitter` changes the
/// receiver's settings into the sender's.
#[track_caller]
fn assert_all_received(transmitter: impl Fn(Method) -> Method, send: impl Fn(&mut Air) -> Sent) {
    let mut losses = Vec::new();
    for deviation in DEVIATIONS {
        let usual = Method { deviation, ..Method::default() };
        let (sender, rate) = (transmitter(usual), usual.sample_rate());
        let ppm = usual.largest_offset_hz() / sender.link().unwrap().air.carrier_hz * 1e6;
        let scene = Scene::new(
            &sender.link().unwrap(),
            Channel { ppm, ..Channel::new(&sender.link().unwrap(), rate, Some(28.0)) },
            5,
            0,
        );
        let mut air =
            Air { scene, samples: Vec::new(), bit: usual.samples_per_bit(), receiver: usual };
        let sent: Vec<Sent> = (0..PACKETS).map(|_| send(&mut air)).collect();
        air.scene.idle(8 * air.bit, &mut air.samples);
        let receiver = design(&[&format!("deviation={deviation}"), "length=32"]);
        for engine in [EngineKind::Verilog, EngineKind::Model] {
            let received = frames_from(engine, &receiver, &air.samples);
            let is_lost = |sent: &&Sent| {
                !received.iter().any(|frame| {
                    frame.bytes == sent.bytes
                        && frame.ok == (sent.bytes.len() == 32)
                        && (frame.sample as f64 - sent.start).abs() < 0.6 * air.bit as f64
                })
            };
            let lost = sent.iter().filter(is_lost).count();
            losses.extend((lost > 0).then(|| format!("{engine:?} at {deviation} Hz: {lost}")));
        }
    }
    assert!(losses.is_empty(), "{losses:?}");
}

#[test]
fn it_pulls_in_from_both_ends_of_its_range() {
    assert_all_received(
        |usual| usual,
        |air| {
            air.scene.channel.offsets = Offsets::Either;
            air.packet()
        },
    );
}

#[test]
fn the_bit_rate_may_be_one_percent_off() {
    for factor in [0.99, 1.01] {
        assert_all_received(
            |usual| Method { bitrate: factor * usual.bitrate, ..usual },
            |air| air.packet(),
        );
    }
}

#[test]
fn the_deviation_may_be_a_fifth_off() {
    for factor in [0.8, 1.2] {
        assert_all_received(
            |usual| Method { deviation: factor * usual.deviation, ..usual },
            |air| air.packet(),
        );
    }
}

#[test]
fn tones_may_be_shaped() {
    for bt in [0.5, 1.0] {
        assert_all_received(|usual| Method { test_bt: Some(bt), ..usual }, |air| air.packet());
    }
}

#[test]
fn twelve_bits_of_preamble_are_enough() {
    for preamble_bits in [12, 13] {
        assert_all_received(|usual| Method { preamble_bits, ..usual }, |air| air.packet());
    }
}

#[test]
fn two_hundred_equal_bits_are_counted_also_at_a_wrong_rate() {
    for (factor, fill) in [(1.0, 0x00), (0.995, 0xff)] {
        assert_all_received(
            |usual| Method { bitrate: factor * usual.bitrate, ..usual },
            |air| {
                let mut bytes = air.scene.random_frame(32);
                bytes[2..27].fill(fill);
                air.scene.send(bytes, &mut air.samples)
            },
        );
    }
}

#[test]
fn clipping_and_any_level_are_harmless() {
    assert_all_received(
        |usual| usual,
        |air| {
            air.scene.channel.level_dbfs = [6.0, -72.0, -20.0][air.samples.len() % 3];
            let sent = air.packet();
            air.scene.idle(air.bit, &mut air.samples);
            sent
        },
    );
}

#[test]
fn a_carrier_blip_may_come_before_the_preamble() {
    for (preamble_bits, gap_bits) in [(32, 0), (16, 3)] {
        assert_all_received(
            |usual| Method { preamble_bits, ..usual },
            |air| {
                let sent = air.packet();
                let end = sent.start as usize - (preamble_bits + gap_bits) * air.bit;
                let turns = (f64::from(sent.bytes[0]) / 64.0 - 2.0) * air.receiver.tone_turns();
                for (n, sample) in air.samples[end - 24 * air.bit..end].iter_mut().enumerate() {
                    *sample += Complex64::from_polar(0.08, TAU * turns * n as f64);
                }
                sent
            },
        );
    }
}

#[test]
fn the_frequency_may_step_in_mid_packet() {
    for share in [-0.5, 0.3] {
        assert_all_received(
            |usual| usual,
            |air| {
                let (sent, turns) = (air.packet(), share * air.receiver.tone_turns());
                let rest = &mut air.samples[sent.start as usize + 100 * air.bit..];
                rest.iter_mut()
                    .zip(0..)
                    .for_each(|(z, n)| *z *= Complex64::cis(TAU * turns * f64::from(n)));
                sent
            },
        );
    }
}

#[test]
fn a_short_packet_ends_and_the_next_is_received() {
    assert_all_received(
        |usual| Method { preamble_bits: 24, ..usual },
        |air| {
            let bytes = air.scene.random_frame(1 + air.samples.len() % 30);
            air.scene.send_after(12.0 / 9600.0, bytes, &mut air.samples)
        },
    );
}

#[test]
fn offset_and_level_are_reported() {
    let (method, mut samples) = (Method::default(), Vec::new());
    let mut scene = Scene::new(
        &method.link().unwrap(),
        Channel::new(&method.link().unwrap(), 76_800.0, Some(25.0)),
        3,
        0,
    );
    let sent: Vec<Sent> = (0..10).map(|_| scene.send(vec![0x1b; 16], &mut samples)).collect();
    let received = frames(&design(&[]), &samples);
    assert_eq!(received.len(), sent.len());
    for (Frame { cfo_hz, rssi_dbfs, lqi, .. }, sent) in received.into_iter().zip(sent) {
        assert!((cfo_hz - sent.cfo_hz).abs() < 25.0, "{cfo_hz} {sent:?}");
        assert!((rssi_dbfs + 26.0).abs() < 1.0 && lqi > 200, "{rssi_dbfs} {lqi}");
    }
}

#[test]
fn noise_alone_gives_no_packet() {
    let (method, mut noise) = (Method::default(), Vec::new());
    Scene::new(
        &method.link().unwrap(),
        Channel::new(&method.link().unwrap(), 76_800.0, Some(10.0)),
        3,
        0,
    )
    .idle(8 * 200_000, &mut noise);
    assert_eq!(frames(&design(&[]), &noise), []);
}
