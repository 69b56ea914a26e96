//! The register `tune`, with and without a front end.

use rxgen_receiver::ReceiverPorts;

use super::rig::{Rig, Sender, USUAL, design};
use crate::harness::Harness;

const PACKETS: &str = "fsk length=8 check=crc-16/cms";

#[test]
fn after_reset_every_output_is_that_of_the_core_without_a_bus_on_every_clock() {
    for (words, shift_hz) in [
        ("oqpsk", 0.0),
        ("cc1101 sync=d391d391d3 sync_errors=2", 0.0),
        ("fsk whitening=ccsds whitening_seed=a1 check=crc-16/mcrf4xx", 0.0),
        ("ble", 0.0),
        ("ais", 0.0),
        ("gmsk framing=ais", 0.0),
        ("burst branches=2", 0.0),
        ("fsk bitrate=96k deviation=48k length=4 input_rate=2.5M input_bits=8", 0.0),
        ("fsk bitrate=96k deviation=48k length=4 input_rate=2.5M tune_hz=-30k", -30e3),
        ("fsk bitrate=96k deviation=48k length=4 input_rate=2.5M tune_hz=0,-500k", -500e3),
    ] {
        let (mut rig, mut plain) = (Rig::new(words), Harness::new(&design(words)));
        let signal = rig.signal(Sender { shift_hz, ebn0_db: 16.0, ..USUAL });
        let mut states = Vec::new();
        let state = |ports: &ReceiverPorts| {
            let flags = [
                &ports.m_axis_tvalid,
                &ports.status_preamble,
                &ports.status_frame,
                &ports.status_busy,
            ];
            (flags.map(|flag| flag.val()), ports.meta_cfo.val(), ports.meta_rssi.val())
        };
        for instant in signal.samples.chunks(rig.core.inlet().words()) {
            plain.feed(instant, |_| rig.core.clocks_per_sample(), |_| true);
            states.push(state(&plain.core));
        }
        rig.play_until(&signal, 0);
        for (instant, want) in states.iter().enumerate() {
            (0..rig.core.clocks_per_sample()).for_each(|_| rig.clock());
            assert_eq!(state(&rig.rtl), *want, "{words}: sample {instant}");
        }
        assert!(rig.packets == plain.packets && rig.finish() == [signal.bytes], "{words}");
    }
}

#[test]
fn tune_moves_every_core_to_a_signal() {
    for (words, built_hz, away_hz) in [
        ("oqpsk", 0.0, -600e3),
        (PACKETS, 0.0, 25e3),
        ("ble", 0.0, 1e6),
        ("burst strobe=true", 0.0, 7e3),
        ("burst payload=4 symbol_rate=100k code=3", 0.0, 70e3),
        ("oqpsk input_rate=12M input_bits=8", 0.0, 4e6),
        (
            "fsk bitrate=96k deviation=48k length=4 check=sum8 input_rate=2.5M tune_hz=600k",
            600e3,
            -900e3,
        ),
    ] {
        let mut rig = Rig::new(words);
        let step_hz = rig.register("tune").scale.unwrap().scale;
        assert!((rig.get("tune") - built_hz).abs() <= step_hz / 2.0, "{words}");
        let [built, away] = [built_hz, away_hz].map(|shift_hz| Sender { shift_hz, ..USUAL });
        assert!(!rig.receives(away) && rig.receives(built), "{words}");
        let (level, offset) = (rig.get("level"), rig.get("offset"));
        rig.set("tune", away_hz);
        rig.settle();
        assert!(rig.receives(away), "{words}");
        let tolerance_hz = 0.02 * rig.core.link().unwrap().data_rate();
        assert!((rig.get("offset") - offset).abs() < tolerance_hz, "{words}");
        assert!((rig.get("level") - level).abs() < 1.0, "{words}: {level}");
        assert!((level + 26.0).abs() < 3.5, "{words}: {level}");
    }
}

#[test]
fn each_channel_has_its_own_tuning() {
    let mut rig = Rig::new(
        "fsk bitrate=96k deviation=48k length=4 check=sum8 input_rate=2.5M tune_hz=-500k,500k",
    );
    rig.write("frames_to_bus", 1);
    rig.set("tune_1", 900e3);
    for (shift_hz, channel) in [(-500e3, Some(0)), (500e3, None), (900e3, Some(1))] {
        let signal = rig.signal(Sender { shift_hz, ..USUAL });
        rig.play_until(&signal, 0);
        rig.finish();
        let got =
            (rig.read("frame_ok") == 1).then(|| (rig.read("frame_channel"), rig.take_frame()));
        assert_eq!(got, channel.map(|channel| (channel, signal.bytes)));
    }
}

#[test]
fn a_dc_that_is_stronger_than_the_signal_follows_the_tuning() {
    let with_dc = Sender { dc: 0.2, ..USUAL };
    let mut rig = Rig::new(
        "fsk bitrate=96k deviation=48k length=8 check=crc-16/cms input_rate=2.5M tune_hz=20k",
    );
    for shift_hz in [-50e3, 700e3, 41e3] {
        rig.set("tune", shift_hz);
        assert!(rig.receives(Sender { shift_hz, ..with_dc }), "{shift_hz}");
    }
    // What was learnt at the centre must not be taken from another channel.
    let mut rig =
        Rig::new("fsk bitrate=96k deviation=48k length=8 check=crc-16/cms input_rate=2.5M");
    for shift_hz in [0.0, 700e3, 0.0] {
        rig.set("tune", shift_hz);
        assert!(rig.receives(Sender { shift_hz, ..with_dc }), "{shift_hz}");
    }
}
