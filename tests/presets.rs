//! Cores under the names that users know.

use std::fs;

use rxgen_receiver::Design;
use serde_json::Value;

use crate::support::{Case, Run, Workspace, count_lost, repository};

fn manifest(workspace: &Workspace, path: &str) -> Value {
    serde_json::from_slice(&workspace.read(path)).unwrap()
}

fn settings(name: &str, assignments: &str) -> String {
    let assignments: Vec<&str> = assignments.split_whitespace().collect();
    let design = rxgen_cores::design(name, &assignments).unwrap();
    design.settings.assignments().map(|pair| pair + " ").collect()
}

#[test]
fn each_is_its_core_with_the_settings_that_are_listed_and_documented() {
    let listed = Workspace::new().run("list").stdout;
    let manual = fs::read_to_string(repository().join("docs/presets.md")).unwrap();
    for entry in rxgen_cores::presets() {
        let preset = entry.preset.unwrap();
        assert_eq!(settings(entry.name, ""), settings(preset.core.name, preset.settings));
        assert!(listed.contains(preset.help) && listed.contains(preset.settings), "{listed}");
        let start = format!("| `{}` |", entry.name);
        let row = manual.lines().find(|line| line.starts_with(&start)).expect(entry.name);
        assert!(row.contains(preset.settings), "{row}");
        assert!(rxgen_cores::entries().all(|other| other.name != entry.name));
        assert!(Design::with_defaults(entry).needed_assignments().is_empty());
    }
}

#[test]
fn each_decodes_its_own_signal() {
    let workspace = Workspace::new();
    for name in rxgen_cores::presets().map(|entry| entry.name) {
        let sent =
            workspace.json(&format!("signal {name} --out a.sigmf-meta --frames 2 --ebn0 25"));
        let received = workspace.json(&format!("decode {name} a.sigmf-meta --engine model"));
        assert_eq!((sent.len(), count_lost(&sent, &received)), (2, 0), "{name}");
    }
}

#[test]
fn the_manifest_and_the_header_remake_the_same_files() {
    let workspace = Workspace::new();
    // 4800 is the core's default, and not the preset's.
    workspace.run("emit ax25 --set deviation=4800 --out first");
    let verilog = String::from_utf8(workspace.read("first/ax25_rx.v")).unwrap();
    assert!(verilog.contains("\nmodule ax25_rx"));
    let remake = verilog.lines().find_map(|line| line.strip_prefix("//   rxgen ")).unwrap();
    assert_eq!(remake, "emit ax25 --set deviation=4800.0");
    for command in [remake, "emit ax25 --config first/ax25_rx.json"] {
        workspace.run(&format!("{command} --out again"));
        for file in ["ax25_rx.v", "ax25_rx.json"] {
            let [first, again] =
                ["first", "again"].map(|at| workspace.read(&format!("{at}/{file}")));
            assert!(first == again, "{command}: {file}");
        }
    }
    workspace.run("emit fsk --config first/ax25_rx.json --out core");
    assert_eq!(
        manifest(&workspace, "core/fsk_rx.json")["settings"],
        manifest(&workspace, "first/ax25_rx.json")["settings"]
    );
}

#[test]
fn shards_merge() {
    let workspace = Workspace::new();
    let sweep = "sweep ax25 --engine model --ebn0 12,20 --frames 3 --set bitrate=4800";
    workspace.run(&format!("{sweep} --shard 1/2 --output 1.json"));
    workspace.run(&format!("{sweep} --shard 2/2 --output 2.json"));
    assert_eq!(workspace.json("merge 1.json 2.json"), workspace.json(sweep));
}

#[test]
fn one_override_does_not_trip_over_the_rest() {
    for (name, assignments, want) in [
        ("ais", "bt=0.5", "bt=0.5 "),
        ("ais", "framing=none", "framing=none "),
        ("ax25", "bitrate=4800", "deviation=3000.0 "),
        ("ax25", "bitrate=38400", "deviation=12000.0 "),
        ("ax25", "bitrate=38400 deviation=19200", "deviation=19200.0 "),
        ("ax25", "framing=sync", "test_preamble=32 "),
        ("wmbus", "framing=sync", "length=16 "),
        ("wmbus", "bitrate=32768", "deviation=50000.0 "),
        ("zwave", "framing=g3ruh", "check=none "),
        ("zwave", "length_at=none length=20", "length=20 "),
        ("cc1101", "bitrate=250k", "deviation=130208."),
        ("cc1101", "check=none", "length_plus=1 "),
        ("cc1101", "check=none length_plus=5", "length_plus=5 "),
        ("cc1101", "length_at=1", "length_plus=4 "),
        ("cc1101", "length_at=none", "length_plus=0 "),
        ("cc1101", "whitening=none", "whitening=none "),
        ("cc1101", "framing=wmbus", "sync=543d "),
    ] {
        assert!(settings(name, assignments).contains(want), "{name} {assignments}");
    }
    Workspace::new().refuses("emit ax25 --set deviation=100", 2, "modulation index");
}

#[test]
fn the_commands_know_the_names() {
    let workspace = Workspace::new();
    workspace.refuses("decode ax.25 a.cf32", 2, "nearest is `ax25`");
    workspace.refuses("emit ZigBe", 2, "nearest is `zigbee`");
    workspace.refuses("flash ais --board icebreaker", 1, "build/ais_rx_icebreaker.bin");
    assert!(workspace.run("list ais").stdout.contains("Module: ais_rx"));
    assert!(workspace.run("completions bash").stdout.contains(" zigbee "));
    let schema: Value = serde_json::from_str(&workspace.run("list ax25 --schema").stdout).unwrap();
    assert_eq!(schema["properties"]["framing"]["default"], "g3ruh");
}

#[test]
fn the_documented_check_of_z_wave_r2_is_an_inverted_xor() {
    let settings = "--set bitrate=40k --set deviation=20k --set check=crc:8:01:ff:00";
    let sent = Workspace::new().json(&format!("signal zwave {settings} --out a.cf32 --frames 1"));
    let bytes = hex::decode(sent[0]["payload"].as_str().unwrap()).unwrap();
    assert_eq!(bytes.iter().fold(0, |sum, byte| sum ^ byte), 0xff);
    assert_eq!(usize::from(bytes[7]), bytes.len());
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn real_devices_need_only_the_name() {
    let (workspace, cases) = (Workspace::new(), Case::all("devices").unwrap());
    for (file, command) in [
        ("zwave-r3.cf32", "zwave --rate 1M"),
        ("wmbus-t-techem.cu8", "wmbus --rate 2.4M --offset 325k"),
        ("ikea-sparsnas.cu8", "cc1101 --rate 1024k --set sync=d201 --set whitening=none"),
    ] {
        let case = cases.iter().rfind(|case| case.path.ends_with(file)).unwrap();
        let mut decode = workspace.command(&format!("decode {command} --engine model --json"));
        let packets = Run::of(decode.arg(&case.path)).succeeded().lines();
        assert_eq!(count_lost(case.expected(), &packets), 0, "{file}");
    }
}
