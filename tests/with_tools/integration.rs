//! rxgen in its users' other tools.

use std::fs;
use std::process::Command;

use rxgen_receiver::Design;
use rxgen_tools::Tool;
use serde_json::{Value, json};

use crate::support::{Run, Workspace, python_tool, repository};

fn python(workspace: &Workspace, program: &str) -> Run {
    Run::of(
        python_tool("python").args(["-W", "ignore", "-c", program]).current_dir(workspace.path("")),
    )
}

#[test]
fn a_test_bench_passes_and_fails_when_the_core_is_altered() {
    let workspace = Workspace::new();
    let folder = workspace.path("");
    for (core, module, sound, broken) in [
        ("oqpsk", "oqpsk_rx", "sums_data_re + ", "sums_data_re - "),
        ("oqpsk-tx", "oqpsk_tx", "= 23170", "= 23171"),
        ("ofdm-cfo", "ofdm_cfo", "index <= index + 1;", "index <= index + 2;"),
    ] {
        workspace.run(&format!("emit {core} --testbench --out ."));
        let files = [format!("{module}_tb.v"), format!("{module}.v")];
        let icarus = || {
            Tool::Iverilog.run(&folder, ["-g2005", "-o", "tb", &files[0], &files[1]]).unwrap();
            Tool::Vvp.attempt(&folder, ["-n", "tb"]).unwrap()
        };
        assert!(icarus().stdout.starts_with("PASS"), "{core}");
        if core == "ofdm-cfo" {
            Tool::Verilator
                .run(
                    &folder,
                    [
                        "--binary",
                        "-MAKEFLAGS",
                        "OPT_FAST=-O0",
                        "--top-module",
                        "ofdm_cfo_tb",
                        &files[0],
                        &files[1],
                    ],
                )
                .unwrap();
            assert!(
                Run::of(&mut Command::new(workspace.path("obj_dir/Vofdm_cfo_tb")))
                    .stdout
                    .starts_with("PASS")
            );
        }
        let verilog = String::from_utf8(workspace.read(&files[1])).unwrap();
        assert!(verilog.contains(sound), "{core}");
        fs::write(workspace.path(&files[1]), verilog.replace(sound, broken)).unwrap();
        let outcome = icarus();
        assert!(
            !outcome.succeeded
                && outcome.stdout.contains("FAIL: cycle")
                && !outcome.stdout.contains("PASS"),
            "{core}"
        );
    }
    workspace.refuses("emit burst-viterbi --testbench", 2, "needs a core");
}

#[test]
fn fusesoc_lints_and_simulates_the_cores() {
    let workspace = Workspace::new();
    workspace.run("emit burst-tx --fusesoc --testbench --out cores");
    fs::copy(repository().join("rxgen.core"), workspace.path("cores/rxgen.core")).unwrap();
    std::os::unix::fs::symlink(repository().join("hdl-out"), workspace.path("cores/hdl-out"))
        .unwrap();
    let fusesoc = |arguments: &str| {
        let mut command = python_tool("fusesoc");
        command.args(["--cores-root", "cores", "run"]).args(arguments.split(' '));
        Run::of(
            command
                .current_dir(workspace.path(""))
                .env("XDG_CACHE_HOME", workspace.path(""))
                .env("XDG_DATA_HOME", workspace.path("")),
        )
        .succeeded()
    };
    assert!(fusesoc("--target sim rxgen:cores:burst_tx").stdout.contains("PASS"));
    fusesoc("--target lint rxgen:cores:burst_tx");
    fusesoc("--target lint_burst_rx rxgen:cores:all");
    let all = String::from_utf8(workspace.read("cores/rxgen.core")).unwrap();
    assert!(
        rxgen_cores::cores()
            .all(|entry| all.contains(&format!("hdl-out/{}.v", entry.module_name())))
    );
}

#[test]
fn the_cocotb_example_passes() {
    let (workspace, mut python) = (Workspace::new(), python_tool("python"));
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_rxgen")).parent().unwrap();
    python.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    python.arg(repository().join("examples/cocotb/test_oqpsk.py")).current_dir(workspace.path(""));
    let run = Run::of(&mut python).succeeded();
    assert!(run.stdout.contains("PASS=1 FAIL=0"), "{}", run.stdout);
}

#[test]
fn the_sigmf_package_validates_the_annotations() {
    let workspace = Workspace::new();
    let sent = workspace.json("signal oqpsk --out a.sigmf-meta --frames 3");
    let mut own: Value = serde_json::from_slice(&workspace.read("a.sigmf-meta")).unwrap();
    own["global"]["core:author"] = "\"Zoë\"".into();
    own["annotations"] =
        json!([{"core:sample_start": 6000, "core:sample_count": 1, "core:label": "mine"}]);
    // As a Windows editor saves it.
    fs::write(workspace.path("a.sigmf-meta"), format!("\u{feff}{own:#}").replace('\n', "\r\n"))
        .unwrap();
    workspace.run("signal oqpsk --out b_2425M_4M.cs16 --frames 3");
    workspace.run("decode oqpsk a.sigmf-meta --engine model --annotate first.sigmf-meta");
    workspace.run("decode oqpsk b_2425M_4M.cs16 --engine model --annotate second.sigmf-meta");
    let check = "import sigmf
for name in ['first', 'second']:
    recording = sigmf.fromfile(name + '.sigmf-meta')
    recording.validate()
    print(len(recording.get_annotations()), recording.sample_count > 12000)";
    assert_eq!(python(&workspace, check).succeeded().stdout, "4 True\n3 True\n");
    let first: Value = serde_json::from_slice(&workspace.read("first.sigmf-meta")).unwrap();
    assert!(
        first["global"]["core:author"] == own["global"]["core:author"]
            && first["annotations"][2]["core:label"] == "mine"
    );
    assert!(
        first["annotations"][0]["core:comment"]
            .as_str()
            .unwrap()
            .contains(sent[0]["psdu"].as_str().unwrap())
    );
    assert_eq!(workspace.json("decode oqpsk second.sigmf-meta --engine model").len(), 3);
    workspace.refuses("decode oqpsk a.sigmf-data --annotate a.sigmf-meta", 2, "is an input");
}

#[test]
fn schemas_accept_the_defaults_and_shells_complete_the_cores() {
    let (workspace, mut pairs) = (Workspace::new(), Vec::new());
    for entry in rxgen_cores::cores() {
        let schema: Value =
            serde_json::from_str(&workspace.run(&format!("list {} --schema", entry.name)).stdout)
                .unwrap();
        pairs.push(json!([schema, Design::with_defaults(entry).settings]));
    }
    fs::write(workspace.path("pairs.json"), json!(pairs).to_string()).unwrap();
    let check = "import json, jsonschema
for schema, settings in json.load(open('pairs.json')):
    jsonschema.validate(settings, schema)
    valid = jsonschema.Draft202012Validator(schema).is_valid
    assert not any(valid({key: -1e9}) for key in [*settings, 'unknown'])";
    python(&workspace, check).succeeded();
    let utf16 = "\u{feff}{\"$schema\": \"a.json\",\r\n\"branches\": 2}"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    fs::write(workspace.path("a.json"), utf16.collect::<Vec<u8>>()).unwrap();
    assert!(workspace.run("list burst --config a.json").stdout.contains("branches       2"));

    let complete =
        "COMP_WORDS=(rxgen decode bu); COMP_CWORD=2; _rxgen rxgen bu decode; echo ${COMPREPLY[@]}";
    fs::write(workspace.path("a.sh"), workspace.run("completions bash").stdout + complete).unwrap();
    assert_eq!(
        Run::of(Command::new("bash").arg(workspace.path("a.sh"))).stdout,
        "burst burst-tx\n"
    );
}
