//! With one thing spoilt at a time, `decode` names it, and prints a command that works.

use std::fs::{self, File};
use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Workspace, count_lost};

const MODEL: &str = "--engine model --json";

/// Runs the printed `decode` command in a shell.
fn follow(workspace: &Workspace, hint: &str, input: Option<&str>) -> Vec<Value> {
    let line = hint.lines().find_map(|line| line.trim().strip_prefix("rxgen decode"));
    let script =
        format!("\"$0\" decode {}", line.unwrap_or_else(|| panic!("no command in {hint}")));
    let mut shell = Command::new("bash");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_rxgen")]).current_dir(workspace.path(""));
    if let Some(file) = input {
        shell.stdin(File::open(workspace.path(file)).unwrap());
    }
    Run::of(&mut shell).succeeded().lines()
}

/// Each case has the arguments of `signal`, those of `decode`, and the start of the only advice.
fn assert_mended(cases: &[(&str, &str, &str)]) {
    let workspace = Workspace::new();
    for (signal, decode, advice) in cases {
        let sent = workspace.json(&format!("signal {signal} --out a.cf32 --frames 3 --ebn0 22"));
        let run = workspace.run(&format!("decode {decode} a.cf32 {MODEL}"));
        let tried: Vec<&str> = run.stderr.split("try: ").skip(1).collect();
        let is_named = tried.len() == 1 && tried[0].starts_with(advice);
        assert!(run.stdout.is_empty() && is_named, "{decode}: {}", run.stderr);
        assert_eq!(count_lost(&sent, &follow(&workspace, &run.stderr, None)), 0, "{}", run.stderr);
    }
}

#[test]
fn a_channel_off_centre_gets_its_offset() {
    assert_mended(&[
        (
            "fsk --rate 250k --offset 25k --ppm 0",
            "fsk --rate 250k",
            "--offset 25k: the signal lies 25 kHz above",
        ),
        ("ais --rate 250k --offset -25k --ppm 0", "ais --rate 250k", "--offset -25k"),
        ("oqpsk --rate 10M --offset 3M --ppm 0", "zigbee --rate 10M", "--offset 3M"),
        ("burst --rate 96k --offset 20k --ppm 0", "burst --rate 96k", "--offset 20k"),
        ("fsk --rate 250k --offset 50k --ppm 0", "fsk --set input_rate=250k", "--set tune_hz=50k"),
    ]);
}

#[test]
fn a_wrong_rate_or_setting_gets_the_right_one() {
    assert_mended(&[
        ("wmbus --rate 1M --ppm 0", "wmbus --rate 2.048M", "--rate 1M"),
        ("oqpsk --rate 8M --ppm 0", "oqpsk --rate 4M", "--rate 8M"),
        ("fsk --rate 96k --ppm 0 --set bitrate=4800", "fsk --rate 96k", "--set bitrate=4.8k"),
        ("fsk --rate 250k --ppm 0 --set deviation=40k", "fsk --rate 250k", "--set deviation=40k"),
        ("fsk --rate 96k --ppm 0 --set sync=d391", "fsk --rate 96k", "--set sync=d391"),
        ("ble --set phy=2m", "ble --rate 8M", "--set phy=2m"),
        ("ble --set channel=9", "ble --rate 4M", "--set channel=9"),
        (
            "cc1101 --rate 250k --ppm 0 --set check=crc-16/xmodem",
            "cc1101 --rate 250k",
            "--set check=crc-16/xmodem",
        ),
        (
            "zwave --rate 1M --offset 200k",
            "zwave --rate 1M --offset 200k --swap-iq",
            "leave out --swap-iq",
        ),
    ]);
}

#[test]
fn another_kind_of_signal_gets_its_core() {
    assert_mended(&[
        ("ble --set channel=38", "oqpsk --rate 4M", "`ble`"),
        ("oqpsk", "ble --rate 4M", "`oqpsk`"),
        ("ax25 --rate 96k --ppm 0", "fsk --rate 96k", "`ax25`"),
        ("wmbus --rate 2M --ppm 0", "ofdm-cfo --rate 2M", "`wmbus`"),
    ]);
}

#[test]
fn a_signal_under_the_noise_is_found_by_the_mean_spectrum() {
    let workspace = Workspace::new();
    let sent = workspace.json("signal oqpsk --out a.cf32 --rate 10M --offset -3M --ppm 0 --ebn0 9");
    let hint = workspace.run(&format!("decode oqpsk a.cf32 --rate 10M {MODEL}")).stderr;
    assert_eq!(count_lost(&sent, &follow(&workspace, &hint, None)), 0, "{hint}");

    workspace.run("signal oqpsk --out a.cf32 --rate 10M --ebn0 2");
    let hint = workspace.run(&format!("decode oqpsk a.cf32 --rate 10M --all {MODEL}")).stderr;
    assert!(hint.contains("weak") && !hint.contains("--all"), "{hint}");
}

#[test]
fn packets_shorter_than_the_length_count_as_found() {
    let workspace = Workspace::new();
    workspace.run(
        "signal fsk --out a.cf32 --rate 96k --ppm 0 --octets 8 --frames 3 --ebn0 22 --gap 0.02",
    );
    let hint = workspace.run(&format!("decode fsk a.cf32 --rate 96k --swap-iq {MODEL}")).stderr;
    assert!(hint.contains("leave out --swap-iq") && !hint.contains("length"), "{hint}");
    assert_eq!(follow(&workspace, &hint, None).len(), 3);
}

#[test]
fn a_quiet_signal_is_not_clipped_and_a_small_miss_is_a_crystals() {
    let workspace = Workspace::new();
    workspace.run("signal fsk --out a_433.92M_250k.cs16 --rate 250k --offset 25k --ppm 0");
    let hint = workspace.run(&format!("decode fsk a_433.92M_250k.cs16 {MODEL}")).stderr;
    assert!(hint.contains("a crystal is 58 ppm off"), "{hint}");
    assert!(["clipping", "swap", "gain"].iter().all(|word| !hint.contains(word)), "{hint}");
}

#[test]
fn the_command_keeps_odd_names_whole_and_works_on_a_pipe() {
    let (workspace, name) = (Workspace::new(), "-it's $(touch x)\n.cf32");
    let sent =
        workspace.json("signal fsk --out a.cf32 --rate 96k --offset 20k --ppm 0 --level -110");
    fs::copy(workspace.path("a.cf32"), workspace.path(name)).unwrap();
    let mut command = workspace.command(&format!("decode fsk --rate=96k {MODEL}"));
    let run = Run::of(command.args(["--set", "SYNC = 2D D4", "--", name]));
    assert_eq!(count_lost(&sent, &follow(&workspace, &run.stderr, None)), 0, "{}", run.stderr);
    assert!(!workspace.path("x").exists());

    let mut command = workspace.command(&format!("decode fsk - --format cf32 --rate 96k {MODEL}"));
    let run = Run::of(command.stdin(File::open(workspace.path("a.cf32")).unwrap()));
    assert_eq!(count_lost(&sent, &follow(&workspace, &run.stderr, Some("a.cf32"))), 0);
}

#[test]
fn noise_alone_gets_no_command_from_any_core() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --out a.cf32 --frames 1 --level -80 --ebn0 -30 --gap 0.005");
    for entry in rxgen_cores::cores().chain(rxgen_cores::presets()) {
        if entry.receiver().is_none() {
            let run = workspace.run(&format!("decode {} a.cf32 --rate 4M {MODEL}", entry.name));
            let hint = run.stderr.split_once('\n').unwrap().1;
            let is_true = hint.contains("no signal that stands out of the noise");
            let is_spare =
                ["rxgen decode", "swap", "--offset"].iter().all(|word| !hint.contains(word));
            assert!(is_true && is_spare, "{}: {}", entry.name, run.stderr);
        }
    }
}
