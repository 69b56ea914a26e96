//! The release's manifests, sweep results and shards, and settings files, load whole.

use std::fs;

use serde_json::{Value, json};

use super::fixtures;
use super::promises::{
    assert_fields_kept, assert_pace_kept, assert_ports_kept, assert_values_kept, emit, ports,
};
use crate::support::{Workspace, number};

const SWEEPS: [(&str, &str); 5] = [
    ("frames", "oqpsk_rx"),
    ("fading", "burst_rx"),
    ("crystals", "fsk_rx"),
    ("bits", "gmsk_rx"),
    ("offsets", "ofdm_cfo"),
];

/// The manifest that results from these bytes as `--config`. It must hold the settings of `stored`.
fn configured(bytes: &[u8], stored: &Value, module: &str) -> Value {
    let (workspace, name) = (Workspace::new(), stored["name"].as_str().unwrap());
    fs::write(workspace.path("stored.json"), bytes).unwrap();
    let manifest = emit(&workspace, &format!("{name} --config stored.json"), module);
    assert_values_kept(&stored["settings"], &manifest["settings"], name);
    manifest
}

#[test]
fn manifests_make_the_same_modules() {
    let files = fixtures::names_in("manifests");
    assert_eq!(files.len(), 10);
    for file in files {
        let stored = fixtures::json(&file);
        let module = stored["module"].as_str().unwrap();
        let manifest = configured(fixtures::text(&file).as_bytes(), &stored, module);
        assert_fields_kept(&stored, &manifest, &file);
        assert_ports_kept(&ports(&stored), &manifest, &file);
        if let Some(clocks) = stored["clocks_per_sample"].as_u64() {
            assert_pace_kept(number(&stored["sample_rate"]), clocks, &manifest, &file);
        }
        // A port's step is part of its meaning. Its offset is a calibration, which may improve.
        for group in ["meta", "scales"] {
            for (port, scale) in stored[group].as_object().into_iter().flatten() {
                let step = json!({"unit": scale["unit"], "scale": scale["scale"]});
                assert_values_kept(&step, &manifest[group][port], &format!("{file}: {port}"));
            }
        }
    }
}

#[test]
fn settings_files_load_in_every_form() {
    let stored = fixtures::json("manifests/fsk_rx.json");
    let plain = stored["settings"].to_string();
    let with_schema = plain.replacen('{', r#"{"$schema": "fsk.schema.json", "#, 1);
    let marked = format!("\u{feff}{plain}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
    let forms: [Vec<u8>; 6] = [
        plain.into(),
        with_schema.into(),
        marked.clone().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        br#"{"sync": "0x00D4", "deviation": "20k", "length": 16.0, "bitrate": "9600"}"#.into(),
    ];
    for bytes in forms {
        configured(&bytes, &stored, "fsk_rx");
    }
}

#[test]
fn sweep_results_and_shards_give_their_settings() {
    for (sweep, module) in SWEEPS {
        for part in ["whole", "1"] {
            let file = format!("sweeps/{sweep}-{part}.json");
            configured(fixtures::text(&file).as_bytes(), &fixtures::json(&file), module);
        }
    }
}

/// What was measured. The theory beside it may improve.
fn measured(mut result: Value) -> Value {
    const FROM_THEORY: [&str; 5] = ["theory", "theory_per", "theory_ber", "loss_db", "bound_hz"];
    if let Some(fields) = result.as_object_mut() {
        fields.retain(|key, _| !FROM_THEORY.contains(&key.as_str()));
        fields.values_mut().for_each(|field| *field = measured(field.take()));
    } else if let Some(items) = result.as_array_mut() {
        items.iter_mut().for_each(|item| *item = measured(item.take()));
    }
    result
}

#[test]
fn shards_merge_into_the_result_of_the_whole_sweep() {
    for (sweep, _) in SWEEPS {
        let workspace = Workspace::new();
        for shard in ["1", "2"] {
            let stored = fixtures::path(&format!("sweeps/{sweep}-{shard}.json"));
            fs::copy(stored, workspace.path(shard)).unwrap();
        }
        let merged = &workspace.json("merge 2 1 --plot merged.svg")[0];
        let whole = fixtures::json(&format!("sweeps/{sweep}-whole.json"));
        assert_fields_kept(&whole, merged, sweep);
        assert_values_kept(&measured(whole), merged, sweep);
        assert!(String::from_utf8(workspace.read("merged.svg")).unwrap().contains("<svg"));
    }
}
