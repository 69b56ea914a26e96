//! Several transmitters, and what a radio adds.

use num_complex::Complex64;

use crate::air::{Air, Transmitter, USUAL, summary};

#[track_caller]
fn assert_lists(air: &Air, senders: &[Transmitter]) {
    let signals = air.scan();
    let are_all_there = senders.iter().all(|sender| signals.iter().any(|signal| sender.is(signal)));
    assert!(signals.len() == senders.len() && are_all_there, "{senders:?}{}", summary(&signals));
    assert!(signals.is_sorted_by(|a, b| a.snr_db >= b.snr_db));
}

fn scene(length: usize, packets: &[(usize, Transmitter)]) -> Air {
    let mut air = Air::new(length, 1);
    for (start, sender) in packets {
        let sent = sender.send(&air.packet());
        air.add(*start, &sent);
    }
    air
}

#[test]
fn two_at_once_are_two() {
    let slow = Transmitter { bitrate: 2400.0, index: 1.0, ..USUAL };
    let wide = Transmitter { bitrate: 4000.0, index: 20.0, ..USUAL };
    for (first, second, delay) in [
        (USUAL, Transmitter { offset_hz: -30e3, ..USUAL }, 0),
        (USUAL, Transmitter { offset_hz: -70e3, ..USUAL }, 3000),
        (Transmitter { ebn0_db: 48.0, ..USUAL }, Transmitter { offset_hz: -300e3, ..USUAL }, 0),
        (slow, Transmitter { offset_hz: 82.5e3, ebn0_db: 24.0, ..slow }, 5000),
        (wide, Transmitter { offset_hz: -150e3, ..wide }, 0),
        (wide, Transmitter { offset_hz: -150e3, ..USUAL }, 15_000),
    ] {
        assert_lists(
            &scene(120_000, &[(20_000, first), (20_000 + delay, second)]),
            &[first, second],
        );
    }
}

#[test]
fn two_in_turn_on_one_channel_are_two_and_repeats_are_one() {
    for other in [
        Transmitter { bitrate: 9600.0, ebn0_db: 22.0, ..USUAL },
        Transmitter { offset_hz: 66e3, ..USUAL },
    ] {
        let packets: Vec<_> = (0..6).map(|n| (5000 + 25_000 * n, [USUAL, other][n % 2])).collect();
        let air = scene(160_000, &packets);
        assert_lists(&air, &[USUAL, other]);
        assert!(air.scan().iter().all(|signal| signal.bursts.len() == 3));
    }
}

#[test]
fn dc_clipping_and_a_mirror_image_are_not_signals() {
    for sender in [
        USUAL,
        Transmitter { offset_hz: 3e3, ..USUAL },
        Transmitter { bitrate: 4000.0, index: 20.0, ..USUAL },
    ] {
        let sender = Transmitter { ebn0_db: 55.0, ..sender };
        let clean = scene(90_000, &[(20_000, sender)]);
        let limit = clean.samples[21_000].norm() / 3.0;
        let faults: [&dyn Fn(Complex64) -> Complex64; 3] = [
            &|z| z + Complex64::new(5.0 * limit, -limit),
            &|z| Complex64::new(z.re.clamp(-limit, limit), z.im.clamp(-limit, limit)),
            &|z| z + 0.08 * z.conj(),
        ];
        for fault in faults {
            let samples = clean.samples.iter().copied().map(fault).collect();
            assert_lists(&Air { samples, ..Air::new(0, 0) }, &[sender]);
        }
    }
}

#[test]
fn a_packet_is_found_beside_a_carrier_that_has_more_energy() {
    for (sender, carrier_hz) in [
        (USUAL, -200e3),
        (Transmitter { bitrate: 4000.0, index: 30.0, ebn0_db: 34.0, ..USUAL }, 75e3),
    ] {
        let mut air = scene(300_000, &[(120_000, sender)]);
        air.add_at(0, &vec![Complex64::ONE; 300_000], carrier_hz, 4.0);
        let signals = air.scan();
        assert!(
            signals.len() == 2 && signals.iter().any(|signal| sender.is(signal)),
            "{}",
            summary(&signals)
        );
    }
}

#[test]
fn short_bursts_in_a_long_recording_count_once_also_where_windows_meet() {
    let starts = [3_666_000, 4_190_000, 5_000_000];
    let signals = scene(5_200_000, &starts.map(|start| (start, USUAL))).scan();
    assert!(signals.len() == 1 && USUAL.is(&signals[0]), "{}", summary(&signals));
    let found: Vec<u64> =
        signals[0].bursts.iter().map(|burst| (burst.start + 500) / 1000 * 1000).collect();
    assert_eq!(found, starts.map(|start| start as u64));
}

#[test]
fn the_scale_does_not_matter_nor_does_a_lack_of_noise() {
    for scale in [1e-60, 1e90] {
        let mut air = scene(30_000, &[(9000, USUAL)]);
        air.samples.iter_mut().for_each(|sample| *sample *= scale);
        assert_lists(&air, &[USUAL]);
    }
    for (length, start) in [(90_000, 60_000), (USUAL.length(176), 0)] {
        let mut air = Air { samples: vec![Complex64::ZERO; length], ..Air::new(0, 2) };
        let sent = USUAL.send(&air.packet());
        air.add(start, &sent);
        assert_lists(&air, &[USUAL]);
    }
}
