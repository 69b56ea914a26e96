//! Frames through the bus, and their counts.

use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;

use super::rig::{Rig, Sender, Signal, USUAL};

fn irq(rig: &Rig) -> bool {
    rig.rtl.irq.as_ref().unwrap().val()
}

#[test]
fn the_mailbox_gives_what_the_stream_does() {
    for words in ["oqpsk", "ble", "ax100", "fsk length=300"] {
        let (mut rig, mut stream) = (Rig::new(words), Rig::new(words));
        let signal = rig.signal(Sender { shift_hz: -300.0, ..USUAL });
        rig.write("frames_to_bus", 1);
        stream.play_until(&signal, signal.samples.len());
        rig.play_until(&signal, 0);
        assert!(!irq(&rig) && rig.finish().is_empty() && irq(&rig), "{words}");
        let (bytes, _, [cfo, rssi, lqi, time]) = stream.packets[0].clone();
        let names = ["ok", "offset", "level", "quality", "timestamp", "channel", "corrected"];
        let label = names.map(|name| i64::from(rig.read(&format!("frame_{name}"))));
        assert_eq!(label, [1, cfo & 0xffff, rssi, lqi, time, 0, 0], "{words}");
        assert_eq!([rig.read("offset"), rig.read("level")].map(i64::from), [cfo & 0xffff, rssi]);
        rig.write("interrupt_enable", 0);
        assert!(!irq(&rig));
        rig.write("interrupt_enable", 1);
        assert!(irq(&rig) && rig.take_frame() == bytes && bytes == signal.bytes, "{words}");
        assert!(rig.read("frame_length") == 0 && !irq(&rig), "{words}");
    }
}

#[test]
fn a_full_mailbox_drops_whole_frames_and_counts_them() {
    let mut rig = Rig::new("oqpsk");
    rig.write("frames_to_bus", 1);
    let send = |seed| {
        let signal = rig.signal(Sender { seed, octets: Some(5 + seed as usize), ..USUAL });
        rig.play_until(&signal, 0);
        rig.finish();
        signal.bytes
    };
    let sent: Vec<Vec<u8>> = (0..7).map(send).collect();
    assert_eq!([rig.read("frames_waiting"), rig.read("dropped_frames")], [4, 2]);
    // A fifth has waited in the receiver's own buffer.
    for bytes in &sent[..5] {
        assert_eq!(rig.take_frame(), *bytes);
    }
    rig.write("frame_done", 1);
    assert_eq!(
        ["frames_waiting", "good_frames", "failed_frames"].map(|name| rig.read(name)),
        [0, 5, 0]
    );
}

#[test]
fn failed_frames_are_counted_and_can_be_kept_out() {
    let mut rig = Rig::new("fsk check=crc-16/cms");
    let spoilt = Sender { settings: "check=crc-16/arc", ..USUAL };
    rig.write("frames_to_bus", 1);
    rig.receives(spoilt);
    assert_eq!(["frames_waiting", "frame_ok", "level"].map(|name| rig.read(name)), [1, 0, 0]);
    rig.take_frame();
    rig.write("checked_only", 1);
    rig.receives(spoilt);
    rig.receives(USUAL);
    let counts = ["frames_waiting", "frame_ok", "good_frames", "failed_frames"];
    assert_eq!(counts.map(|name| rig.read(name)), [1, 1, 1, 2]);
    assert_eq!(rig.take_frame(), rig.signal(USUAL).bytes);
}

#[test]
fn a_frame_on_its_way_out_keeps_its_output() {
    let mut rig = Rig::new("fsk");
    let signal = rig.signal(USUAL);
    for to_bus in [1, 0] {
        rig.play_until(&signal, signal.end - 100);
        rig.write("frames_to_bus", to_bus);
        assert_eq!(rig.finish().len(), to_bus as usize);
        assert_eq!(rig.read("frames_waiting"), 1 - to_bus);
    }
    assert!(rig.take_frame() == signal.bytes && rig.receives(USUAL));
}

#[test]
fn telemetry_frames_back_to_back_survive_the_mailbox_and_steps_of_the_tuning() {
    for words in [
        "gmsk framing=ccsds length=16",
        "fsk framing=ccsds length=16 reed_solomon=dual derandomise=true",
    ] {
        let mut rig = Rig::new(words);
        let (link, rate) = (rig.core.link().unwrap(), rig.core.sample_rate());
        let channel = Channel { ppm: 0.0, ..Channel::usual(&*rig.core, rate, Some(20.0)) };
        let (mut scene, mut samples) = (Scene::new(&link, channel, 1, 0), Vec::new());
        let frames: Vec<Vec<u8>> = (0..8).map(|_| scene.random_frame(16)).collect();
        let start = scene.send_burst(None, frames.clone(), &mut samples)[0].start as usize;
        let end = samples.len();
        scene.idle(rig.core.flush_samples(), &mut samples);
        let signal = Signal {
            samples: rig.core.inlet().instants(&samples, |_| 0),
            bytes: Vec::new(),
            start,
            end,
        };
        rig.write("frames_to_bus", 1);
        rig.play_until(&signal, start);
        let (mut received, mut steps) = (Vec::new(), 0);
        for _ in 0..(signal.samples.len() - start) / 100 {
            (0..100 * rig.core.clocks_per_sample()).for_each(|_| rig.clock());
            received.extend(irq(&rig).then(|| rig.take_frame()));
            if rig.read("pending") == 0 && received.len() > steps as usize {
                steps += 1;
                rig.set("tune", 5e-4 * link.data_rate() * f64::from(steps));
            }
        }
        assert!(received.starts_with(&frames) && steps > 2, "{words}: {steps}, {}", received.len());
        assert_eq!(rig.read("dropped_frames"), 0);
    }
}
