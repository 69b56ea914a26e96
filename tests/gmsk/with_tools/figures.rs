//! The promised figures, on few bits. `make bench` measures them closely.

use serde_json::Value;

use crate::support::{Workspace, number};

fn points(options: &str) -> Vec<Value> {
    let results = Workspace::new().json(&format!("sweep gmsk --engine verilog,model {options}"));
    results[0]["points"].as_array().unwrap().clone()
}

#[track_caller]
fn assert_loss(options: &str, most_db: f64) {
    for point in points(&format!("{options} --frames 2")) {
        assert!(
            point["locked_runs"] == 2
                && point["slips"] == 0
                && number(&point["loss_db"]) <= most_db,
            "{options}: {point}"
        );
    }
}

#[test]
fn the_loss_against_bpsk_is_small() {
    let channel = "--ebn0 0,4 --bits 40000 --ppm 100 --offsets either --ramp 0.92";
    assert_loss(channel, 0.4);
    for setting in ["bt=0.3", "bt=0.25", "samples_per_bit=2"] {
        assert_loss(&format!("{channel} --set {setting}"), 0.8);
    }
}

#[test]
fn other_settings_keep_the_loss_small() {
    for settings in [
        "samples_per_bit=8 --set passes=1 --set precoding=none",
        "block=8 --set passes=4 --set bt=1",
        "block=128",
    ] {
        assert_loss(&format!("--ebn0 4 --bits 30000 --set {settings}"), 0.6);
    }
}

#[test]
fn a_low_orbit_pass_is_followed() {
    assert_loss("--ebn0 7 --bits 96000 --ppm -100 --ramp 100", 0.6);
}

#[test]
fn it_locks_from_cold() {
    for point in points("--ebn0 0,7 --bits 4000 --frames 20") {
        assert!(
            point["locked_runs"] == 20 && number(&point["slowest_lock_bits"]) <= 3000.0,
            "{point}"
        );
    }
}

#[test]
fn ais_survives_offset_and_a_wrong_index() {
    for point in points("--set framing=ais --ebn0 10,25 --frames 200 --offsets either") {
        let most = if point["ebn0_db"] == 10.0 { 0.15 } else { 0.01 };
        assert!(number(&point["per"]) <= most && point["wrong"] == 0, "{point}");
    }
}
