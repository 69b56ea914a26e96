//! What all cores share: netlists, board designs, scaling and installation.

use std::fs;
use std::process::Command;

use rxgen_board::{Family, netlist};
use rxgen_receiver::Design;
use rxgen_tools::Tool;

use crate::Section;
use crate::report::{Report, Target};
use crate::support::{Run, repository};

pub const SECTIONS: &[Section] = &[
    ("netlists", netlists),
    ("board-designs", board_designs),
    ("scaling", scaling),
    ("install", install),
];

fn netlists(report: &mut Report) {
    rxgen_cores::cores().for_each(|entry| check_netlists(report, &Design::with_defaults(entry)));
}

/// The core's own test bench runs on its netlists, so every output is compared on every cycle.
pub fn check_netlists(report: &mut Report, design: &Design) {
    let entry = design.entry;
    let emitted = design.emit().unwrap();
    fs::write(
        report.workspace.path("tb.v"),
        rxgen_lab::test_bench::of(design, &entry.module_name()).unwrap(),
    )
    .unwrap();
    fs::write(report.workspace.path("core.v"), &emitted.verilog).unwrap();
    Tool::Iverilog
        .run(&report.workspace.path(""), ["-g2005", "-o", "tb", "tb.v", "core.v"])
        .unwrap();
    let passed = Tool::Vvp.attempt(&report.workspace.path(""), ["-n", "tb"]).unwrap().succeeded;
    report.figure(
        &format!("{} as emitted, in Icarus", entry.name),
        (!passed).into(),
        "differences",
        Target::AtMost(0.0),
    );
    for family in [Family::Ice40, Family::Ecp5] {
        let (folder, top) =
            (report.workspace.path(""), format!("{}_tb", design.entry.module_name()));
        fs::write(
            folder.join("netlist.v"),
            netlist(&emitted.verilog, &design.entry.module_name(), family).unwrap(),
        )
        .unwrap();
        let arguments = "--binary -j 0 -Wno-fatal -Wno-lint -MAKEFLAGS OPT_FAST=-O0 -o bench tb.v netlist.v --top-module";
        Tool::Verilator.run(&folder, arguments.split(' ').chain([top.as_str()])).unwrap();
        let log =
            String::from_utf8(Command::new(folder.join("obj_dir/bench")).output().unwrap().stdout)
                .unwrap();
        let what = format!(
            "{} as {family:?} cells: {}",
            entry.name,
            log.lines().next().unwrap_or_default()
        );
        report.figure(&what, (!log.starts_with("PASS")).into(), "differences", Target::AtMost(0.0));
    }
}

fn board_designs(report: &mut Report) {
    report.synth("oqpsk-tx", "icebreaker", Target::None);
    report.synth("burst-tx", "icebreaker", Target::None);
    report.synth("oqpsk --radio at86rf215", "ulx3s", Target::None);
}

fn scaling(report: &mut Report) {
    let [short, long] = [100, 1000].map(|frames| {
        report
            .workspace
            .run(&format!("signal oqpsk --out a.wav --rate 10M --ebn0 12 --frames {frames}"));
        report.seconds("decode oqpsk a.wav --engine verilog --pcap a.pcap --plot a.svg")
    });
    report.figure(
        "a recording ten times as long takes",
        long / short,
        "times as long",
        Target::AtMost(11.0),
    );
}

/// The packages of the libraries stand in for a registry.
fn install(report: &mut Report) {
    let (folder, source) = (report.workspace.path(""), repository().canonicalize().unwrap());
    let run = |program: &str, arguments: &[&str]| {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(&folder)
            .env("CARGO_TARGET_DIR", source.join("target/install"));
        Run::of(command.env(
            "PATH",
            format!("{}/.venv/bin:{}", source.display(), std::env::var("PATH").unwrap()),
        ))
        .succeeded()
    };
    let (url, manifest) = (format!("file://{}", source.display()), source.join("Cargo.toml"));
    run("cargo", &["install", "--locked", "--debug", "--git", &url, "--root", "git", "rxgen"]);

    run(
        "cargo",
        &[
            "package",
            "--workspace",
            "--exclude",
            "rxgen-testkit",
            "--exclude",
            "rxgen-reference",
            "--no-verify",
            "--manifest-path",
            manifest.to_str().unwrap(),
        ],
    );
    let (version, mut patches) = (env!("CARGO_PKG_VERSION"), "[patch.crates-io]\n".to_owned());
    for entry in
        fs::read_dir(source.join("target/install/package")).unwrap().map(|entry| entry.unwrap())
    {
        let Some(name) = entry
            .file_name()
            .to_str()
            .unwrap()
            .strip_suffix(&format!("-{version}.crate"))
            .map(str::to_owned)
        else {
            continue;
        };
        run("tar", &["xf", entry.path().to_str().unwrap()]);
        patches += &format!("{name} = {{ path = \"{}/{name}-{version}\" }}\n", folder.display());
    }
    fs::write(folder.join("patches.toml"), patches).unwrap();
    run(
        "cargo",
        &[
            "install",
            "--debug",
            "--config",
            "patches.toml",
            "--path",
            &format!("rxgen-{version}"),
            "--root",
            "packages",
        ],
    );

    for root in ["git", "packages"] {
        let rxgen = |arguments: &str| {
            run(
                folder.join(root).join("bin/rxgen").to_str().unwrap(),
                &arguments.split(' ').collect::<Vec<_>>(),
            )
        };
        for arguments in
            ["emit burst --testbench", "signal fsk --out a.wav", "synth fsk --board icebreaker"]
        {
            rxgen(arguments);
        }
        let packets = rxgen("decode fsk a.wav --json").lines().len() as f64;
        report.figure(
            &format!("installed from {root}, it emits, synthesises and decodes"),
            packets,
            "packets",
            Target::AtLeast(10.0),
        );
    }
}
