//! Steps in frequency, and bursts that follow closely.

use rxgen_lab::engine::EngineKind;

use crate::gmsk::passes::{Pass, Tally};
use crate::support::{Workspace, number};

fn passes() -> [Pass; 2] {
    [EngineKind::Model, EngineKind::Verilog].map(|engine| Pass {
        engine,
        ebn0_db: 12.0,
        length: 60,
        seed: 2,
    })
}

#[test]
fn a_step_costs_at_most_two_frames_and_fails_what_it_damages() {
    for pass in passes() {
        assert_eq!(pass.with_steps(0.0, 0.0, 8), Tally::default(), "{pass:?}");
        for (base_hz, step_hz) in [(0.0, 20.0), (0.0, -30.0), (-150.0, 300.0), (480.0, 300.0)] {
            let Tally { spent, lost, wrong } = pass.with_steps(base_hz, step_hz, 8);
            assert!(
                spent >= 4 && (lost, wrong) == (0, 0),
                "{pass:?}, {step_hz}: {spent}, {lost}, {wrong}"
            );
        }
    }
}

#[test]
fn bursts_with_their_own_offsets_are_received_after_any_gap() {
    for pass in passes() {
        for gap_bits in [0, 300, 1100] {
            assert_eq!(
                pass.in_bursts(gap_bits, None, 20),
                Tally::default(),
                "{pass:?}, {gap_bits}"
            );
        }
        // Equal idle bits look almost the same a quarter turn off.
        let tally = pass.in_bursts(300, Some(0), 20);
        assert!(tally.lost <= 3, "{pass:?}: {tally:?}");
    }
}

#[test]
fn a_frame_shorter_than_the_look_ahead_has_its_own_level() {
    let (workspace, core) = (Workspace::new(), "gmsk --set framing=ccsds --set length=5");
    for level in [0.0, -50.0] {
        workspace.run(&format!("signal {core} --out a_38.4k.cs16 --level {level} --frames 3"));
        for engine in ["model", "verilog"] {
            let frames = workspace.json(&format!("decode {core} a_38.4k.cs16 --engine {engine}"));
            let is_right =
                |frame: &&serde_json::Value| (number(&frame["rssi_dbfs"]) - level).abs() < 1.0;
            assert_eq!(frames.iter().filter(is_right).count(), 3, "{engine}: {frames:?}");
        }
    }
}

#[test]
fn a_coded_stream_is_received_near_the_limit() {
    let sweep = "sweep ccsds --burst 20 --frames 40 --offsets either --ebn0 2.7";
    for point in Workspace::new().json(sweep)[0]["points"].as_array().unwrap() {
        assert!(number(&point["lost"]) <= 1.0 && point["wrong"] == 0, "{point}");
    }
}
