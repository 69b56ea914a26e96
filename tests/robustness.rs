//! Interruptions, full disks, oversized inputs and runs at the same time.

use std::fs;
use std::process::Command;

use crate::files::wait_until;
use crate::support::{Run, Workspace};

#[test]
fn an_interrupt_keeps_the_old_file_and_leaves_no_draft() {
    let workspace = Workspace::new();
    fs::write(workspace.path("a.pcap"), "old").unwrap();
    // Minutes of samples, which take no room on the disk.
    fs::File::create(workspace.path("a.cs8")).unwrap().set_len(1 << 33).unwrap();
    let mut child = workspace
        .command("decode oqpsk a.cs8 --rate 4M --engine model --pcap a.pcap --plot a.svg")
        .spawn()
        .unwrap();
    let files = || fs::read_dir(workspace.path("")).unwrap().count();
    wait_until("both drafts exist", || files() == 4);
    Run::of(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())])).succeeded();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(workspace.read("a.pcap") == b"old" && files() == 2);
}

#[test]
fn a_file_that_cannot_grow_or_a_closed_pipe_damages_nothing() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --out a.wav --frames 60");
    let old = workspace.read("a.wav");
    let shell = |line: &str| {
        Run::of(
            Command::new("sh")
                .args(["-c", line, env!("CARGO_BIN_EXE_rxgen")])
                .current_dir(workspace.path("")),
        )
    };
    for command in [
        "signal oqpsk --out a.wav --seed 2",
        "emit oqpsk --out .",
        "decode oqpsk a.wav --engine model --pcap a.pcap",
    ] {
        let run = shell(&format!("trap '' XFSZ; ulimit -f 2; exec \"$0\" {command}"));
        assert!(
            run.status == 1 && run.stderr.contains("cannot write"),
            "{command}: {}",
            run.stderr
        );
        assert!(
            workspace.read("a.wav") == old
                && fs::read_dir(workspace.path("")).unwrap().count() == 1,
            "{command}"
        );
    }
    let run = shell("\"$0\" decode oqpsk a.wav --engine model > /dev/full");
    assert!(run.status == 1 && run.stderr.contains("standard output"), "{}", run.stderr);

    workspace.run("decode oqpsk a.wav --engine model --pcap whole.pcap");
    assert!(
        !shell("\"$0\" decode oqpsk a.wav --engine model --pcap a.pcap | true")
            .stderr
            .contains("error")
    );
    assert!(workspace.read("a.pcap") == workspace.read("whole.pcap"));
}

#[test]
fn oversized_settings_and_metadata_are_refused_unread() {
    let workspace = Workspace::new();
    for name in ["a.json", "a.sigmf-meta"] {
        fs::File::create(workspace.path(name)).unwrap().set_len(1 << 33).unwrap();
    }
    workspace.refuses("emit oqpsk --config a.json", 1, "4 MiB");
    workspace.refuses("decode oqpsk a.sigmf-meta", 1, "64 MiB");
}

mod with_tools {
    use super::*;

    #[test]
    fn two_runs_fill_one_cache_at_once() {
        let workspace = Workspace::new();
        workspace.run("signal ofdm-cfo --set front_end=none --out a.cf32");
        let decode = || {
            Run::of(
                workspace
                    .command("decode ofdm-cfo a.cf32 --set front_end=none --engine verilog")
                    .env("RXGEN_CACHE", workspace.path("cache")),
            )
            .succeeded()
        };
        let runs = std::thread::scope(|scope| {
            [scope.spawn(decode), scope.spawn(decode)].map(|run| run.join().unwrap())
        });
        let third = decode();
        assert!(
            runs.iter().all(|run| run.stdout == third.stdout)
                && !third.stderr.contains("compiling")
        );
        assert!(
            third.stdout.lines().count() == 10
                && fs::read_dir(workspace.path("cache")).unwrap().count() == 1
        );
    }
}
