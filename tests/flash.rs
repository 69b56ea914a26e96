//! `flash` against a stand-in for openFPGALoader, and the hints for tools that are missing.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Run, Workspace};

const ICE40_START: &[u8] = &[0xff, 0, 0, 0xff, 0x7e, 0xaa, 0x99, 0x7e];
/// The sync word, then the command that checks for an 85F's ID code.
const ECP5_85F_START: &[u8] = &[0xff, 0xff, 0xbd, 0xb3, 0xe2, 0, 0, 0, 0x41, 0x11, 0x30, 0x43];

fn install(workspace: &Workspace, program: &str, script: &str) {
    fs::write(workspace.path(program), format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(workspace.path(program), fs::Permissions::from_mode(0o755)).unwrap();
}

/// Runs with no programs but the workspace's.
fn run_alone(workspace: &Workspace, arguments: &str) -> Run {
    let mut command = workspace.command(arguments);
    command.env("PATH", workspace.path("")).env("RXGEN_TOOLCHAIN", "native");
    Run::of(command.env_remove("RXGEN_NO_TOOLS"))
}

#[test]
fn a_failure_is_noticed_whatever_the_loaders_exit_status() {
    let workspace = Workspace::new();
    fs::write(workspace.path("fail.bin"), ICE40_START).unwrap();
    let written = r#"echo "Open file $5 DONE"; printf 'Writing: 50%%\rWriting: 100%%\nDone\n'"#;
    for (ending, last_line, status) in [
        ("echo 'Wait for CDONE DONE'", "Wait for CDONE DONE", 0),
        ("printf 'Wait for CDONE '; echo FAIL >&2", "Wait for CDONE FAIL", 1),
        (r"printf '\033[1;31mFail\033[0m\n'", "Fail", 1),
        ("echo 'Verification failed at 7' >&2; echo DONE", "Verification failed at 7", 1),
        ("echo 'Error: block protection is set' >&2", "Error: block protection is set", 1),
        ("echo 'unable to open ftdi device' >&2; exit 1", "unable to open ftdi device", 1),
    ] {
        install(&workspace, "openFPGALoader", &format!("{written}; {ending}"));
        let run = run_alone(&workspace, "flash fail.bin --board icebreaker");
        let shown = format!("\nWriting: 100%\nDone\n{last_line}\n");
        assert!(run.status == status && run.stderr.contains(&shown), "{ending}: {}", run.stderr);
        assert_eq!(run.stdout, if status == 0 { "fail.bin is loaded\n" } else { "" });
    }
}

#[test]
fn flash_memory_is_verified_and_another_sizes_bitstream_is_refused() {
    let workspace = Workspace::new();
    fs::create_dir(workspace.path("build")).unwrap();
    for name in ["a.bit", "build/oqpsk_rx_ulx3s-85f.bit"] {
        fs::write(workspace.path(name), ECP5_85F_START).unwrap();
    }
    install(&workspace, "openFPGALoader", r#"echo "called with $*""#);
    for (arguments, options) in [
        ("oqpsk --board ulx3s-85f", "--board ulx3s /"),
        ("a.bit --board ulx3s --permanent", "--board ulx3s --write-flash --verify /"),
    ] {
        let run = run_alone(&workspace, &format!("flash {arguments}")).succeeded();
        assert!(run.stderr.contains(&format!("called with {options}")), "{}", run.stderr);
    }
    let run = run_alone(&workspace, "flash a.bit --board ulx3s-12f");
    assert!(run.status == 1 && run.stderr.contains("built for ulx3s-85f"), "{}", run.stderr);
    assert!(!run.stderr.contains("called"));
}

#[test]
fn hints_name_only_packages_that_debian_12_has() {
    for (board, tools) in [
        (
            "icebreaker",
            [
                ("yosys", Some("yosys")),
                ("nextpnr-ice40", Some("nextpnr-ice40")),
                ("icepack", Some("fpga-icestorm")),
            ],
        ),
        ("ulx3s", [("yosys", Some("yosys")), ("nextpnr-ecp5", None), ("ecppack", None)]),
    ] {
        let workspace = Workspace::new();
        for (tool, package) in tools {
            let hint = run_alone(&workspace, &format!("synth ofdm-cfo --board {board}")).stderr;
            let named =
                hint.split_once("apt-get install ").and_then(|(_, rest)| rest.split('`').next());
            assert!(
                hint.contains(&format!("{tool} is not installed")) && named == package,
                "{hint}"
            );
            assert!(package.is_some() || hint.contains("pip install yowasp-"), "{hint}");
            install(&workspace, tool, "exit 1");
        }
    }
}
