//! What real devices do, on the emitted Verilog and on the model. `make bench` measures it closely.

use rxgen_lab::engine::EngineKind;

use crate::fsk_devices::{
    AFTER_A_TONE, BACK_TO_BACK, BEACON, Device, LONG_RUN, OVERDRIVEN, PAIRS, SINGLE_FLAG, SUDDEN,
    USUAL,
};
use crate::support::{Case, Workspace, device_cases, fsk_packets_found};

/// At each index and Eb/N0, at most 1 % of `count` packets may be lost, or one of few.
#[track_caller]
fn assert_received(device: Device, count: usize, points: &[(f64, f64)]) {
    for &(index, ebn0_db) in points {
        for engine in [EngineKind::Verilog, EngineKind::Model] {
            let lost = Device { index, ..device }.lost(engine, ebn0_db, count, 3);
            assert!(
                lost <= (count / 100).max(1),
                "{engine:?} loses {lost} at index {index} and {ebn0_db} dB"
            );
        }
    }
}

#[test]
fn sequences_are_detected_far_under_the_limit_for_single_bits() {
    assert_received(USUAL, 400, &[(0.5, 10.5), (0.7, 10.0)]);
    assert_received(Device { bt: Some(0.5), ..USUAL }, 400, &[(0.5, 10.5), (0.32, 14.0)]);
}

#[test]
fn distant_tones_are_pulled_in_from_a_wrong_deviation() {
    assert_received(Device { tolerance: 0.1, ..USUAL }, 40, &[(16.0, 15.0), (80.0, 17.0)]);
}

#[test]
fn a_carrier_may_run_straight_into_eight_bits_of_preamble() {
    let points = [(0.5, 18.0), (1.0, 16.0), (4.0, 16.0), (16.0, 18.0)];
    assert_received(Device { bt: Some(0.5), ..BEACON }, 60, &points[..1]);
    assert_received(BEACON, 60, &points);
}

#[test]
fn the_sync_word_may_stand_anywhere() {
    for device in [SUDDEN, AFTER_A_TONE, PAIRS] {
        assert_received(device, 60, &[(0.5, 18.0), (4.0, 16.0)]);
    }
    assert_received(BACK_TO_BACK, 60, &[(4.0, 16.0)]);
}

#[test]
fn a_thousand_equal_bits_are_counted() {
    assert_received(LONG_RUN, 40, &[(0.5, 13.0), (1.0, 14.5), (4.0, 14.5), (4.0, 28.0)]);
}

#[test]
fn g3ruh_needs_only_one_flag_and_bears_overdrive() {
    for device in [SINGLE_FLAG, OVERDRIVEN] {
        assert_received(device, 60, &[(2.0 / 3.0, 18.0), (2.0, 18.0), (4.0, 18.0)]);
    }
}

/// The benchmark does the same on the Verilog.
#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn every_recorded_device_is_read() {
    let workspace = Workspace::new();
    let is_missed = |case: &&Case| {
        let packets = case.decode(&workspace, "decode fsk --engine model").lines();
        fsk_packets_found(case, &packets) < case.expected().len()
    };
    let cases = device_cases().unwrap();
    let missed: Vec<_> = cases.iter().filter(is_missed).map(|case| &case.path).collect();
    assert!(cases.len() >= 26 && missed.is_empty(), "{missed:?}");
}
