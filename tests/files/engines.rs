//! Which engine a run gets, and what it says of that.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::support::{Run, Workspace};

/// A program that is nothing but this shell script, in the folder `bin`.
pub fn mock(workspace: &Workspace, name: &str, script: &str) {
    let path = workspace.path("bin").join(name);
    fs::create_dir_all(workspace.path("bin")).unwrap();
    fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
}

pub fn with_mocks(workspace: &Workspace, arguments: &str) -> Command {
    let mut command = workspace.command(arguments);
    command.env("PATH", workspace.path("bin")).env_remove("RXGEN_NO_TOOLS");
    command.env("RXGEN_CACHE", workspace.path("cache"));
    command
}

#[test]
fn a_verilator_that_is_old_or_cannot_build_gives_way_to_rtl() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --frames 1 --octets 3 --out a.wav");
    let expected = workspace.run("decode oqpsk a.wav --engine rtl").stdout;
    for (version, cause) in [("4.038", "4.038 is too old"), ("5.020", "make: not found")] {
        let script = format!(
            "[ \"$1\" = --version ] && echo 'Verilator {version} 2020-07-11' && exit\necho 'make: not found' >&2; exit 1"
        );
        mock(&workspace, "verilator", &script);
        let run = Run::of(&mut with_mocks(&workspace, "decode oqpsk a.wav")).succeeded();
        assert!(!expected.is_empty() && run.stdout == expected);
        assert!(run.stderr.contains("`rtl`") && run.stderr.contains(cause), "{}", run.stderr);
        let named = Run::of(&mut with_mocks(&workspace, "decode oqpsk a.wav --engine verilog"));
        assert!(named.status == 1 && named.stderr.contains(cause), "{}", named.stderr);
    }
}

#[test]
fn a_pipe_gets_the_model_or_a_warning_and_a_redirected_file_is_no_pipe() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --frames 2 --octets 3 --ebn0 20 --out a.cs16");
    let decode = "decode oqpsk - --format cs16 --rate 4M --json";
    let piped = |options: &str| {
        let mut command = workspace.command(&format!("{decode} {options}"));
        let streams = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = streams.spawn().unwrap();
        child.stdin.take().unwrap().write_all(&workspace.read("a.cs16")).unwrap();
        let output = child.wait_with_output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let ([usual, notes], [model, _], [rtl, warning]) =
        (piped(""), piped("--engine model"), piped("--engine rtl"));
    assert!(usual == model && notes.contains("`model` engine"), "{notes}");
    assert!(rtl != model && warning.contains("`rtl` engine cannot keep up"), "{warning}");
    let mut command = with_mocks(&workspace, decode);
    let run = Run::of(command.stdin(File::open(workspace.path("a.cs16")).unwrap())).succeeded();
    assert!(run.stdout == rtl && !run.stderr.contains("engine"), "{}", run.stderr);
}

#[test]
fn a_model_that_falls_behind_says_so() {
    let workspace = Workspace::new();
    // No computer reads 10 GS/s.
    let mut command = workspace.command("decode oqpsk - --format cs8 --rate 10G");
    let notes = File::create(workspace.path("notes")).unwrap();
    let mut child = command.stdin(Stdio::piped()).stderr(notes).spawn().unwrap();
    super::wait_until("it warns", || {
        child.stdin.as_mut().unwrap().write_all(&vec![1; 1 << 20]).unwrap();
        String::from_utf8_lossy(&workspace.read("notes")).contains("`model` engine cannot keep up")
    });
    assert!(child.wait().unwrap().success());
}
