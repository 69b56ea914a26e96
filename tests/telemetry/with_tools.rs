//! The emitted Verilog, on weak streams and on real passes.

use super::audio::assert_all_decoded;
use super::commands::assert_received;
use crate::support::{Case, Workspace, number};

#[test]
fn the_concatenated_code_holds_at_3_db_and_counts_its_corrections() {
    let workspace = Workspace::new();
    let sent = workspace
        .json("signal ccsds --out a.wav --ebn0 3 --frames 12 --burst 12 --ppm -100 --seed 9");
    let received = workspace.json("decode ccsds a.wav --engine verilog --all");
    assert_received(&sent, &received, 2.0, "3 dB");
    for (sent, got) in sent.iter().zip(&received) {
        assert!((number(&got["cfo_hz"]) - number(&sent["cfo_hz"])).abs() < 10.0, "{got}");
    }
    let corrected: f64 = received.iter().map(|frame| number(&frame["corrected"])).sum();
    assert!((3.0..50.0).contains(&corrected), "{corrected}");
}

#[test]
fn two_channels_of_frames_back_to_back_share_one_output() {
    let workspace = Workspace::new();
    let settings = "--set input_rate=96k --set tune_hz=-25k,25k";
    let mut sent = Vec::new();
    for (seed, offset) in ["-25k", "25k"].into_iter().enumerate() {
        sent.push(workspace.json(&format!(
            "signal ax100 {settings} --out {seed}.cf32 --offset {offset} --seed {seed} --gap 0.05 \
             --frames 3 --burst 3 --octets 20 --ebn0 30 --ppm 0 --level -20"
        )));
    }
    let parts = |name: &str| -> Vec<f32> {
        workspace
            .read(name)
            .chunks(4)
            .map(|part| f32::from_le_bytes(part.try_into().unwrap()))
            .collect()
    };
    let sum =
        parts("0.cf32").into_iter().zip(parts("1.cf32")).flat_map(|(a, b)| (a + b).to_le_bytes());
    std::fs::write(workspace.path("both.cf32"), sum.collect::<Vec<u8>>()).unwrap();
    let received = workspace.json(&format!("decode ax100 both.cf32 {settings} --engine verilog"));
    for (sent, tune_hz) in sent.iter().zip([-25e3, 25e3]) {
        let own: Vec<_> =
            received.iter().filter(|frame| frame["tune_hz"] == tune_hz).cloned().collect();
        assert_received(sent, &own, 15.0, "a channel");
        assert!(own.iter().all(|frame| frame["corrected"] == 0));
    }
}

#[test]
fn a_bit_clock_that_is_off_does_not_move_the_timestamp() {
    let workspace = Workspace::new();
    let core = "fsk --rate 76.8k --set framing=ccsds --set reed_solomon=dual --set convolutional=nasa-dsn --set derandomise=true";
    let sent = workspace.json(&format!(
        "signal {core} --set bitrate=9640 --out a.cf32 --frames 2 --burst 2 --ebn0 20 --ppm 0"
    ));
    // Only the Viterbi decoder's 282 symbols count, and not the 1,020 more until the frame starts.
    assert_received(
        &sent,
        &workspace.json(&format!("decode {core} a.cf32 --engine verilog")),
        16.0,
        "fast",
    );
}

/// The benchmark runs them all.
#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn the_verilog_reads_a_real_pass_with_the_concatenated_code() {
    let cases = Case::all("satellites").unwrap().into_iter();
    assert_eq!(
        assert_all_decoded(cases.filter(|case| case.path.ends_with("trisat.wav")), "verilog"),
        5
    );
}
