//! Noise is not listed, and other signals are not called FSK.

use std::f64::consts::{FRAC_PI_4, TAU};

use num_complex::Complex64;
use rand::Rng;
use rxgen_scan::Modulation;

use crate::air::{Air, RATE, fsk, shaped, summary};

#[test]
fn noise_alone_is_nothing() {
    for length in [0, 1, 127, 128, 300, 5000, 40_000, 1_000_000] {
        assert!(Air::new(length, 1).scan().is_empty(), "{length}");
    }
    let faults: [fn(usize, &[Complex64]) -> Complex64; 6] = [
        |_, _| Complex64::ZERO,
        |_, near| near[0] + 30.0,
        |n, near| near[0] * if n > 70_000 { 3.0 } else { 1.0 },
        |n, near| near[0] * if n % 9001 == 0 { 100.0 } else { 1.0 },
        |_, near| near[0] + 0.4 * near[1],
        |_, near| Complex64::new((near[0].re / 3.0).round(), (near[0].im / 3.0).round()),
    ];
    for (place, fault) in faults.iter().enumerate() {
        let mut air = Air::new(200_000, 2);
        air.samples = air.samples.windows(2).enumerate().map(|(n, near)| fault(n, near)).collect();
        assert!(air.scan().is_empty(), "{place}{}", summary(&air.scan()));
    }
}

#[test]
fn a_carrier_is_one_narrow_line() {
    for db in [-10.0, 20.0, 70.0] {
        let mut air = Air::new(100_000, 3);
        air.add_at(0, &vec![Complex64::ONE; 100_000], -123_456.0, db);
        let signals = air.scan();
        let [carrier] = &signals[..] else { panic!("{db}{}", summary(&signals)) };
        assert!(matches!(carrier.modulation, Modulation::Carrier) && carrier.bandwidth_hz < 500.0);
        assert!((carrier.offset_hz + 123_456.0).abs() < 20.0, "{carrier:?}");
    }
}

fn keyed(chips: &[f64], length: usize) -> Vec<Complex64> {
    chips.iter().flat_map(|&chip| vec![Complex64::from(chip); length]).collect()
}

fn ofdm(air: &mut Air) -> Vec<Complex64> {
    let symbol = |_| {
        let points = air.noise(48);
        let sample = |n: i32| {
            (-24..)
                .zip(&points)
                .map(|(k, z)| z / z.norm() * Complex64::cis(TAU * f64::from(k * n) / 256.0))
                .sum::<Complex64>()
        };
        (-32..256).map(|n| sample(n) / 7.0).collect::<Vec<_>>()
    };
    (0..140).flat_map(symbol).collect()
}

#[test]
fn other_modulations_are_listed_once_and_not_as_fsk() {
    type Make = fn(&mut Air) -> Vec<Complex64>;
    fn pulses(air: &mut Air, bits: usize) -> Vec<f64> {
        air.data(bits).iter().flat_map(|&bit| [1.0, bit.max(0.0), 0.0]).collect()
    }
    let kinds: [(&str, Make); 11] = [
        ("fast OOK", |air| {
            keyed(&air.data(1000).iter().map(|bit| bit.max(0.0)).collect::<Vec<_>>(), 40)
        }),
        ("slow pulses", |air| keyed(&pulses(air, 30), 450)),
        ("repeated pulses", |air| keyed(&pulses(air, 24).repeat(12), 45)),
        ("ASK", |air| {
            keyed(&air.data(400).iter().map(|bit| 0.7 + 0.3 * bit).collect::<Vec<_>>(), 100)
        }),
        ("BPSK", |air| keyed(&air.data(1000), 40)),
        ("shaped BPSK", |air| shaped(&keyed(&air.data(1000), 1), 40)),
        ("QPSK", |air| {
            let point =
                |_| Complex64::cis(2.0 * FRAC_PI_4 * f64::from(air.random.random_range(0..4)));
            shaped(&(0..2000).map(point).collect::<Vec<_>>(), 20)
        }),
        ("OFDM", ofdm),
        ("a tone on FM", |_| {
            (0..40_000)
                .map(|n| Complex64::cis(5.0 * (TAU * 1e3 * f64::from(n) / RATE).sin()))
                .collect()
        }),
        ("two tones on FM", |_| {
            let tone = |n: i32, hz: f64| (TAU * hz * f64::from(n) / RATE).sin();
            (0..40_000).map(|n| Complex64::cis(2.0 * tone(n, 1310.0) + tone(n, 2900.0))).collect()
        }),
        ("chirps", |_| {
            (0..40_000)
                .map(|n| {
                    Complex64::cis(TAU * 0.0625 * (f64::from(n % 1024) - 512.0).powi(2) / 1024.0)
                })
                .collect()
        }),
    ];
    let mut faults = String::new();
    for (name, make) in kinds {
        for (start, length, db) in
            [(20_000, 90_000, 5.0), (20_000, 90_000, 35.0), (0, 38_000, 20.0)]
        {
            let mut air = Air::new(length, 4);
            let sent = make(&mut air);
            air.add_at(start, &sent, 150e3, db);
            let signals = air.scan();
            let is_right = signals.len() == 1
                && fsk(&signals[0]).is_none()
                && (signals[0].offset_hz - 150e3).abs() < 10e3;
            if !is_right {
                faults += &format!("\n{name} from {start} at {db} dB:{}", summary(&signals));
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}
