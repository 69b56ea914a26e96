//! The top module. `tests/ofdm.rs` at the root compares it with the model, and replays it.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rxgen_hdl::Simulator;
use rxgen_ofdm::rtl::OffsetEstimator;
use rxgen_ofdm::{Method, References, Side, TURN, UNIT};
use rxgen_receiver::{Core, port_word};

use crate::support::{method, nearest};

#[test]
fn a_turned_constellation_is_measured_after_the_stated_latency() {
    let method = Method { candidates: 16, max_offset_hz: 3500.0, ..method(8) };
    let mut core = Simulator::new(OffsetEstimator::new(method));
    core.m_axis_tready.next = true;
    for (references, hz, candidates) in [
        (References::Unused, -1100.0, method.candidates),
        (References::Extend, 2900.0, method.candidates),
        (References::Candidates, -2600.0, method.reference_candidates()),
    ] {
        let reference_phase = (hz * method.reference_seconds * TURN) as i64 as u16;
        let side = Side { references, reference_phase, ..Side::default() };
        core.s_axis_tuser[0].next = side.word().into();
        for n in 0..method.block {
            let turns = 0.125 + 0.25 * n as f64 + hz * method.spacing_seconds;
            let symbol = nearest(Complex64::from_polar(UNIT, TAU * turns));
            core.s_axis_tdata[0].next = port_word([symbol.re as i16, symbol.im as i16]).into();
            core.s_axis_tvalid.next = true;
            core.clock();
        }
        core.s_axis_tvalid.next = false;
        let ends_packet =
            |core: &OffsetEstimator| core.m_axis_tvalid.val() && core.m_axis_tlast.val();
        for _ in 1..OffsetEstimator::latency(method, candidates) {
            assert!(!ends_packet(&core));
            core.clock();
        }
        assert!(ends_packet(&core) && !core.m_axis_tuser.val());
        let measured = method.meta_scales().cfo.apply(core.meta_cfo.val());
        assert!((measured - hz).abs() < 15.0, "{hz}: {measured}");
    }
}

#[test]
fn the_default_pace_and_level_scale_are_those_of_the_manifest() {
    let method = method(144);
    assert_eq!(OffsetEstimator::latency(method, method.candidates), 11_825);
    assert_eq!(OffsetEstimator::clocks_per_block(method), 11_988);
    assert_eq!(method.clocks_per_sample(), 84);
    let level = method.meta_scales().rssi;
    assert_eq!((level.scale, level.offset), (0.7526, -109.42));
}

#[test]
fn no_port_speaks_of_a_preamble_a_check_or_a_frame() {
    for port in rxgen_hdl::ports(&OffsetEstimator::new(method(8))) {
        let text = &port.description;
        assert!(!text.is_empty(), "{}", port.name);
        assert!(!["preamble", "check", "frame"].iter().any(|word| text.contains(word)), "{text}");
    }
}
