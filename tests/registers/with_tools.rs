//! The emitted files, in their users' tools.

use std::fs;
use std::process::Command;

use rxgen_tools::Tool;
use serde_json::Value;

use crate::support::{Run, Workspace, python_tool, repository};

const BENCHES: &str = "tests/registers/benches";

/// Emits `oqpsk` as `rx`, and runs a cocotb bench with that many tests on it.
fn run_bench(workspace: &Workspace, options: &str, bench: &[&str], tests: usize) {
    workspace.run(&format!("emit oqpsk --module rx --out . {options}"));
    let mut python = python_tool("python");
    python.arg(repository().join(BENCHES).join(bench[0])).args(&bench[1..]);
    python.env("RXGEN", env!("CARGO_BIN_EXE_rxgen")).current_dir(workspace.path(""));
    let run = Run::of(&mut python).succeeded();
    assert!(run.stdout.contains(&format!("PASS={tests} FAIL=0")), "{}", run.stdout);
}

#[test]
fn cocotb_drives_each_bus_from_the_manifest() {
    for bus in ["axi-lite", "wishbone", "spi"] {
        run_bench(&Workspace::new(), &format!("--set bus={bus}"), &["buses.py"], 2);
    }
}

#[test]
fn samples_cross_from_an_ad9361() {
    let workspace = Workspace::new();
    run_bench(&workspace, "--set bus=axi-lite --ad9361", &["ad9361.py"], 4);
    workspace
        .run("emit burst --set branches=2 --set strobe=true --set input_rate=1M --ad9361 --out .");
    for module in ["rx", "burst_rx"] {
        let (top, files) =
            (format!("{module}_ad9361"), [format!("{module}_ad9361.v"), format!("{module}.v")]);
        let lint = ["--lint-only", "-Wall", "--top-module", &top, &files[0], &files[1]];
        Tool::Verilator.run(&workspace.path(""), lint).unwrap();
        let verilog = String::from_utf8(workspace.read(&files[0])).unwrap();
        assert_eq!(rxgen_hdl::verilog::review(&verilog), [""; 0]);
    }
    workspace.refuses("emit burst --set branches=3 --ad9361", 2, "has 2 receivers");
    workspace.refuses("emit oqpsk-tx --ad9361", 2, "needs a receiver that takes samples");
}

#[test]
fn litex_builds_a_soc_around_any_core() {
    let workspace = Workspace::new();
    run_bench(&workspace, "--set bus=wishbone --litex", &["soc.py"], 1);
    for core in ["burst-tx", "ofdm-cfo", "burst --set strobe=true --set bus=spi"] {
        workspace.run(&format!("emit {core} --out ."));
    }
    let bench = ["soc.py", "burst_tx.json", "ofdm_cfo.json", "burst_rx.json"];
    run_bench(&workspace, "--set bus=axi-lite --litex", &bench, 1);
    workspace.refuses("emit burst-viterbi --litex", 2, "needs a core");
}

#[test]
fn the_header_compiles_as_c_and_as_cpp() {
    let workspace = Workspace::new();
    workspace.run(
        "emit cc1101 --set bus=spi --set input_rate=1M --set tune_hz=-100k --module rx --out .",
    );
    workspace.run("emit oqpsk --set bus=wishbone --out .");
    fs::copy(repository().join(BENCHES).join("header.c"), workspace.path("header.c")).unwrap();
    let manifest: Value = serde_json::from_slice(&workspace.read("rx.json")).unwrap();
    let named = |name: &str| {
        manifest["registers"].as_array().unwrap().iter().find(|each| each["name"] == name)
    };
    let (tune, data) = (named("tune").unwrap(), named("frame_data").unwrap());
    let highest = (1 << (tune["bits"].as_u64().unwrap() - 1)) - 1_u64;
    let reset = &tune["reset"];
    let want = format!(
        "{} {} {}\n{reset} {reset} {highest}\n-100\n0\n",
        tune["address"], data["address"], data["words"]
    );
    for language in [["-xc", "-std=c99"], ["-xc++", "-std=c++11"]] {
        let strict = "-Wall -Wextra -Wconversion -pedantic -Werror header.c -o header";
        Run::of(
            Command::new("g++")
                .args(language)
                .args(strict.split(' '))
                .current_dir(workspace.path("")),
        )
        .succeeded();
        assert_eq!(Run::of(&mut Command::new(workspace.path("header"))).stdout, want);
    }
}

#[test]
fn the_verilog_engine_and_the_test_bench_take_a_bus() {
    let workspace = Workspace::new();
    let core = "fsk --set length=4 --set input_rate=250k --set tune_hz=3k";
    workspace.run(&format!("signal {core} --out a.sigmf-meta --frames 2 --ebn0 16"));
    let plain = workspace.json(&format!("decode {core} a.sigmf-meta --engine rtl"));
    assert!(
        plain.len() == 2
            && plain == workspace.json(&format!("decode {core} a.sigmf-meta --set bus=spi"))
    );

    workspace.run("emit oqpsk --set bus=axi-lite --testbench --out .");
    let folder = workspace.path("");
    Tool::Iverilog.run(&folder, ["-g2005", "-o", "tb", "oqpsk_rx_tb.v", "oqpsk_rx.v"]).unwrap();
    assert!(Tool::Vvp.run(&folder, ["-n", "tb"]).unwrap().starts_with("PASS"));
}
