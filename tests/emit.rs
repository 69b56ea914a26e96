//! `rxgen`, `rxgen list` and `rxgen emit`.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Workspace, repository};

#[test]
fn the_committed_cores_are_current() {
    let workspace = Workspace::new();
    let written = Run::of(workspace.command("").env("PATH", "")).succeeded().stdout;
    assert_eq!(
        written.lines().count(),
        fs::read_dir(repository().join("hdl-out")).unwrap().count()
    );
    for name in written.lines() {
        assert!(
            workspace.read(name) == fs::read(repository().join(name)).unwrap(),
            "run `cargo run` to remake {name}"
        );
    }
}

#[test]
fn the_header_and_the_manifest_both_remake_the_core() {
    let workspace = Workspace::new();
    workspace.run("emit oqpsk --out first --set correlators=16 --set threshold=0.25");
    let verilog = String::from_utf8(workspace.read("first/oqpsk_rx.v")).unwrap();
    let command = verilog.lines().find_map(|line| line.strip_prefix("//   rxgen ")).unwrap();
    workspace.run(&format!("{command} --out second"));
    workspace.run("emit oqpsk --config first/oqpsk_rx.json --out first");
    for name in ["oqpsk_rx.v", "oqpsk_rx.json"] {
        assert!(
            workspace.read(&format!("first/{name}")) == workspace.read(&format!("second/{name}"))
        );
    }

    let manifest: Value = serde_json::from_slice(&workspace.read("first/oqpsk_rx.json")).unwrap();
    assert!(manifest["format_version"] == 1 && manifest["module"] == "oqpsk_rx");
    assert!(manifest["sample_rate"] == 4_000_000 && manifest["clocks_per_sample"] == 6);
    assert!(
        manifest["settings"]["correlators"] == 16 && manifest["meta"]["meta_cfo"]["unit"] == "Hz"
    );
    let unwrapped = verilog.replace("//", "").split_whitespace().collect::<Vec<&str>>().join(" ");
    for port in manifest["ports"].as_array().unwrap() {
        assert!(unwrapped.contains(port["description"].as_str().unwrap()));
    }
}

#[test]
fn a_remake_command_that_is_too_long_for_a_line_can_be_pasted() {
    let workspace = Workspace::new();
    workspace.run(
        "emit gmsk --out first --module downlink --set bitrate=1200 --set bt=0.3 --set passes=3 \
         --set samples_per_bit=8 --set framing=ccsds --set length=100 --set timing_bandwidth_hz=3",
    );
    let verilog = String::from_utf8(workspace.read("first/downlink.v")).unwrap();
    let pasted = verilog.split_once("\n/*\n").unwrap().1.split_once("\n*/\n").unwrap().0;
    let folder = Path::new(env!("CARGO_BIN_EXE_rxgen")).parent().unwrap();
    let mut shell = Command::new("/bin/sh");
    Run::of(shell.args(["-c", pasted]).env("PATH", folder).current_dir(workspace.path("")))
        .succeeded();
    assert!(workspace.read("hdl-out/downlink.v") == verilog.as_bytes());
}

#[test]
fn a_renamed_module_keeps_its_name_when_it_is_remade() {
    let workspace = Workspace::new();
    let written = workspace.run("emit fsk --module Meter_2 --out a --set length=4").stdout;
    assert_eq!(written, "a/Meter_2.v\na/Meter_2.json\n");
    workspace.run("emit fsk --config a/Meter_2.json --out b");
    assert!(workspace.read("a/Meter_2.v") == workspace.read("b/Meter_2.v"));
    let manifest: Value = serde_json::from_slice(&workspace.read("b/Meter_2.json")).unwrap();
    assert_eq!(manifest["module"], "Meter_2");

    // A manifest is a user's text too.
    let hostile = manifest.to_string().replace("Meter_2", "../up");
    fs::write(workspace.path("hostile.json"), hostile).unwrap();
    workspace.refuses("emit fsk --config hostile.json --out c", 2, "cannot be named");
    assert!(!workspace.path("c").exists() && !workspace.path("up.v").exists());
}

#[test]
fn wrong_usage_is_named_and_writes_nothing() {
    let workspace = Workspace::new();
    fs::write(workspace.path("list.json"), "[1]").unwrap();
    fs::write(workspace.path("oqpsk_rx.json"), r#"{"correlators": 16}"#).unwrap();
    for (arguments, status, cause) in [
        ("emit oqpks", 2, "nearest is `oqpsk`"),
        ("emit oqpsk --set corelators=8", 2, "nearest is `correlators`"),
        ("emit oqpsk --set correlators=7", 2, "8, 16 or 32"),
        ("emit oqpsk --set chip_tracking=false", 2, "profile=partial"),
        ("emit oqpsk --config list.json", 2, "JSON object"),
        ("emit oqpsk --config absent.json", 1, "absent.json"),
        ("emit oqpsk --config oqpsk_rx.json --out .", 2, "is an input"),
        ("emit oqpsk --out list.json", 1, "cannot make the folder"),
        ("emit oqpsk --module ../rx", 2, "letters, digits"),
        ("emit oqpsk --module 2rx", 2, "start with a letter"),
        ("emit oqpsk --module=", 2, "start with a letter"),
        ("emit oqpsk --module wire", 2, "keyword"),
        ("emit oqpsk --module overflow", 2, "one of its ports"),
        ("synth oqpsk-framer --board ulx3s", 2, "is a block"),
        ("synth oqpsk --board arty", 2, "icebreaker, ulx3s-12f"),
        ("synth oqpsk --board ulx3s --clock 12M", 2, "at least 24 MHz"),
        ("signal oqpsk --out a.bin", 2, "--format"),
        ("signal oqpsk --out a.cf32 --octets 128", 2, "3 to 127"),
        ("signal oqpsk --out a.cf32 --payload abc", 2, "hex"),
        ("signal oqpsk --out absent/a.cf32", 1, "folder does not exist"),
        ("sweep oqpsk --ebn0 9:8:1", 2, "must rise"),
        ("sweep oqpsk --ebn0 8,9 --ppm 1,2", 2, "only one"),
        ("sweep oqpsk --plot a --output a", 2, "two outputs"),
    ] {
        let run = Run::of(&mut workspace.command(arguments));
        assert!(run.status == status && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
        assert!(
            run.stdout.is_empty() && fs::read_dir(workspace.path("")).unwrap().count() == 2,
            "{arguments}"
        );
    }
}

mod with_tools {
    use rxgen_tools::Tool;

    use crate::support::Workspace;

    #[test]
    fn every_listed_design_lints_and_all_can_share_one_design() {
        let workspace = Workspace::new();
        let listing = workspace.run("list").stdout;
        let mut files = Vec::new();
        for entry in rxgen_cores::entries() {
            assert!(listing.contains(&format!("  {} ", entry.name)));
            let described = workspace.run(&format!("list {}", entry.name)).stdout;
            assert!(entry.settings.iter().all(|setting| described.contains(&setting.range())));
            workspace.run(&format!("emit {} --out .", entry.name));
            files.push(entry.module_name() + ".v");
            Tool::Verilator
                .run(&workspace.path(""), ["--lint-only", "-Wall", &files[files.len() - 1]])
                .unwrap();
        }
        Tool::Iverilog
            .run(&workspace.path(""), ["-g2005".to_owned()].iter().chain(&files))
            .unwrap();
    }

    #[test]
    fn two_configurations_of_a_core_share_a_design_and_pass_their_benches() {
        let workspace = Workspace::new();
        // The second name is the first, and a block of that core.
        let modules = [("rx", "correlators=16"), ("rx_framer", "profile=partial")];
        for (module, setting) in modules {
            workspace
                .run(&format!("emit oqpsk --out . --testbench --module {module} --set {setting}"));
        }
        for (module, _) in modules {
            let arguments = format!("-g2005 -o both -s {module}_tb {module}_tb.v rx.v rx_framer.v");
            Tool::Iverilog.run(&workspace.path(""), arguments.split(' ')).unwrap();
            assert!(Tool::Vvp.run(&workspace.path(""), ["-n", "both"]).unwrap().contains("PASS"));
        }
    }
}
