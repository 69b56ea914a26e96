//! `signal`, `decode`, `sweep` and `emit` with each framing.

use serde_json::Value;

use crate::support::{Workspace, number};

/// `KEY=VALUE` words as options.
fn set(settings: &str) -> String {
    settings.split_whitespace().map(|pair| format!(" --set {pair}")).collect()
}

/// The data frames of a KISS file, in hex.
fn kiss_frames(file: &[u8]) -> Vec<String> {
    let unescaped = |frame: &[u8]| {
        let mut pieces = frame.split(|&byte| byte == 0xdb);
        let mut bytes = pieces.next().unwrap().to_vec();
        for piece in pieces {
            bytes.push(if piece[0] == 0xdc { 0xc0 } else { 0xdb });
            bytes.extend(&piece[1..]);
        }
        hex::encode(bytes)
    };
    file.split(|&byte| byte == 0xc0)
        .filter_map(|frame| frame.strip_prefix(&[0]))
        .map(unescaped)
        .collect()
}

/// Asserts that `received` are the frames of `sent`, within this many samples of their times.
#[track_caller]
pub fn assert_received(sent: &[Value], received: &[Value], reach: f64, name: &str) {
    assert_eq!(sent.len(), received.len(), "{name}: {received:?}");
    for (sent, got) in sent.iter().zip(received) {
        let is_on_time = (number(&got["sample"]) - number(&sent["sample"])).abs() <= reach;
        assert!(got["payload"] == sent["payload"] && is_on_time, "{name}: {sent} and {got}");
    }
}

#[test]
fn both_cores_read_every_framing_also_back_to_back() {
    let workspace = Workspace::new();
    for (settings, burst, is_checked, corrects) in [
        ("framing=ccsds length=30 derandomise=long", "--burst 3", false, false),
        ("framing=ccsds length=30 convolutional=nasa-dsn", "--burst 3", false, false),
        ("framing=ccsds length=30 reed_solomon=conventional depth=2", "--burst 3", true, true),
        ("framing=ccsds length=9 reed_solomon=dual convolutional=ccsds", "--burst 2", true, true),
        ("framing=ax100", "--burst 3 --octets 1", true, true),
        ("framing=ax100-rs", "--burst 2 --octets 222", true, true),
        ("framing=g3ruh", "", true, false),
        ("framing=ais", "", true, false),
    ] {
        for core in ["gmsk", "fsk"] {
            let options = format!("{core}{} --rate 76.8k", set(settings));
            let sent = workspace.json(&format!(
                "signal {options} --out a.cf32 --frames 3 --ebn0 33 --ppm 5 {burst}"
            ));
            let received = workspace.json(&format!("decode {options} a.cf32 --engine model --all"));
            let good: Vec<Value> =
                received.into_iter().filter(|frame| frame["fcs_ok"] == true).collect();
            assert_received(&sent, &good, 24.0, &options);
            for frame in good {
                assert_eq!(frame["checked"], is_checked, "{options}");
                assert_eq!(frame.get("corrected").is_some(), corrects, "{options}");
            }
        }
    }
}

#[test]
fn a_frame_without_reed_solomon_is_never_called_ok() {
    let (workspace, options) = (Workspace::new(), "gmsk --set framing=ccsds --set length=8");
    workspace.run(&format!("signal {options} --out a.wav --frames 1 --ebn0 15"));
    let line = workspace.run(&format!("decode {options} a.wav --engine model")).stdout;
    assert!(line.contains(" unchecked ") && !line.contains(" ok "), "{line}");
}

#[test]
fn kiss_files_hold_the_good_frames_without_their_check() {
    let workspace = Workspace::new();
    for core in ["ax100", "ax25"] {
        workspace
            .run(&format!("signal {core} --out a.wav --frames 2 --ebn0 35 --payload c0dbdcdd00"));
        workspace.run(&format!("decode {core} a.wav --engine model --kiss a.kss"));
        assert_eq!(workspace.read("a.kss"), b"\xc0\x00\xdb\xdc\xdb\xdd\xdc\xdd\x00\xc0".repeat(2));
    }
    workspace.run("signal ccsds --out b.wav --frames 12 --burst 12 --ebn0 1.9");
    let all = workspace.json("decode ccsds b.wav --engine model --all --kiss b.kss");
    let good: Vec<&Value> = all.iter().filter(|frame| frame["fcs_ok"] == true).collect();
    assert!(!good.is_empty() && good.len() < all.len());
    assert!(good.iter().map(|frame| &frame["payload"]).eq(&kiss_frames(&workspace.read("b.kss"))));

    workspace.refuses("decode ccsds b.wav --kiss b.wav", 2, "b.wav");
    workspace.refuses("decode gmsk b.wav --kiss c.kss", 2, "gives frames");
}

#[test]
fn eb_counts_data_bits_also_in_a_shortened_code() {
    let workspace = Workspace::new();
    let noise_db = |options: &str| {
        workspace.run(&format!("signal gmsk {options} --out a.cf32 --frames 1 --ebn0 5 --gap 1"));
        let gap = &workspace.read("a.cf32")[..8 * 38_000];
        let power = |part: &[u8]| f64::from(f32::from_le_bytes(part.try_into().unwrap())).powi(2);
        10.0 * gap.chunks(4).map(power).sum::<f64>().log10()
    };
    let uncoded_db = noise_db("--set framing=ccsds");
    for (options, symbols_per_bit) in [
        (set("framing=ccsds reed_solomon=dual convolutional=ccsds depth=5"), 510.0 / 223.0_f64),
        (set("framing=ax100") + " --octets 16", 3.0),
        (set("framing=ax100-rs") + " --payload 0102030405060708", 5.0),
    ] {
        let excess_db = noise_db(&options) - uncoded_db - 10.0 * symbols_per_bit.log10();
        assert!(excess_db.abs() < 0.1, "{options}: {excess_db}");
    }
}

#[test]
fn no_wrong_frame_passes_from_minus_3_to_3_db() {
    let workspace = Workspace::new();
    for settings in ["", "length=20 derandomise=false"] {
        let options = "--engine model --ebn0 -3,0,1.5,2,3 --frames 30 --burst 30 --seed 5";
        let results = workspace.json(&format!("sweep ccsds{} {options}", set(settings))).remove(0);
        let points = results["points"].as_array().unwrap();
        assert!(points.iter().all(|point| point["wrong"] == 0), "{results}");
        assert!(points[0]["lost"] == 30 && (points[4]["lost"] == 0 || !settings.is_empty()));
    }
}

#[test]
fn settings_that_cannot_work_are_refused_with_the_reason() {
    let workspace = Workspace::new();
    for (arguments, cause) in [
        ("emit ccsds --set length=255", "up to 223, not 255"),
        ("emit ccsds --set depth=5 --set length=1114", "multiple of 5"),
        ("emit ccsds --set depth=9", "1 to 8"),
        ("emit ccsds --set derandomise=short", "true, false or long"),
        ("emit gmsk --set framing=ccsds --set depth=2", "needs `reed_solomon`"),
        ("emit gmsk --set convolutional=ccsds", "needs `framing=ccsds`"),
        ("emit ax100 --set reed_solomon=dual", "needs `framing=ccsds`"),
        ("emit ax100 --set derandomise=true", "no effect"),
        ("emit viterbi --set convolutional=none", "nasa-dsn"),
        ("signal ax100 --out a.cf32 --set framing=ax100-rs --octets 223", "1 to 222 octets"),
        ("signal ais --out a.cf32 --burst 2", "--burst needs"),
    ] {
        workspace.refuses(arguments, 2, cause);
    }
}

#[test]
fn the_length_follows_the_depth_and_each_decoder_is_a_block() {
    let workspace = Workspace::new();
    for (arguments, module, key, value) in [
        ("ccsds --set depth=5", "ccsds_rx", "length", Value::from(1115)),
        ("fsk --set framing=ccsds", "fsk_rx", "length", 223.into()),
        ("ccsds --set framing=ax100", "ccsds_rx", "precoding", "none".into()),
        ("ax100 --set bitrate=1200", "ax100_rx", "deviation", 300.0.into()),
        ("viterbi --set convolutional=nasa-dsn", "viterbi", "convolutional", "nasa-dsn".into()),
        ("reed-solomon --set depth=8", "reed_solomon", "reed_solomon", "dual".into()),
    ] {
        workspace.run(&format!("emit {arguments} --out ."));
        let manifest: Value =
            serde_json::from_slice(&workspace.read(&format!("{module}.json"))).unwrap();
        assert_eq!(manifest["settings"][key], value, "{arguments}");
    }
}
