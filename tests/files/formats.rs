//! Ordinary files through the commands. rxgen-io's own tests have each format's variants.

use std::f64::consts::TAU;
use std::fs;
use std::process::Command;

use num_complex::Complex64;
use serde_json::{Value, json};

use crate::support::{Case, Run, Workspace, count_lost, number};

const SIGNAL: &str = "signal fsk --rate 250k --frames 4 --ebn0 25";
const DECODE: &str = "decode fsk --engine model";

#[test]
fn each_shared_file_gives_its_packets_and_scan_finds_their_signal() {
    let workspace = Workspace::new();
    for case in Case::all("files").into_iter().flatten() {
        let flags = case.index["flags"].as_array().unwrap().iter().filter_map(Value::as_str);
        let run = |command: &str| {
            Run::of(workspace.command(command).args(flags.clone()).arg(&case.path).arg("--json"))
        };
        let (decoded, name) = (run(DECODE).succeeded(), case.path.display());
        let packets = decoded.lines();
        assert!(packets.len() == 4 && count_lost(case.expected(), &packets) == 0, "{name}");
        let is_stale = case.path.ends_with("stale-length.wav");
        assert_eq!(decoded.stderr.contains("warning"), is_stale, "{name}: {}", decoded.stderr);
        if !decoded.stderr.contains("FM audio") {
            assert_eq!(run("scan").succeeded().lines().len(), 1, "{name}");
        }
    }
}

#[test]
fn content_that_contradicts_the_format_is_named() {
    let workspace = Workspace::new();
    for (name, format, what) in [
        ("a.wav", "cs16", "a WAV file"),
        ("a.sigmf-data", "cs16", "a SigMF recording of cf32_le"),
        ("a.cu8", "cs8", "look like cu8"),
        ("a.cs8", "cu8", "look like cs8"),
        ("a.cs16", "cf32", "look like cs16"),
        ("a.cf32", "cs16", "look like cf32"),
        ("a.cf64", "cf32", "look like cf64"),
        ("a.cu16", "wav", "look like cu16"),
    ] {
        let sent = workspace.json(&format!("{SIGNAL} --out {name}"));
        for command in [DECODE, "scan"] {
            let line = format!("{command} {name} --rate 250k --format {format}");
            let notes = Run::of(&mut workspace.command(&line)).stderr;
            assert!(notes.contains("warning") && notes.contains(what), "{line}: {notes}");
        }
        let run = workspace.run(&format!("{DECODE} {name} --rate 250k --json"));
        assert!(count_lost(&sent, &run.lines()) == 0 && !run.stderr.contains("warning"), "{name}");
    }
}

#[test]
fn packing_that_a_name_hides_is_undone_and_named() {
    let workspace = Workspace::new();
    workspace.run(&format!("{SIGNAL} --out a.cu8"));
    Run::of(Command::new("gzip").arg(workspace.path("a.cu8"))).succeeded();
    fs::copy(workspace.path("a.cu8.gz"), workspace.path("b.cu8")).unwrap();
    for (name, is_hidden) in [("a.cu8.gz", false), ("b.cu8", true)] {
        let run = workspace.run(&format!("{DECODE} {name} --rate 250k --format cu8 --json"));
        assert!(run.lines().len() == 4 && run.stderr.contains("gzip data") == is_hidden, "{name}");
    }
    fs::write(workspace.path("a.csv"), "Iµ,Qµ\n0.25,-0.5\n".repeat(9)).unwrap();
    workspace.refuses(&format!("{DECODE} a.csv"), 1, "it is text");
}

#[test]
fn a_name_with_two_meanings_is_asked_about() {
    let workspace = Workspace::new();
    workspace.run(&format!("{SIGNAL} --out take_2_4Msps.cu8"));
    workspace.refuses(&format!("{DECODE} take_2_4Msps.cu8"), 1, "2.4M or 4M");
    assert_eq!(workspace.json(&format!("{DECODE} take_2_4Msps.cu8 --rate 250k")).len(), 4);
    workspace.run(&format!("{SIGNAL} --out a_433_92M_250k.cu8"));
    let notes = |more: &str| workspace.run(&format!("{DECODE} a_433_92M_250k.cu8 {more}")).stderr;
    assert!(
        notes("").contains("433.92M or 92M") && !notes("--frequency 433.92M").contains("warning")
    );
}

/// The same four frames on 100.03 MHz in each of three captures, with the radio's DC in each.
#[test]
fn a_channel_is_followed_through_retunes_and_annotated_from_the_offset() {
    const FIRST_INDEX: u64 = 7_000_000;
    let workspace = Workspace::new();
    let sent = workspace.json(&format!("{SIGNAL} --offset 30k --out a.cf32"));
    let part = |bytes: &[u8]| f64::from(f32::from_le_bytes(bytes.try_into().unwrap()));
    let stored = workspace.read("a.cf32");
    let samples = stored.chunks(8).map(|z| Complex64::new(part(&z[..4]), part(&z[4..])));
    let length = samples.len() as u64;
    for is_mirrored in [false, true] {
        let (mut data, mut captures) = (Vec::new(), Vec::new());
        // The last is a whole sample rate away, so it holds another frequency's frames.
        for (place, moved_hz) in (0..).zip([0.0, 30e3, 250e3]) {
            data.extend(b"head!");
            for (n, sample) in samples.clone().enumerate() {
                let z = sample * Complex64::cis(-TAU * moved_hz / 250e3 * n as f64) + 0.1;
                let parts = if is_mirrored { [z.im, z.re] } else { [z.re, z.im] };
                data.extend(parts.iter().flat_map(|&part| (part as f32).to_le_bytes()));
            }
            let start = FIRST_INDEX + place * length;
            captures.push(json!({"core:sample_start": start, "core:header_bytes": 5, "core:frequency": 100e6 + moved_hz}));
        }
        let global = json!({"core:datatype": "cf32_le", "core:sample_rate": 250e3, "core:offset": FIRST_INDEX});
        let metadata = json!({"global": global, "captures": captures});
        fs::write(workspace.path("b.sigmf-data"), data).unwrap();
        fs::write(workspace.path("b.sigmf-meta"), metadata.to_string()).unwrap();
        let swap = if is_mirrored { "--swap-iq" } else { "" };
        let decode = format!("{DECODE} b --offset 30k --json {swap}");
        let run = workspace.run(&format!("{decode} --annotate c.sigmf-meta"));
        let frames = run.lines();
        assert!(frames.len() == 8 && frames.chunks(4).all(|four| count_lost(&sent, four) == 0));
        assert!(run.stderr.contains("--frequency 100250000"), "{}", run.stderr);
        let annotated: Value = serde_json::from_slice(&workspace.read("c.sigmf-meta")).unwrap();
        assert_eq!(annotated["captures"], metadata["captures"]);
        for (n, frame) in frames.iter().enumerate() {
            let start = number(&annotated["annotations"][n]["core:sample_start"]);
            assert_eq!(start, FIRST_INDEX as f64 + number(&frame["sample"]));
        }
        let last = workspace.run(&format!("{decode} --frequency 100.25M")).lines();
        assert!(last.len() == 4 && number(&last[0]["sample"]) > 2.0 * length as f64);
    }
}
