//! The promised figures, on few frames. `make bench` measures them closely.

use serde_json::Value;

use crate::support::{Workspace, number};

fn points(options: &str) -> Vec<Value> {
    let results = Workspace::new().json(&format!("sweep oqpsk --set profile=partial {options}"));
    results[0]["points"].as_array().unwrap().clone()
}

#[test]
fn under_one_percent_is_lost_at_the_published_ebn0() {
    for size in ["--octets 20 --ebn0 11.5 --frames 800", "--octets 127 --ebn0 13.7 --frames 200"] {
        for offsets in ["within", "either"] {
            let point =
                &points(&format!("--engine verilog {size} --ppm 80 --offsets {offsets}"))[0];
            assert!(number(&point["per"]) <= 0.005 && point["wrong"] == 0, "{point}");
        }
    }
}

#[test]
fn the_coherent_default_is_within_a_decibel_of_the_bound() {
    for (size, most) in
        [("--ebn0 7.7 --frames 1500", 0.007), ("--ebn0 8.55 --octets 127 --frames 300", 0.01)]
    {
        for point in points(&format!("--set profile=coherent {size}")) {
            assert!(
                number(&point["per"]) <= most && number(&point["cfo_rms_hz"]) < 1000.0,
                "{point}"
            );
        }
    }
    for count in [16, 32] {
        let options = format!(
            "--set profile=coherent --set correlators={count} --ebn0 15 --frames 50 --offsets either"
        );
        assert!(points(&options).iter().all(|point| point["lost"] == 0));
    }
}

/// So short a frame is lost mostly with its preamble. An ideal receiver loses 0.12 % of them.
#[test]
fn the_coherent_default_finds_weak_preambles_at_both_edges_of_the_offset_range() {
    let options = "--engine verilog --octets 3 --ebn0 7 --ppm -80,80 --frames 4000";
    let points = points(&format!("--set profile=coherent {options}"));
    let lost: Vec<f64> = points.iter().map(|point| number(&point["lost"])).collect();
    assert!(lost[0].max(lost[1]) <= 44.0 && lost[0] + lost[1] <= 68.0, "{lost:?}");
}

#[test]
fn the_offset_estimate_is_within_five_ppm() {
    let point = &points("--engine verilog --ebn0 15 --octets 5 --frames 400")[0];
    assert!(number(&point["cfo_rms_hz"]) < 5e-6 * 2.405e9, "{point}");
}

#[test]
fn the_verilog_is_within_three_tenths_of_a_decibel_of_the_model() {
    let per = |options: &str| number(&points(&format!("{options} --frames 1500"))[0]["per"]);
    assert!(per("--engine verilog --ebn0 9") < per("--engine model --ebn0 8.7"));
}

#[test]
fn the_other_settings_work_at_the_edge_of_the_offset_range() {
    for setting in ["correlators=8", "correlators=32", "chip_tracking=false"] {
        let options =
            format!("--engine verilog,model --set {setting} --octets 127 --ebn0 14 --frames 60");
        for point in points(&format!("{options} --ppm 80 --offsets either")) {
            assert_eq!(point["lost"], 0, "{setting}: {point}");
        }
    }
}
