//! The serial protocol, against a stand-in for a board that knows only the release's bytes.
#![cfg(unix)]

use std::io::{BufReader, Read, Write};
use std::thread;
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

use crate::support::{Run, Workspace};

/// What a word is, by its bits 34:32.
const SAMPLE: u64 = 0;
const EARLIER_ANTENNA: u64 = 1;
const SIDE: u64 = 2;
const QUERY: u64 = 3;
const RESET: u64 = 4;

/// The bytes; then `m_axis_tuser`, `meta_cfo`, `meta_rssi`, `meta_lqi` and `meta_timestamp`.
const FRAME_LINE: &str = "000102030405060708090a0b0c 0ff0050c800000002\r\n";

/// Answers the first samples with one frame. Gives each word's kind and value, once the host has left.
fn board(port: TTYPort, signature: u8) -> Vec<(u64, u32)> {
    let (mut port, mut bytes) = (BufReader::new(port), [0; 5]);
    let (mut words, mut traffic, mut unsent) = (Vec::new(), 0, FRAME_LINE);
    while port.read_exact(&mut bytes).is_ok() {
        assert_eq!(bytes.map(|byte| byte >> 7), [0, 0, 0, 0, 1]);
        let word = bytes.iter().rev().fold(0, |word, byte| word << 7 | u64::from(byte & 127));
        let kind = word >> 32;
        words.push((kind, word as u32));
        traffic = if kind == RESET { 0 } else { traffic + bytes.len() };
        if kind == QUERY {
            let has_samples = words.iter().any(|word| word.0 == SAMPLE);
            let text = if has_samples { std::mem::take(&mut unsent) } else { "" };
            traffic += text.len();
            let receipt = 128 | signature.wrapping_add(traffic as u8);
            port.get_mut().write_all(&[text.as_bytes(), &[receipt]].concat()).unwrap();
        }
    }
    words
}

fn decode_on_board(workspace: &Workspace, signature: u8) -> (Run, Vec<(u64, u32)>) {
    let (mut near, far) = TTYPort::pair().unwrap();
    near.set_timeout(Duration::from_secs(60)).unwrap();
    let board = thread::spawn(move || board(near, signature));
    let run = Run::of(&mut workspace.command(&format!(
        "decode burst 1.cs16 2.cs16 --rate 38400 --gain 0 --set branches=2 --set strobe=true \
         --strobes 1 --json --engine board --port {}",
        far.name().unwrap()
    )));
    drop(far);
    (run, board.join().unwrap())
}

#[test]
fn words_frame_lines_and_receipts_keep_their_bytes() {
    let workspace = Workspace::new();
    let antennas =
        [[0x0102_0304, 0x1112_1314, 0xf1f2_f3f4], [0x0506_0708, 0x1516_1718, 0xe5e6_e7e8]];
    for (file, samples) in ["1.cs16", "2.cs16"].into_iter().zip(antennas) {
        std::fs::write(workspace.path(file), samples.map(u32::to_le_bytes).concat()).unwrap();
    }
    // A design's signature is no promise, so each of the 128 is tried, 16 at a time.
    let attempts = (0..128).step_by(16).flat_map(|first: u8| {
        thread::scope(|scope| {
            let workspace = &workspace;
            let start = |signature| scope.spawn(move || decode_on_board(workspace, signature));
            let running: Vec<_> = (first..first + 16).map(start).collect();
            running.into_iter().map(|attempt| attempt.join().unwrap()).collect::<Vec<_>>()
        })
    });
    let mut accepted = attempts.filter(|(run, _)| run.status == 0);
    let (run, mut words) = accepted.next().expect("the host accepts one signature");

    words.retain(|word| word.0 != QUERY);
    let [first, second] = antennas;
    let expected = [
        (RESET, 0),
        (EARLIER_ANTENNA, first[0]),
        (SAMPLE, second[0]),
        (SIDE, 1),
        (EARLIER_ANTENNA, first[1]),
        (SAMPLE, second[1]),
        (SIDE, 0),
        (EARLIER_ANTENNA, first[2]),
        (SAMPLE, second[2]),
    ];
    assert_eq!(words[..expected.len()], expected);

    let frame = &run.lines()[0];
    assert_eq!(frame["payload"], FRAME_LINE[..26]);
    assert!(frame["fcs_ok"] == true && frame["lqi"] == 200 && frame["sample"] == 2, "{frame}");
    // `meta_cfo` is -256 steps of 0.146 Hz.
    assert!((frame["cfo_hz"].as_f64().unwrap() + 37.5).abs() <= 0.5, "{frame}");
}
