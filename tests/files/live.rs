//! A capture from a pipe loses nothing, however it ends.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

use super::wait_until;
use crate::support::{Run, Workspace, number};

const OUTPUTS: &str = "--pcap a.pcap --kiss a.kiss --output a.json --json --annotate a.sigmf-meta";
/// Those of a frame with 3 octets and the FCS, from its first.
const FRAME_BYTES: usize = 4 * 22 * 64;

/// Three frames as cs16 at 4 MS/s. The last ends with the samples, so only a flush brings it out.
fn three_frames(workspace: &Workspace) -> Vec<u8> {
    let sent = workspace.json("signal oqpsk --frames 3 --payload 020007 --ppm 0 --out in.cs16");
    workspace.read("in.cs16")[..4 * number(&sent[2]["sample"]) as usize + FRAME_BYTES].to_vec()
}

/// In a process group of its own, as a shell starts it.
fn start(mut command: Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.process_group(0).spawn().unwrap()
}

fn decode(workspace: &Workspace, rest: &str) -> Command {
    workspace.command(&format!("decode oqpsk --format cs16 --rate 4M {rest}"))
}

fn signal_group(child: &Child, name: &str) {
    let line = format!("kill -s {name} -- -{}", child.id());
    Run::of(Command::new("sh").args(["-c", &line])).succeeded();
}

/// Its status and standard error. Its input stays open, like that of a stalled radio.
fn ended(mut child: Child) -> (i32, String) {
    wait_until("it ends", || child.try_wait().unwrap().is_some());
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

/// None unless it is a whole capture file.
pub fn records(pcap: &[u8]) -> Option<usize> {
    let (mut rest, mut count) = (pcap.get(24..)?, 0);
    while !rest.is_empty() {
        let length = u32::from_le_bytes(*rest.get(8..)?.first_chunk()?) as usize;
        (rest, count) = (rest.get(16 + length..)?, count + 1);
    }
    Some(count)
}

/// Whether each of `OUTPUTS` is valid, with this many frames.
fn all_hold(workspace: &Workspace, frames: usize) -> bool {
    let read = |name: &str| fs::read(workspace.path(name)).unwrap_or_default();
    let count = |name: &str, end: u8| read(name).iter().filter(|&&byte| byte == end).count();
    let metadata: Value = serde_json::from_slice(&read("a.sigmf-meta")).unwrap_or_default();
    records(&read("a.pcap")) == Some(frames)
        && count("a.kiss", 0xc0) == 2 * frames
        && count("a.json", b'\n') == frames
        && metadata["annotations"].as_array().map(Vec::len) == Some(frames)
}

fn assert_signal_finishes(name: &str, options: &str) {
    let workspace = Workspace::new();
    let mut child = start(decode(&workspace, &format!("- {OUTPUTS} --plot a.svg {options}")));
    // Half a sample follows.
    let samples = [three_frames(&workspace), vec![0; 2]].concat();
    child.stdin.as_mut().unwrap().write_all(&samples).unwrap();
    wait_until("two frames are in the files", || {
        all_hold(&workspace, 2) || all_hold(&workspace, 3)
    });
    signal_group(&child, name);
    let (status, notes) = ended(child);
    assert!(status == 0 && notes.contains("3 good"), "{name}: {notes}");
    assert!(all_hold(&workspace, 3) && workspace.read("a.svg").ends_with(b"</svg>\n"));
    assert_eq!(fs::read_dir(workspace.path("")).unwrap().count(), 6, "a draft is left");
}

#[test]
fn each_signal_flushes_the_core_and_finishes_the_files() {
    for (name, options) in [("INT", ""), ("TERM", "--engine rtl"), ("HUP", "")] {
        // Tests that run under `nohup` pass that on.
        let probe = Command::new("sh").args(["-c", "kill -s HUP $$"]).status().unwrap();
        if name != "HUP" || !probe.success() {
            assert_signal_finishes(name, options);
        }
    }
}

#[test]
fn files_from_a_named_pipe_are_valid_even_after_a_kill() {
    let workspace = Workspace::new();
    Run::of(Command::new("mkfifo").arg(workspace.path("radio"))).succeeded();
    let mut child = start(decode(&workspace, &format!("radio {OUTPUTS}")));
    let mut radio = File::options().write(true).open(workspace.path("radio")).unwrap();
    for frames in [3, 6] {
        radio.write_all(&[three_frames(&workspace), vec![0; 1 << 15]].concat()).unwrap();
        wait_until("the frames are in the files", || all_hold(&workspace, frames));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(all_hold(&workspace, 6));
}

#[test]
fn a_radio_that_never_starts_leaves_the_old_file() {
    let workspace = Workspace::new();
    fs::write(workspace.path("a.pcap"), "old").unwrap();
    Run::of(Command::new("mkfifo").arg(workspace.path("radio"))).succeeded();
    let child = start(decode(&workspace, "radio --pcap a.pcap"));
    let _radio = File::options().write(true).open(workspace.path("radio")).unwrap();
    signal_group(&child, "INT");
    assert!(ended(child).0 == 130 && workspace.read("a.pcap") == b"old");
}

#[test]
fn a_radio_that_never_stops_does_not_hold_up_the_end() {
    let workspace = Workspace::new();
    let mut child = start(decode(&workspace, "- --pcap a.pcap --output a.json"));
    let (mut input, samples) = (child.stdin.take().unwrap(), three_frames(&workspace));
    std::thread::spawn(move || while input.write_all(&samples).is_ok() {});
    wait_until("the capture exists", || workspace.path("a.pcap").exists());
    signal_group(&child, "INT");
    let (status, notes) = ended(child);
    let count = records(&workspace.read("a.pcap")).unwrap();
    assert!(status == 0 && notes.contains(&format!(" {count} good")), "{notes}");
}

#[test]
fn an_output_that_nobody_reads_does_not_hold_up_the_end() {
    let workspace = Workspace::new();
    Run::of(Command::new("mkfifo").arg(workspace.path("unread"))).succeeded();
    let mut child = start(decode(&workspace, "- --pcap a.pcap --kiss unread"));
    child.stdin.as_mut().unwrap().write_all(&[0; 4096]).unwrap();
    wait_until("it has begun", || fs::read_dir(workspace.path("")).unwrap().count() == 2);
    signal_group(&child, "TERM");
    assert!(ended(child).0 == 130 && fs::read_dir(workspace.path("")).unwrap().count() == 1);
}

#[test]
fn a_damaged_sample_ends_the_capture_and_keeps_what_came_before() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --frames 3 --payload 020007 --out in.cf32");
    let mut child =
        start(workspace.command(&format!("decode oqpsk - --format cf32 --rate 4M {OUTPUTS}")));
    let samples = [workspace.read("in.cf32"), vec![0xff; 8]].concat();
    child.stdin.as_mut().unwrap().write_all(&samples).unwrap();
    let (status, notes) = ended(child);
    assert!(status == 1 && notes.contains("3 good") && notes.contains("is NaN"), "{notes}");
    assert!(all_hold(&workspace, 3));
}

#[test]
fn a_full_disk_leaves_whole_records() {
    let workspace = Workspace::new();
    let line = "trap '' XFSZ; ulimit -f 2; exec \"$0\" decode oqpsk - --format cs16 --rate 4M \
                --pcap a.pcap --annotate a.sigmf-meta";
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_rxgen")]).current_dir(workspace.path(""));
    let mut child = start(shell);
    let samples = three_frames(&workspace);
    while child.stdin.as_mut().unwrap().write_all(&samples).is_ok() {}
    let (status, notes) = ended(child);
    assert!(status == 1 && notes.contains("cannot write") && notes.contains(" good"), "{notes}");
    let metadata: Value = serde_json::from_slice(&workspace.read("a.sigmf-meta")).unwrap();
    assert!(metadata["annotations"][0].is_object() && records(&workspace.read("a.pcap")) > Some(0));
}

#[test]
fn a_closed_standard_output_ends_the_run_unless_a_file_is_wanted() {
    let workspace = Workspace::new();
    let samples = [three_frames(&workspace), vec![0; 1 << 15]].concat();
    let unread = |options: &str| {
        let mut child = start(decode(&workspace, options));
        drop(child.stdout.take());
        let _ = child.stdin.as_mut().unwrap().write_all(&samples);
        child
    };
    let (status, notes) = ended(unread("-"));
    assert!(status == 0 && notes.contains(" good"), "{notes}");
    let mut child = unread("- --pcap a.pcap");
    let holds =
        |count| records(&fs::read(workspace.path("a.pcap")).unwrap_or_default()) == Some(count);
    wait_until("three frames are in the file", || holds(3));
    child.stdin.take().unwrap().write_all(&samples).unwrap();
    assert!(ended(child).0 == 0 && holds(6));
}

#[test]
#[cfg(target_os = "linux")]
fn under_nohup_a_hangup_does_not_end_the_capture() {
    let workspace = Workspace::new();
    let mut nohup = Command::new("nohup");
    nohup
        .arg(env!("CARGO_BIN_EXE_rxgen"))
        .args(decode(&workspace, &format!("- {OUTPUTS}")).get_args());
    nohup.current_dir(workspace.path(""));
    let (mut child, samples) =
        (start(nohup), [three_frames(&workspace), vec![0; 1 << 15]].concat());
    for frames in [3, 6, 9] {
        child.stdin.as_mut().unwrap().write_all(&samples).unwrap();
        wait_until("the frames are in the files", || all_hold(&workspace, frames));
        signal_group(&child, "HUP");
        std::thread::sleep(std::time::Duration::from_millis(200));
    }
    signal_group(&child, "INT");
    assert_eq!(ended(child).0, 0);
}

#[test]
fn soft_bits_offsets_and_scans_are_finished_too() {
    for (signal, command, summary) in [
        ("gmsk --rate 96k", "decode gmsk --rate 96k --output out", "soft bits"),
        (
            "ofdm-cfo --set front_end=none",
            "decode ofdm-cfo --set front_end=none --output out",
            "10 good",
        ),
        ("fsk --rate 250k --ebn0 25", "scan --rate 250k --plot out", "1 signal"),
    ] {
        let workspace = Workspace::new();
        workspace.run(&format!("signal {signal} --out in.cf32"));
        let mut child = start(workspace.command(&format!("{command} - --format cf32")));
        child.stdin.as_mut().unwrap().write_all(&workspace.read("in.cf32")).unwrap();
        wait_until("it has begun", || fs::read_dir(workspace.path("")).unwrap().count() == 2);
        signal_group(&child, "INT");
        let (status, notes) = ended(child);
        assert!(status == 0 && notes.contains(summary), "{command}: {notes}");
        assert!(!workspace.read("out").is_empty(), "{command}");
    }
}

mod with_tools {
    #[test]
    fn the_simulation_outlives_a_signal_to_the_whole_group() {
        super::assert_signal_finishes("INT", "--engine verilog");
    }
}
