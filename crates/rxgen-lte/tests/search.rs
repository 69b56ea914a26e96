//! The cell search, on what the air and cheap receivers do to a downlink.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use rxgen_lte::downlink::{Duplex, FRAME_SAMPLES, RATE};
use rxgen_lte::{Cell, Station, find_cells};

const FRAMES: usize = 5;

fn station(cell_id: usize, duplex: Duplex, ports: usize, amplitude: f64) -> Station {
    let gains =
        (0..ports).map(|port| Complex64::from_polar(amplitude, 2.0 * (port + cell_id) as f64));
    Station { cell_id, extended_prefix: false, duplex, gains: gains.collect(), busy: true }
}

/// Stations with the samples by which each is late, at one offset, in noise of unit power.
fn air(stations: &[(Station, usize)], hz: f64) -> Vec<Complex64> {
    let mut random = StdRng::seed_from_u64(3);
    let mut noise = || {
        Complex64::from_polar((-random.random::<f64>().ln()).sqrt(), random.random_range(0.0..TAU))
    };
    let mut samples: Vec<Complex64> = (0..FRAMES * FRAME_SAMPLES).map(|_| noise()).collect();
    for (station, delay) in stations {
        let sent = (0..=FRAMES).flat_map(|number| station.frame(number, &mut random));
        for (n, (sum, sample)) in
            samples.iter_mut().zip(sent.skip(FRAME_SAMPLES - delay)).enumerate()
        {
            *sum += sample * Complex64::cis(TAU * hz / RATE * n as f64);
        }
    }
    samples
}

fn confirmed(samples: &[Complex64]) -> Vec<Cell> {
    find_cells(samples).into_iter().filter(|cell| cell.message.is_some()).collect()
}

#[test]
fn every_duplex_prefix_and_number_of_ports_is_found_to_the_ends_of_the_range() {
    for (id, duplex, extended_prefix, ports, hz, delay) in [
        (503, Duplex::Fdd, false, 4, 150e3, 1),
        (0, Duplex::Fdd, true, 1, -72_400.0, 9000),
        (301, Duplex::Tdd, false, 1, -150e3, 19_000),
        (167, Duplex::Tdd, true, 4, 2450.0, 12_345),
    ] {
        let station = Station { extended_prefix, ..station(id, duplex, ports, 1.0) };
        let cells = find_cells(&air(&[(station, delay)], hz));
        let [cell] = cells[..] else { panic!("{cells:?}") };
        let timing = cell.timing;
        assert_eq!((cell.id, cell.ports, timing.duplex), (id, ports, duplex));
        assert_eq!(timing.numerology.extended_prefix, extended_prefix);
        assert_eq!(cell.message.and_then(|message| message.resource_blocks()), Some(6));
        assert!(
            (timing.hz - hz).abs() < 30.0 && (timing.frame_start(1) - delay as f64).abs() < 1.0,
            "{cell:?}"
        );
        assert_eq!(cell.skipped_subframes, if duplex == Duplex::Tdd { 0b01_1100_1110 } else { 0 });
    }
}

#[test]
fn neighbours_are_found_strongest_first_also_with_the_same_timing_and_primary_signal() {
    let tdd = |id, ports, amplitude| station(id, Duplex::Tdd, ports, amplitude);
    let cells = confirmed(&air(
        &[(tdd(30, 2, 10.0), 500), (tdd(333, 4, 6.0), 501), (tdd(31, 1, 5.0), 7000)],
        -41e3,
    ));
    let found: Vec<(usize, usize)> = cells.iter().map(|cell| (cell.id, cell.ports)).collect();
    assert_eq!(found, [(30, 2), (333, 4), (31, 1)]);
}

#[test]
fn a_weak_cell_is_found_under_dc_flicker_noise_and_a_tone() {
    let mut samples = air(&[(station(86, Duplex::Fdd, 2, 0.5), 4000)], -44e3);
    let (mut random, mut flicker) = (StdRng::seed_from_u64(4), Complex64::ZERO);
    for (n, sample) in samples.iter_mut().enumerate() {
        flicker = 0.98 * flicker + Complex64::from_polar(0.4, random.random_range(0.0..TAU));
        *sample += flicker + 20.0 + Complex64::from_polar(3.0, 0.7 * n as f64);
    }
    let cells = confirmed(&samples);
    assert!(matches!(cells[..], [Cell { id: 86, ports: 2, .. }]), "{cells:?}");
}

/// The ports of such a cell would look like one.
#[test]
fn the_crc_tells_of_a_port_that_cannot_be_heard() {
    let mut station = station(150, Duplex::Fdd, 2, 3.0);
    station.gains[1] = Complex64::ZERO;
    assert!(matches!(
        confirmed(&air(&[(station, 77)], 300.0))[..],
        [Cell { id: 150, ports: 2, .. }]
    ));
}

#[test]
fn noise_silence_and_a_mirrored_cell_give_nothing() {
    let mirrored =
        air(&[(station(29, Duplex::Tdd, 2, 5.0), 77)], 9e3).into_iter().map(|z| z.conj());
    for samples in [air(&[], 0.0), vec![Complex64::ZERO; FRAME_SAMPLES], mirrored.collect()] {
        assert!(find_cells(&samples).is_empty());
    }
}
