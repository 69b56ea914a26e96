//! Every command, option and choice of the release, with its exit status, JSON fields and files.
//!
//! Each line of `commands.jsonl` has the arguments to `run` and their `status`. `prints` is an example
//! of the first JSON object on standard output. `writes` names each new file, with an example if it is
//! JSON. In an example, only the fields and their types count.

use std::fs::File;

use serde_json::{Deserializer, Value};

use super::fixtures;
use super::promises::assert_fields_kept;
use crate::support::{Run, Workspace};

fn first_json(bytes: &[u8]) -> Value {
    Deserializer::from_slice(bytes).into_iter().next().and_then(Result::ok).unwrap_or_default()
}

/// No tool is to be found, so a command that needs one ends with status 1. That shows its options
/// to be accepted, as wrong usage gives 2.
fn without_tools(workspace: &Workspace, arguments: &str, toolchain: &str) -> Run {
    let mut command = workspace.command(arguments);
    Run::of(command.env("PATH", "").env("RXGEN_TOOLCHAIN", toolchain).env_remove("RXGEN_NO_TOOLS"))
}

#[test]
fn each_command_keeps_its_options_status_fields_and_files() {
    let (workspace, records) = (Workspace::new(), fixtures::json_lines("commands.jsonl"));
    assert_eq!(records.len(), 119);
    for record in records {
        let arguments = record["run"].as_str().unwrap();
        let run = without_tools(&workspace, arguments, "native");
        assert_eq!(record["status"], run.status, "rxgen {arguments}: {}", run.stderr);
        assert_fields_kept(&record["prints"], &first_json(run.stdout.as_bytes()), arguments);
        for (file, example) in record["writes"].as_object().into_iter().flatten() {
            assert!(workspace.path(file).is_file(), "rxgen {arguments} wrote no {file}");
            assert_fields_kept(example, &first_json(&workspace.read(file)), file);
        }
    }
}

#[test]
fn a_dash_is_standard_input() {
    let workspace = Workspace::new();
    let sent = workspace.json("signal oqpsk --out a.cs16 --frames 1");
    let mut decode =
        workspace.command("decode oqpsk - --format cs16 --rate 4M --engine model --json");
    let run = Run::of(decode.stdin(File::open(workspace.path("a.cs16")).unwrap())).succeeded();
    assert_eq!(run.lines()[0]["psdu"], sent[0]["psdu"]);
}

/// To choose `yowasp` would start a synthesis where it is installed, so the refusal vouches for it.
#[test]
fn rxgen_toolchain_keeps_its_choices() {
    let run = without_tools(&Workspace::new(), "synth fsk --board ulx3s", "neither");
    assert_eq!(run.status, 1, "{}", run.stderr);
    for word in ["RXGEN_TOOLCHAIN", "yowasp", "native"] {
        assert!(run.stderr.contains(word), "{}", run.stderr);
    }
}

#[test]
fn any_number_of_a_setting_may_end_in_a_frequencys_unit() {
    for (core, typed, plain) in
        [("gmsk", "samples_per_bit=8sps", "samples_per_bit=8"), ("fsk", "length=9Hz", "length=9")]
    {
        let [typed, plain] =
            [typed, plain].map(|each| rxgen_cores::design(core, &[each]).unwrap().settings);
        assert!(typed.assignments().eq(plain.assignments()));
    }
}
