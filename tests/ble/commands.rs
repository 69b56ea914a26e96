//! Its settings, its further inputs and its channels, through the command line.

use serde_json::Value;

use crate::support::{Workspace, number};

const ENGINES: [&str; 2] = ["model", "rtl"];

pub fn pdus(lines: &[Value]) -> Vec<&str> {
    lines.iter().map(|line| line["pdu"].as_str().unwrap()).collect()
}

#[test]
fn packets_come_with_their_time_offset_and_level() {
    let workspace = Workspace::new();
    for phy in ["1m", "2m"] {
        let sent = workspace.json(&format!(
            "signal ble --set phy={phy} --out a.wav --frames 4 --ebn0 25 --level -33"
        ));
        for engine in ENGINES {
            let received = workspace
                .json(&format!("decode ble a.wav --set phy={phy} --gain 0 --engine {engine}"));
            assert_eq!(pdus(&received), pdus(&sent), "{phy} {engine}");
            for (got, want) in received.iter().zip(&sent) {
                let error = |key: &str| (number(&got[key]) - number(&want[key])).abs();
                assert!(error("sample") <= 2.0 && error("cfo_hz") < 5e3, "{got} {want}");
                assert!(
                    (number(&got["rssi_dbfs"]) + 33.0).abs() < 1.2 && number(&got["lqi"]) > 180.0,
                    "{got}"
                );
                assert!(
                    got["fcs_ok"] == true
                        && got["channel"] == 37
                        && got["access_address"] == "8e89bed6"
                );
            }
        }
    }
}

#[test]
fn a_payload_is_sent_as_it_is_given() {
    let sent =
        Workspace::new().json("signal ble --out a.wav --frames 1 --payload 4209060504030201020106");
    assert_eq!(pdus(&sent), ["4209060504030201020106fcb633"]);
}

pub fn inputs_override_the_settings(engine: &str) {
    let workspace = Workspace::new();
    let settings = "--set channel=0 --set access_address=0xAF9A8E52 --set crc_init=000000";
    let sent = workspace
        .json(&format!("signal ble {settings} --out a.wav --frames 2 --octets 12 --ebn0 20"));
    let decode =
        |options: &str| workspace.json(&format!("decode ble a.wav --engine {engine} {options}"));
    let inputs = [
        "--input channel_select=0",
        "--input access_address=0xaf9a8e52",
        "--input crc_init=0x1000000",
    ];
    let received = decode(&inputs.join(" "));
    assert_eq!(pdus(&received), pdus(&sent));
    assert!(received[0]["channel"] == 0 && received[0]["access_address"] == "af9a8e52");
    for left_out in inputs {
        assert!(decode(&inputs.join(" ").replace(left_out, "")).is_empty(), "{left_out}");
    }
}

#[test]
fn each_input_overrides_its_setting() {
    ENGINES.into_iter().for_each(inputs_override_the_settings);
}

#[test]
fn each_tuning_has_the_index_of_its_channel() {
    let workspace = Workspace::new();
    let bank = "--set input_rate=8M --set tune_hz=-2M,0,2M";
    for (offset, index) in [("-2M", 10), ("0", 38), ("2M", 11)] {
        let signal = format!("signal ble --set channel={index} --rate 8M --offset {offset}");
        let sent =
            workspace.json(&format!("{signal} --out a.wav --frames 1 --octets 11 --ebn0 20"));
        for options in [
            "--set channel=38 --engine model",
            "--set channel=5 --input channel_select=38 --engine rtl",
        ] {
            let received = workspace.json(&format!("decode ble a.wav {bank} {options}"));
            assert!(
                pdus(&received) == pdus(&sent) && received[0]["channel"] == index,
                "{options}: {received:?}"
            );
        }
    }
    // The test signal is that of the first tuning. A low IF leaves the index alone.
    for (tunes, index) in [("1M", 20), ("-1M", 20), ("-3M,-1M,1M", 19), ("2.1M", 21)] {
        let settings = format!("--set input_rate=8M --set tune_hz={tunes} --set channel=20");
        workspace.run(&format!("signal ble {settings} --out a.wav --frames 1 --ebn0 20"));
        let received = workspace.json(&format!("decode ble a.wav {settings} --engine model"));
        assert!(received.len() == 1 && received[0]["channel"] == index, "{tunes}: {received:?}");
    }
}

#[test]
fn settings_that_cannot_work_are_refused() {
    let workspace = Workspace::new();
    for (settings, cause) in [
        ("channel=40", "0 to 39"),
        ("access_address=8e89be", "it has 6 digits"),
        ("access_address=8e89bexx", "not in hex"),
        ("access_address=00000000", "hardly change"),
        ("access_address=aaaaaaaa", "alternate"),
        ("crc_init=55555555", "6 hex digits"),
        ("phy=coded", "1m or 2m"),
        ("input_rate=8M --set tune_hz=-2M", "37 is at 2402 MHz"),
        ("input_rate=8M --set tune_hz=0,3M", "multiples of 2 MHz"),
    ] {
        workspace.refuses(&format!("emit ble --set {settings}"), 2, cause);
    }
}

#[test]
fn a_wrong_channel_gets_a_hint() {
    let workspace = Workspace::new();
    workspace.run("signal ble --out a.wav --frames 2 --ebn0 20");
    let run = workspace.run("decode ble a.wav --set channel=38 --engine model");
    assert!(
        run.stdout.is_empty() && run.stderr.contains("try: --set channel=37"),
        "{}",
        run.stderr
    );
}
