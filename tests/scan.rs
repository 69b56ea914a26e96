//! `rxgen scan`. Its analysis has its own tests, in rxgen-scan.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use serde_json::Value;

use crate::scanned::{first_cases, is_measured, packets_as_printed, run_as_printed, scan};
use crate::support::{Run, Workspace, count_lost, number};

const METER: &str = "--set bitrate=4800 --set deviation=9000";

fn meter(workspace: &Workspace) -> Vec<Value> {
    workspace.json(&format!(
        "signal fsk {METER} --out meter.cs16 --rate 250k --offset -41k --ppm 0 --ebn0 30 --frames 3"
    ))
}

#[test]
fn the_printed_command_reads_what_was_sent_whatever_the_file_is_called() {
    let workspace = Workspace::new();
    let sent = meter(&workspace);
    for name in ["plain", "-dash", "it's $(touch made) `a` \"b\" *;ü", "line\nbreak\u{1b}[31m'\\7"]
    {
        fs::copy(workspace.path("meter.cs16"), workspace.path(name)).unwrap();
        let text = Run::of(workspace.command("scan --rate 250k --format CS16 --").arg(name))
            .succeeded()
            .stdout;
        assert!(!text.contains('\u{1b}') && text.contains("[0010110111010100]"), "{text}");
        let command = text.lines().find(|line| line.starts_with("  rxgen decode fsk ")).unwrap();
        let received = run_as_printed(&workspace, command, "model");
        assert_eq!((received.len(), count_lost(&sent, &received)), (3, 0), "{command}");
        assert!(!workspace.path("made").exists());
    }
}

#[test]
fn json_has_the_fixed_fields_and_follows_swap_iq_and_skip() {
    let workspace = Workspace::new();
    let sent = meter(&workspace);
    let [signal] = &workspace.json("scan meter.cs16 --rate 250k --plot meter.svg")[..] else {
        panic!()
    };
    for (key, want, margin) in [
        ("offset_hz", -41e3, 200.0),
        ("bandwidth_hz", 22.8e3, 1e3),
        ("snr_db", 23.2, 1.5),
        ("bitrate", 4800.0, 10.0),
        ("deviation", 9000.0, 300.0),
        ("bursts", 3.0, 0.1),
    ] {
        assert!((number(&signal[key]) - want).abs() < margin, "{key}: {signal}");
    }
    assert!(String::from_utf8(workspace.read("meter.svg")).unwrap().contains("<image"));

    let mirrored = &workspace.json("scan meter.cs16 --rate 250k --swap-iq")[0];
    assert!((number(&mirrored["offset_hz"]) - 41e3).abs() < 200.0);
    assert_eq!(run_as_printed(&workspace, mirrored["command"].as_str().unwrap(), "model").len(), 3);

    // 10 ms before the second sync word, its preamble has not yet begun.
    let second = number(&sent[1]["sample"]);
    let part = &workspace.json(&format!(
        "scan meter.cs16 --rate 250k --skip {} --seconds 0.043",
        second / 250e3 - 0.01
    ))[0];
    assert!(part["bursts"] == 1 && (number(&part["sample"]) - second).abs() < 2000.0, "{part}");
}

#[test]
fn a_known_framing_is_proposed_where_its_check_holds() {
    let workspace = Workspace::new();
    for (name, key, want) in [
        ("ax25", "command", "framing=g3ruh"),
        ("ais", "command", "decode ais"),
        ("wmbus", "checked_command", "decode wmbus"),
        ("zigbee", "checked_command", "decode zigbee"),
        ("ble --set channel=21", "checked_command", "--set channel=21"),
    ] {
        let sent = workspace.json(&format!(
            "signal {name} --out a.sigmf-meta --rate 4M --offset 200k --ppm 0 --ebn0 30 --frames 2"
        ));
        let signal = &workspace.json("scan a.sigmf-meta")[0];
        let command = signal[key].as_str().unwrap_or_else(|| panic!("{signal}"));
        assert!(command.contains(want), "{command}");
        assert_eq!(
            count_lost(&sent, &run_as_printed(&workspace, command, "model")),
            0,
            "{command}"
        );
    }
}

#[test]
fn an_endless_pipe_is_read_for_a_minute() {
    let workspace = Workspace::new();
    let mut command = workspace.command("scan - --format cs8 --rate 2k");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    while pipe.write_all(&[0; 4096]).is_ok() {}
    let output = child.wait_with_output().unwrap();
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success() && output.stdout.is_empty());
    assert!(
        notes.contains("no signal") && notes.contains("60.000 s") && notes.contains("not read"),
        "{notes}"
    );
}

#[test]
fn bad_input_is_refused_and_leaves_no_plot() {
    let workspace = Workspace::new();
    fs::write(workspace.path("empty.cu8"), "").unwrap();
    fs::write(workspace.path("short.cu8"), [1; 100]).unwrap();
    fs::write(workspace.path("nan.cf32"), [0xff; 800]).unwrap();
    for (arguments, status, cause) in [
        ("missing.cu8 --rate 1M", 1, "missing.cu8"),
        ("empty.cu8 --rate 1M", 1, "empty"),
        ("nan.cf32 --rate 1M", 1, "NaN"),
        ("short.cu8", 1, "Add --rate"),
        ("short.cu8 --rate 1e300", 1, "sample rate"),
        ("short.cu8 --rate 1M --format mp3", 2, "cf32"),
        ("short.cu8 --rate 1M --skip 5", 1, "--skip"),
        ("short.cu8 --rate 1M --skip -1", 2, "from 0"),
        ("short.cu8 --rate 1M --seconds 0", 2, "more than 0"),
    ] {
        workspace.refuses(&format!("scan {arguments} --plot out.svg"), status, cause);
    }
    assert!(!workspace.path("out.svg").exists());
    workspace.refuses("scan short.cu8 --rate 1M --plot short.cu8", 2, "short.cu8");
    assert!(workspace.json("scan short.cu8 --rate 1M --plot out.svg").is_empty());
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn real_devices_are_measured_and_their_commands_give_their_packets() {
    let (workspace, mut faults) = (Workspace::new(), Vec::new());
    for case in ["devices", "fsk", "ble"].into_iter().flat_map(first_cases) {
        let signal = scan(&workspace, &case);
        if !is_measured(&case, &signal)
            || packets_as_printed(&workspace, &case, &signal, "model") == 0
        {
            faults.push(format!("{}: {signal}", case.index["file"]));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
