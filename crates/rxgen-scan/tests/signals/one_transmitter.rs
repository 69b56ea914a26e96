//! One FSK transmitter in noise.

use rand::Rng;

use crate::air::{Air, RATE, Transmitter, USUAL, fsk, summary, symbols};

/// Sends what `make` gives, between as much silence, and returns the sync word and length. Otherwise, what was listed.
fn proposal(
    sender: Transmitter,
    seed: u64,
    make: impl Fn(&mut Air) -> Vec<f64>,
) -> Result<(String, bool, usize), String> {
    let sent = sender.send(&make(&mut Air::new(0, seed)));
    let mut air = Air::new(2 * sent.len() + 3000, seed + 1);
    let start = air.random.random_range(1000..sent.len() + 2000);
    air.add(start, &sent);
    match &air.scan()[..] {
        [signal] if sender.is(signal) => {
            let sync = &fsk(signal).unwrap().sync;
            Ok((sync.word.clone(), sync.has_preamble, sync.length))
        }
        signals => Err(format!("\n{sender:?}, seed {seed}:{}", summary(signals))),
    }
}

fn at_index(index: f64, bt: f64, ebn0_db: f64) -> Transmitter {
    Transmitter { bitrate: (RATE / 4.3 / (index + 1.0)).min(38_400.0), index, bt, ebn0_db, ..USUAL }
}

const SHAPES: [(f64, f64); 12] = [
    (0.3, 0.0),
    (0.32, 0.5),
    (0.5, 0.3),
    (0.5, 0.5),
    (0.7, 0.0),
    (1.0, 0.0),
    (1.0, 0.5),
    (2.0, 0.0),
    (4.5, 0.5),
    (12.0, 0.0),
    (40.0, 0.0),
    (80.0, 0.0),
];

#[test]
fn every_index_gives_its_rate_deviation_sync_word_and_length() {
    let mut faults = String::new();
    for (index, bt) in SHAPES {
        for (seed, ebn0_db) in [(1, 24.0), (2, 40.0), (3, 90.0)] {
            match proposal(at_index(index, bt, ebn0_db), seed, Air::packet) {
                Ok(found) if found == ("2dd4".to_owned(), true, 16) => {}
                Ok(found) => faults += &format!("\n{index} {bt} {ebn0_db}: {found:?}"),
                Err(listed) => faults += &listed,
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
#[ignore = "prints the table in docs/scan.md"]
fn sensitivity() {
    for (index, bt) in SHAPES {
        let found = [12.0, 14.0, 16.0, 18.0, 20.0].map(|ebn0_db| {
            let is_found =
                |n: &u64| proposal(at_index(index, bt, ebn0_db), 7000 + 2 * n, Air::packet).is_ok();
            (0..20).filter(is_found).count()
        });
        println!("index {index}, BT {bt}: {found:?} of 20 at 12, 14, 16, 18 and 20 dB");
    }
}

#[test]
fn few_samples_a_bit_and_many() {
    for (samples_per_bit, index, bt) in [
        (2.0, 0.5, 0.5),
        (2.6, 1.0, 0.0),
        (4.0, 0.32, 0.5),
        (4.0, 2.0, 0.0),
        (8.0, 5.0, 0.0),
        (833.0, 1.0, 0.0),
        (2000.0, 8.0, 0.0),
    ] {
        let offset_hz = if samples_per_bit < 10.0 { 11e3 } else { -234e3 };
        let sender = Transmitter { bitrate: RATE / samples_per_bit, index, bt, offset_hz, ..USUAL };
        assert_eq!(
            proposal(sender, 4, Air::packet).unwrap_or_else(|listed| panic!("{listed}")).0,
            "2dd4",
            "{sender:?}"
        );
    }
}

#[test]
fn the_rate_counts_chips_whatever_leads_in() {
    fn coded(air: &mut Air, zero: &[f64], one: &[f64]) -> Vec<f64> {
        air.data(64).iter().flat_map(|&bit| if bit > 0.0 { one } else { zero }).copied().collect()
    }
    fn manchester(air: &mut Air) -> Vec<f64> {
        coded(air, &[-1.0, 1.0], &[1.0, -1.0])
    }
    type Make = fn(&mut Air) -> Vec<f64>;
    let kinds: [(&str, Make, bool); 9] = [
        ("Manchester", |air| [symbols("55555556"), manchester(air)].concat(), true),
        ("long 0011", |air| [symbols(&"c".repeat(64)), manchester(air)].concat(), false),
        (
            "pulse widths",
            |air| [symbols("e"), coded(air, &[1.0, -1.0, -1.0], &[1.0, 1.0, -1.0])].concat(),
            false,
        ),
        ("1 to 3", |air| coded(air, &[1.0, -1.0, -1.0, -1.0], &[1.0, 1.0, 1.0, -1.0]), false),
        ("no preamble", |air| [symbols("e2c7"), air.data(96)].concat(), false),
        ("bare tone", |air| [vec![-1.0; 1500], air.packet()].concat(), true),
        ("bare carrier", |air| [vec![0.0; 800], air.packet()].concat(), true),
        ("long preamble", |air| [symbols(&"a".repeat(600)), air.packet()].concat(), true),
        (
            "zeros",
            |air| [symbols("aaaaaaaa2dd4"), air.data(24), vec![-1.0; 900], air.data(16)].concat(),
            true,
        ),
    ];
    let mut faults = String::new();
    for (name, make, has_preamble) in kinds {
        for (index, bt) in [(0.5, 0.5), (1.0, 0.0), (4.0, 0.0), (20.0, 0.0)] {
            for (seed, ebn0_db) in [(5, 23.0), (7, 45.0)] {
                match proposal(at_index(index, bt, ebn0_db), seed, make) {
                    Ok(found) if found.1 == has_preamble => {}
                    Ok(found) => faults += &format!("\n{name} {index} {ebn0_db}: {found:?}"),
                    Err(listed) => faults += &format!("\n{name}{listed}"),
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn runs_of_one_tone_may_be_a_fifth_of_a_bit_too_long() {
    let fifths = Transmitter { bitrate: 5.0 * USUAL.bitrate, index: USUAL.index / 5.0, ..USUAL };
    let mut air = Air::new(30_000, 9);
    let parts: Vec<f64> = air.packet().iter().flat_map(|&symbol| [symbol; 5]).collect();
    air.add(
        9000,
        &fifths.send(&parts.windows(2).map(|pair| pair[0].max(pair[1])).collect::<Vec<f64>>()),
    );
    let signals = air.scan();
    assert!(USUAL.is(&signals[0]), "{}", summary(&signals));
}

#[test]
fn pulse_widths_of_4_and_9_ticks_are_three_chips_a_bit() {
    let ticks =
        Transmitter { bitrate: 13.0 / 3.0 * USUAL.bitrate, index: 1.0, ebn0_db: 35.0, ..USUAL };
    let mut air = Air::new(30_000, 10);
    let pulse = |bit: f64| {
        (0..13).map(move |tick| if tick < 4 || tick < 9 && bit > 0.0 { 1.0 } else { -1.0 })
    };
    let sent = ticks.send(&air.data(64).into_iter().flat_map(pulse).collect::<Vec<f64>>());
    air.add(9000, &sent);
    let signals = air.scan();
    assert!(Transmitter { index: 13.0 / 3.0, ..USUAL }.is(&signals[0]), "{}", summary(&signals));
}

#[test]
fn the_snr_is_that_in_the_bandwidth() {
    let mut air = Air::new(40_000, 6);
    let sent = USUAL.send(&air.packet());
    air.add(9000, &sent);
    let signal = &air.scan()[0];
    let expected_db = USUAL.ebn0_db - 10.0 * (USUAL.index + 1.0).log10();
    assert!((signal.snr_db - expected_db).abs() < 1.5, "{signal:?}");
    assert!((signal.bandwidth_hz / (3.0 * USUAL.bitrate) - 1.0).abs() < 0.05);
}

#[test]
fn a_stream_gives_its_frame_marker() {
    let mut air = Air::new(USUAL.length(5000), 8);
    let frames: Vec<f64> =
        (0..11).flat_map(|_| [air.data(480), symbols("c3a5e817")].concat()).collect();
    air.add(0, &USUAL.send(&frames));
    let signals = air.scan();
    let sync = &fsk(&signals[0]).unwrap().sync;
    assert_eq!(
        (signals.len(), sync.word.as_str(), sync.has_preamble, sync.length),
        (1, "c3a5e817", false, 60)
    );
}
