//! `decode` and the Wireshark source, on streams that are written here from the manual.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rxgen_board::hackrf::signature;
use rxgen_io::hackrf::stream::CHECK;

use crate::support::{Run, Workspace, number};

/// At 8 MB/s, with an upward shift.
const FILLER: u8 = 0x43;
const PSDU: &[u8] = &[0x02, 0x00, 0x07, 0x07, 0xc1];

fn record(design: &str, frame: &[u8], failed: bool, timestamp: u32) -> Vec<u8> {
    let words: Vec<&str> = design.split(' ').collect();
    let signature = signature(&rxgen_cores::design(words[0], &words[1..]).unwrap()).to_be_bytes();
    let (cfo, level_and_quality) = ((-100_i16).to_be_bytes(), [150, 200]);
    let mut bytes = [
        frame,
        &signature,
        &[failed.into()],
        &cfo,
        &level_and_quality,
        &timestamp.to_be_bytes(),
        &[0],
    ]
    .concat();
    bytes.extend(CHECK.checksum(&bytes).to_be_bytes());
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xf]).enumerate();
    let marked = digits.map(|(place, digit)| match place {
        0 => 0xa0 | digit,
        _ if place < 2 * frame.len() => 0xb0 | digit,
        _ => 0xc0 | digit,
    });
    [vec![FILLER; 2000], marked.collect()].concat()
}

/// The file `stream` has a good frame, a failed one and a good one.
fn with_stream(design: &str) -> Workspace {
    let workspace = Workspace::new();
    let records = [(false, 1000), (true, 2000), (false, 3000)];
    let stream =
        records.map(|(failed, timestamp)| record(design, PSDU, failed, timestamp)).concat();
    fs::write(workspace.path("stream"), stream).unwrap();
    workspace
}

#[test]
fn a_file_or_a_pipe_gives_frames_with_their_metadata() {
    let workspace = with_stream("oqpsk");
    let frames = workspace.json("decode zigbee stream --all --pcap a.pcap --kiss a.kiss");
    let scales = rxgen_cores::design("oqpsk", &[]).unwrap().core().unwrap().meta_scales();
    assert_eq!(
        frames.iter().map(|frame| frame["fcs_ok"] == true).collect::<Vec<_>>(),
        [true, false, true]
    );
    let last = &frames[2];
    assert!(last["psdu"] == hex::encode(PSDU) && last["lqi"] == 200, "{last}");
    assert!((number(&last["sample"]) - 3000.0).abs() <= 3.0);
    assert!((number(&last["cfo_hz"]) - scales.cfo.apply(-100)).abs() <= 0.5);
    assert!((number(&last["rssi_dbfs"]) - scales.rssi.apply(150)).abs() <= 0.05);
    assert_eq!(
        workspace.read("a.pcap").windows(PSDU.len()).filter(|bytes| *bytes == PSDU).count(),
        3
    );

    for format in ["", "--format hackrf-pro"] {
        let mut command = workspace.command(&format!("decode oqpsk - --json {format}"));
        assert_eq!(
            Run::of(command.stdin(File::open(workspace.path("stream")).unwrap())).lines().len(),
            2
        );
    }
}

#[test]
fn a_frame_leaves_while_its_pipe_is_still_open() {
    let workspace = with_stream("oqpsk");
    let mut command = workspace.command("decode oqpsk -");
    let mut decode =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    decode.stdin.as_mut().unwrap().write_all(&workspace.read("stream")).unwrap();
    let mut lines = BufReader::new(decode.stdout.take().unwrap()).lines();
    assert!((0..2).all(|_| lines.next().unwrap().unwrap().ends_with("02000707c1")));
    assert!(decode.wait().unwrap().success());
}

#[test]
fn wireshark_gets_the_frames_of_a_design_with_its_settings() {
    let workspace = with_stream("oqpsk profile=partial");
    let capture = "--capture --extcap-interface rxgen --fifo a.pcap --file stream --rate 8M";
    workspace.refuses(capture, 1, "other settings");
    workspace.run(&format!("{capture} --set profile=partial"));
    assert_eq!(
        workspace.read("a.pcap").windows(PSDU.len()).filter(|bytes| *bytes == PSDU).count(),
        2
    );
}

#[test]
fn damage_is_counted_and_lost_soft_bits_become_erasures() {
    let workspace = Workspace::new();
    let mut records = [1, 2, 0xfd].map(|bit| record("gmsk", &[bit; 64], false, 0));
    records[1].remove(2050);
    fs::write(workspace.path("stream"), records.concat()).unwrap();
    let notes = workspace.run("decode gmsk stream --output bits").stderr;
    assert!(notes.contains("damaged on the way to the host: 1"), "{notes}");
    assert_eq!(workspace.read("bits"), [[1; 64], [0; 64], [0xfd; 64]].concat());
}

#[test]
fn what_does_not_go_with_a_stream_is_refused() {
    let workspace = with_stream("fsk length=5");
    assert_eq!(workspace.json("decode fsk stream --set length=5 --set test_bt=0.5").len(), 3);
    workspace.run("signal fsk --out samples_250k.cs8 --rate 250k");
    fs::write(workspace.path("empty"), "").unwrap();
    for (arguments, status, cause) in [
        ("decode fsk stream --output lines", 1, "other settings"),
        ("decode oqpsk stream", 1, "another core"),
        ("decode fsk stream --offset 8M", 2, "--offset is for samples"),
        ("decode fsk stream --engine rtl", 2, "--engine is for samples"),
        ("decode fsk stream samples_250k.cs8", 2, "separate runs"),
        ("decode fsk stream --output stream", 2, "would be overwritten"),
        ("decode fsk samples_250k.cs8 --format hackrf-pro", 1, "hackrf_debug -P"),
        ("decode fsk empty --format hackrf-pro", 1, "empty"),
        ("scan stream", 1, "no samples"),
        ("signal fsk --out a --format hackrf-pro", 1, "holds no samples"),
    ] {
        workspace.refuses(arguments, status, cause);
    }
    assert!(!workspace.path("lines").exists());
    let notes = workspace.run("decode oqpsk stream --format cs8 --rate 4M --engine model").stderr;
    assert!(notes.contains("try: --format hackrf-pro"), "{notes}");
}
