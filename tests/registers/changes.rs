//! A change takes effect between frames.

use super::rig::{Rig, Sender, Signal, USUAL};

/// Instants spread over a transmission, from this share of it on.
fn moments(signal: &Signal, first: f64, count: usize) -> Vec<usize> {
    let share = |n: usize| first + (1.0 - first) * n as f64 / count as f64;
    (0..count)
        .map(|n| signal.start + (share(n) * (signal.end - signal.start) as f64) as usize)
        .collect()
}

#[test]
fn a_tuning_that_is_written_during_a_frame_waits_for_its_end() {
    for (words, away_hz, ebn0_db, first, count) in [
        ("oqpsk", 600e3, 25.0, 0.03, 5),
        ("oqpsk", 600e3, 11.0, 0.3, 4),
        ("ble", 1e6, 25.0, 0.03, 12),
        ("fsk", 25e3, 25.0, 0.03, 8),
        ("fsk", 25e3, 14.0, 0.2, 6),
        ("fsk preamble=any test_preamble=0 sync=1acffc1d", 25e3, 25.0, 0.04, 8),
        ("fsk bitrate=96k deviation=48k length=4 input_rate=2.5M", 800e3, 25.0, 0.2, 2),
        ("ax25", 25e3, 25.0, 0.03, 3),
        ("ais", 18e3, 25.0, 0.03, 2),
        ("gmsk framing=ais", 9e3, 25.0, 0.03, 2),
        ("burst", 7e3, 20.0, 0.1, 2),
    ] {
        let sender = Sender { ebn0_db, ..USUAL };
        let signal = Rig::new(words).signal(sender);
        let mut rig = Rig::new(words);
        for moment in moments(&signal, first, count) {
            rig = Rig::new(words);
            rig.play_until(&signal, moment);
            rig.set("tune", away_hz);
            assert_eq!(rig.finish(), std::slice::from_ref(&signal.bytes), "{words} at {moment}");
        }
        assert!(rig.receives(Sender { shift_hz: away_hz, ..sender }), "{words}");
    }
}

#[test]
fn a_whole_format_changes_between_two_packets() {
    let words = "fsk sync=2dd4c0ffee whitening=pn9 length=10 check=crc-16/cms";
    let settings = "sync=930b51de17 whitening_seed=55 length=6 check=crc:16:8005:1234:0000";
    let writes = [
        ("sync", 0x0b51_de17),
        ("length", 6),
        ("sync_high", 0x93),
        ("whitening_seed", 0x55),
        ("crc_init", 0x1234),
    ];
    let signal = Rig::new(words).signal(USUAL);
    for moment in moments(&signal, 0.03, 10) {
        let mut rig = Rig::new(words);
        rig.play_until(&signal, moment);
        writes.iter().for_each(|(name, word)| rig.write(name, *word));
        assert_eq!([rig.read("pending"), rig.read("length")], [1, 6], "at {moment}");
        assert_eq!(rig.finish(), std::slice::from_ref(&signal.bytes), "at {moment}");
        assert!(
            rig.receives(Sender { settings, ..USUAL }) && rig.read("pending") == 0,
            "at {moment}"
        );
    }
}

#[test]
fn hold_keeps_half_a_sync_word_out_of_force() {
    let (mut rig, other) =
        (Rig::new("fsk sync=2dd4c0ffee"), Sender { settings: "sync=930b51de17", ..USUAL });
    rig.write("hold", 1);
    rig.write("sync", 0x0b51_de17);
    assert!(rig.receives(USUAL));
    rig.write("sync_high", 0x93);
    assert!(rig.receives(USUAL) && rig.read("pending") == 1);
    rig.write("hold", 0);
    assert!(rig.receives(other) && rig.read("pending") == 0);
}

#[test]
fn a_signal_without_frames_holds_a_change_up_only_for_a_while() {
    let mut rig = Rig::new("fsk");
    let signal = rig.signal(Sender { settings: "test_preamble=4096", ..USUAL });
    rig.play_until(&signal, signal.start + 1000);
    rig.write("sync", 0xd391);
    let mut clocks = 0;
    while rig.read("pending") == 1 {
        (0..100).for_each(|_| rig.clock());
        clocks += 104;
    }
    let samples = clocks / rig.core.clocks_per_sample();
    let stated = format!("about {} of", samples.next_power_of_two() / 2);
    assert!(rig.map.table("rx").contains(&stated) && samples < 5000, "{samples}");
}
