//! Holds what `rxgen scan` prints against a recording's index. The benchmark shares this.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::support::{Case, Run, Workspace, number};

/// Bluetooth LE's, which its index leaves out.
const USUAL: [(&str, f64); 2] = [("bitrate", 1e6), ("deviation", 250e3)];
/// A packet is the expected one if this many of its bits are, at any alignment.
const MATCHED_BITS: usize = 32;

/// The first case of each file.
pub fn first_cases(folder: &str) -> Vec<Case> {
    let mut cases = Case::all(folder).unwrap_or_default();
    cases.dedup_by(|a, b| a.path == b.path);
    cases
}

/// The strongest signal; or the second, where two are about as strong and that is the case's.
pub fn scan(workspace: &Workspace, case: &Case) -> Value {
    let Case { index, path } = case;
    let arguments = format!(
        "scan --json --rate {} --format {}",
        index["rate"],
        index["format"].as_str().unwrap()
    );
    let signals = Run::of(workspace.command(&arguments).arg(path)).succeeded().lines();
    let distance =
        |signal: &&Value| (number(&signal["offset_hz"]) - number(&index["offset"])).abs() as u64;
    let is_strong =
        |signal: &&Value| number(&signal["snr_db"]) > number(&signals[0]["snr_db"]) - 2.0;
    signals.iter().take(2).filter(is_strong).min_by_key(distance).cloned().unwrap_or_default()
}

/// The relative errors of the rate and of the deviation.
pub fn errors(case: &Case, signal: &Value) -> [f64; 2] {
    USUAL.map(|(key, usual)| {
        let want = case.index["settings"][key].as_f64().unwrap_or(usual);
        (signal[key].as_f64().unwrap_or(0.0) / want - 1.0).abs()
    })
}

pub fn is_measured(case: &Case, signal: &Value) -> bool {
    let [bitrate, deviation] = errors(case, signal);
    bitrate <= 0.02 && deviation <= 0.2
}

/// Runs a line through bash, in which `rxgen` is the program under test.
pub fn run_as_printed(workspace: &Workspace, line: &str, engine: &str) -> Vec<Value> {
    let rxgen = workspace.command("");
    let folder = Path::new(rxgen.get_program()).parent().unwrap();
    let mut shell = Command::new("bash");
    shell.arg("-c").arg(format!("{line} --json --engine {engine}")).current_dir(workspace.path(""));
    shell.envs(rxgen.get_envs().filter_map(|(key, value)| Some((key, value?))));
    shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    Run::of(&mut shell).succeeded().lines()
}

/// How many packets the signal's command gives. Where the index has raw bits, they must be among them.
pub fn packets_as_printed(
    workspace: &Workspace,
    case: &Case,
    signal: &Value,
    engine: &str,
) -> usize {
    let Some(command) = signal["command"].as_str() else { return 0 };
    let bits = |hex: &str| -> String {
        hex.chars().map(|digit| format!("{:04b}", digit.to_digit(16).unwrap())).collect()
    };
    let expected: Vec<String> = case
        .expected()
        .iter()
        .filter_map(|want| want["payload_starts"].as_str())
        .map(bits)
        .collect();
    let is_expected = |packet: &&Value| {
        let got = bits(packet["payload"].as_str().unwrap());
        let middle =
            |want: &String| want[(want.len() - MATCHED_BITS) / 2..][..MATCHED_BITS].to_owned();
        expected.is_empty() || expected.iter().any(|want| got.contains(&middle(want)))
    };
    run_as_printed(workspace, command, engine).iter().filter(is_expected).count()
}
