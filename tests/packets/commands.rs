//! `signal`, `decode` and `sweep` with each packet format.

use super::options;
use crate::support::{Workspace, number};

const FORMATS: [&str; 12] = [
    "length=4 preamble=any",
    "length=4 line_code=manchester-10 check=sum8 invert=true",
    "length=4 line_code=manchester-01 bit_order=lsb check=xor8",
    "length=4 line_code=differential-manchester whitening=ccsds whitening_seed=12",
    "length=4 line_code=3of6 sync_errors=2 check=crc:8:31:00:00",
    "length=4 line_code=uart check=crc-16/modbus check_from=1",
    "length=4 line_code=pwm sync_errors=1",
    "length_at=0 length_plus=3 whitening=pn9 check=crc-16/cms",
    "length_at=3 length_plus=-2 whitening=pn9-ibm",
    "framing=wmbus length=12",
    "framing=wmbus length=12 test_mode=c-a",
    "framing=wmbus length=12 test_mode=c-b",
];

#[test]
fn every_format_is_received_with_the_time_of_its_sync_word() {
    let workspace = Workspace::new();
    for (format, engine) in FORMATS.iter().flat_map(|format| [(format, "model"), (format, "rtl")]) {
        let options = options(format);
        let sent =
            workspace.json(&format!("signal fsk --out a.wav --frames 2 --ebn0 20 {options}"));
        let got = workspace.json(&format!("decode fsk a.wav --engine {engine} {options}"));
        assert_eq!(got.len(), sent.len(), "{format} on {engine}: {got:?}");
        for (got, want) in got.iter().zip(&sent) {
            let is_checked = format.contains("check=") || format.contains("wmbus");
            let is_whole =
                if is_checked { got["fcs_ok"] == true } else { got["cut_short"] == false };
            assert!(is_whole && got["checked"] == is_checked, "{format} on {engine}: {got}");
            assert_eq!(got["payload"], want["payload"], "{format} on {engine}");
            let late = number(&got["sample"]) - number(&want["sample"]);
            assert!(late.abs() <= 2.0, "{format} on {engine}: {late} samples late");
        }
    }
}

#[test]
fn a_payload_gets_its_length_byte_and_its_check() {
    let workspace = Workspace::new();
    // As an IKEA Sparsnas sends it.
    let options = options("length_at=0 length_plus=3 check=crc-16/cms");
    let body = "4922070ea276170ecf8042e347cfa25dd3";
    let sent =
        workspace.json(&format!("signal fsk --out a.wav --frames 1 --payload 00{body} {options}"));
    assert_eq!(sent[0]["payload"], format!("11{body}5890"));
    workspace.refuses(
        "signal fsk --out b.wav --payload 0102 --set check=sum8",
        2,
        "16 octets, check included",
    );
    let sweep = workspace
        .json(&format!("sweep fsk --engine model --ebn0 20 --frames 20 --octets 9 {options}"));
    assert!(sweep[0].to_string().contains(r#""frames":20,"lost":0,"wrong":0"#), "{sweep:?}");
}

#[test]
fn a_packet_that_fails_its_check_needs_all() {
    let workspace = Workspace::new();
    workspace.run("signal fsk --out a.wav --frames 2 --payload 010204 --set length=3");
    let decode =
        |rest: &str| workspace.run(&format!("decode fsk a.wav --engine rtl --set length=3 {rest}"));
    let hidden = decode("--set check=sum8");
    assert!(hidden.stdout.is_empty() && hidden.stderr.contains("failed their check: 2"));
    assert_eq!(decode("--set check=sum8 --all").stdout.matches("BAD  010204").count(), 2);
    let shown = decode("--set check=sum8 --all --json").lines();
    assert!(shown[0]["checked"] == true && shown[0]["fcs_ok"] == false);
}

#[test]
fn every_core_says_whether_its_frames_are_checked() {
    let workspace = Workspace::new();
    for (core, is_checked) in [
        ("oqpsk", true),
        ("burst", true),
        ("gmsk --set framing=ccsds --set length=8", false),
        ("fsk", false),
        ("fsk --set framing=g3ruh", true),
    ] {
        workspace.run(&format!("signal {core} --out a.wav --frames 1"));
        let decode = format!("decode {core} a.wav --engine model");
        assert_eq!(workspace.json(&decode)[0]["checked"], is_checked, "{core}");
        let run = workspace.run(&decode);
        assert_eq!(run.stdout.contains(" ok "), is_checked, "{core}: {}", run.stdout);
        assert_eq!(run.stdout.contains(" unchecked "), !is_checked, "{core}: {}", run.stdout);
        assert_eq!(run.stderr.contains("unchecked"), !is_checked, "{core}: {}", run.stderr);
    }
}

#[test]
fn wmbus_prints_lines_for_wmbusmeters_with_the_date_of_the_file() {
    let (workspace, telegram) = (Workspace::new(), "0f44ae0c785634120107780b13436587");
    for (mode, label) in [("t", "T1"), ("c-b", "C1")] {
        let options = options(&format!("framing=wmbus test_mode={mode}"));
        workspace.run(&format!("signal fsk --out a.wav --frames 1 --payload {telegram} {options}"));
        let date = std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_554_318_042);
        std::fs::File::open(workspace.path("a.wav")).unwrap().set_modified(date).unwrap();
        let line = workspace.run(&format!("decode fsk a.wav --engine model {options}")).stdout;
        let fields: Vec<&str> = line.trim_end().split(';').collect();
        assert_eq!(fields[..4], [label, "1", "1", "2019-04-03 19:00:42.000"]);
        assert_eq!(fields[6..], ["12345678", &format!("0x{telegram}")]);
    }
}
