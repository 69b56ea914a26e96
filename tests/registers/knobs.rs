//! Each writable register acts, on a signal.

use super::rig::{Rig, Sender, USUAL, design};
use crate::harness::Harness;

/// The receiver misses a transmitter with other `settings`, until its registers say the same.
fn assert_follows(words: &str, settings: &str, writes: &[(&str, u32)]) {
    let (mut rig, other) = (Rig::new(words), Sender { settings, ..USUAL });
    assert!(!rig.receives(other), "{words}, {settings}");
    writes.iter().for_each(|(name, word)| rig.write(name, *word));
    rig.settle();
    assert!(rig.receives(other), "{words}, {settings}");
}

#[test]
fn a_packet_format_follows_its_registers() {
    let counted = "fsk length_at=0 length_plus=3 length=12 check=crc-16/cms";
    assert_follows("fsk", "sync=d391", &[("sync", 0xd391)]);
    assert_follows("fsk sync=2dd4c0ffee", "sync=93d4c0ffee", &[("sync_high", 0x93)]);
    assert_follows("fsk sync=1acffc1d sync_errors=1", "sync=1acefc0c", &[("sync_errors", 3)]);
    assert_follows("fsk check=xor8", "length=5", &[("length", 5)]);
    assert_follows("fsk check=xor8", "length=70", &[("length", 70)]);
    assert_follows(counted, "length_at=2", &[("length_at", 2)]);
    assert_follows(counted, "length_plus=-2", &[("length_plus", -2_i32 as u32)]);
    assert_follows("fsk whitening=pn9", "whitening_seed=10b", &[("whitening_seed", 0x10b)]);
    assert_follows("fsk whitening=ccsds", "whitening_seed=c1", &[("whitening_seed", 0xc1)]);
    assert_follows("fsk check=crc-16/cms", "check=crc:16:8005:1d0f:0000", &[("crc_init", 0x1d0f)]);
    let reflected = "check=crc:32:04c11db7:12345678:ffffffff:reflected";
    assert_follows("fsk check=crc-32/iso-hdlc", reflected, &[("crc_init", 0x1234_5678)]);
    assert_follows("fsk framing=ccsds length=8", "length=20", &[("length", 20)]);
    assert_follows("gmsk framing=ccsds length=8", "length=20", &[("length", 20)]);
}

#[test]
fn bluetooth_follows_a_connection() {
    assert_follows("ble", "channel=0", &[("channel", 0)]);
    assert_follows("ble channel=5", "channel=39", &[("channel", 63)]);
    assert_follows("ble", "access_address=50654c17", &[("access_address", 0x5065_4c17)]);
    assert_follows("ble", "crc_init=000000", &[("crc_init", 0)]);

    // Each channel of a front end has an index of its own.
    let mut rig = Rig::new("ble channel=5 input_rate=8M tune_hz=0,2M");
    assert_eq!([rig.read("channel"), rig.read("channel_1")], [5, 6]);
    rig.set("tune_1", -2e6);
    rig.write("channel_1", 4);
    assert!(
        rig.receives(Sender { settings: "channel=4", shift_hz: -2e6, ..USUAL })
            && rig.receives(USUAL)
    );
}

#[test]
fn a_length_byte_is_held_to_the_register_length() {
    let mut rig = Rig::new("fsk length_at=1 length_plus=4 length=12 check=crc-16/cms");
    let long = Sender { settings: "length=40", octets: Some(40), ..USUAL };
    for (most, passes) in [(39, false), (40, true), (1, false), (0, false), (255, true)] {
        rig.write("length", most);
        assert_eq!(rig.receives(long), passes, "{most}");
    }
    assert_eq!([rig.read("good_frames"), rig.read("failed_frames")], [2, 3]);
}

#[test]
fn a_high_threshold_makes_every_core_deaf() {
    for words in
        ["oqpsk", "oqpsk profile=partial", "ble", "fsk", "ais", "gmsk framing=ais", "burst"]
    {
        let mut rig = Rig::new(words);
        let usual = rig.read("threshold");
        rig.write("threshold", u32::MAX);
        assert!(!rig.receives(USUAL), "{words}");
        rig.write("threshold", usual);
        rig.settle();
        assert!(rig.receives(USUAL), "{words}");
    }
}

#[test]
fn a_register_does_what_its_setting_does() {
    for (words, register, setting, value) in [
        ("oqpsk", "threshold", "threshold", 0.4),
        ("oqpsk", "cca_threshold", "cca_threshold_dbfs", -30.0),
        ("gmsk framing=ais", "carrier_bandwidth", "carrier_bandwidth_hz", 150.0),
        ("gmsk framing=ais", "timing_bandwidth", "timing_bandwidth_hz", 200.0),
    ] {
        let mut rig = Rig::new(words);
        let signal = rig.signal(Sender { ebn0_db: 14.0, ..USUAL });
        let clocks = rig.core.clocks_per_sample();
        let view = |ports: &rxgen_receiver::ReceiverPorts| {
            let loops =
                ports.monitor.as_ref().map(|monitor| [monitor.phase.val(), monitor.timing.val()]);
            (ports.status_preamble.val(), ports.assessments.first().map(|busy| busy.val()), loops)
        };
        let built = |words: &str| -> Vec<_> {
            let mut plain = Harness::new(&design(words));
            let after = |sample: &[_]| {
                plain.feed(sample, |_| clocks, |_| true);
                view(&plain.core)
            };
            signal.samples.chunks(1).map(after).collect()
        };
        rig.set(register, value);
        assert_eq!(rig.read("pending"), 0);
        rig.play_until(&signal, 0);
        let after = |_| {
            (0..clocks).for_each(|_| rig.clock());
            view(&rig.rtl)
        };
        let seen: Vec<_> = signal.samples.iter().map(after).collect();
        assert!(
            seen == built(&format!("{words} {setting}={value}")) && seen != built(words),
            "{register}"
        );
    }
}

#[test]
fn a_further_input_overrides_its_register_unless_it_is_zero() {
    let mut rig = Rig::new("oqpsk");
    let signal = rig.signal(USUAL);
    rig.set("cca_threshold", -10.0);
    for (port, is_busy) in [(0, false), (1, true)] {
        rig.rtl.controls[0].next = port;
        rig.play_until(&signal, signal.end - 1);
        assert_eq!(rig.rtl.assessments[0].val(), is_busy);
        assert!((rig.get("energy") + 26.0).abs() < 2.0 && rig.read("busy") == 1);
        assert!((rig.get("level_now") + 26.0).abs() < 2.0);
        rig.finish();
    }
}

#[test]
fn soft_bits_take_a_change_at_once_and_show_the_offset() {
    let mut rig = Rig::new("gmsk");
    let shift_hz = 0.02 * rig.core.link().unwrap().data_rate();
    let signal = rig.signal(Sender { shift_hz: 11.0 * shift_hz, octets: Some(300), ..USUAL });
    rig.play_until(&signal, signal.start);
    rig.set("tune", 10.0 * shift_hz);
    assert_eq!(rig.read("pending"), 0);
    (0..(signal.end - signal.start) * rig.core.clocks_per_sample() * 9 / 10)
        .for_each(|_| rig.clock());
    assert!(
        (rig.get("offset") / shift_hz - 1.0).abs() < 0.05 && (rig.get("level") + 26.0).abs() < 2.0
    );
    assert_eq!(rig.read("dropped_bits"), 0);
}
