//! Real transmitters, recorded by other people.

use crate::impairments::zigbee_in_noise;
use crate::support::{Case, Workspace, fsk_packets_found, number, tone_errors};

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn oqpsk_decodes_every_whole_undisturbed_frame() {
    let workspace = Workspace::new();
    let is_fair = |case: &Case| {
        let is_cut = case.index["note"].as_str().is_some_and(|note| note.contains("cuts into"));
        !is_cut && !case.path.ends_with("under-tone.cf32")
    };
    let cases: Vec<Case> = Case::all("oqpsk").unwrap().into_iter().filter(is_fair).collect();
    assert!(!cases.is_empty());
    for engine in ["verilog", "model", "verilog --set profile=partial"] {
        for case in &cases {
            let frames =
                case.decode(&workspace, &format!("decode oqpsk --engine {engine}")).lines();
            let name = format!("{engine}: {}: {frames:?}", case.index["file"]);
            assert_eq!(frames.len(), case.expected().len(), "{name}");
            for (got, want) in frames.iter().zip(case.expected()) {
                assert_eq!(got["psdu"], want["psdu"], "{name}");
                assert!((number(&got["sample"]) - number(&want["sample"])).abs() <= 6.0, "{name}");
                assert!((number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 20e3, "{name}");
            }
        }
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn gmsk_reads_the_ais_message_and_the_gsm_bursts() {
    let (workspace, cases) = (Workspace::new(), Case::all("gmsk").unwrap());
    assert!(!cases.is_empty());
    for (engine, case) in ["verilog", "model"]
        .into_iter()
        .flat_map(|engine| cases.iter().map(move |case| (engine, case)))
    {
        if case.index["settings"]["framing"] == "ais" {
            let frames = case.decode(&workspace, &format!("decode gmsk --engine {engine}")).lines();
            assert_eq!(frames.len(), case.expected().len());
            for (got, want) in frames.iter().zip(case.expected()) {
                assert!(
                    got["payload"] == want["payload"]
                        && (number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 30.0
                );
                assert_eq!(
                    got["nmea"].as_str().unwrap().split(',').nth(5),
                    want["aivdm_payload"].as_str()
                );
            }
        } else {
            case.decode(&workspace, &format!("decode gmsk --engine {engine} --output bits"));
            for burst in case.expected() {
                assert!(
                    tone_errors(case, burst, &workspace.read("bits")) <= 2,
                    "{engine}: {burst}"
                );
            }
        }
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn fsk_decodes_every_packet() {
    let (workspace, cases) = (Workspace::new(), Case::all("fsk").unwrap());
    assert!(!cases.is_empty());
    for (case, engine) in cases.iter().flat_map(|case| [(case, "verilog"), (case, "model")]) {
        let packets = case.decode(&workspace, &format!("decode fsk --engine {engine}")).lines();
        let name = format!("{engine}: {}: {packets:?}", case.index["file"]);
        // One recording also holds a shorter packet than its index lists.
        assert!(packets.len() <= case.expected().len() + 1, "{name}");
        assert_eq!(fsk_packets_found(case, &packets), case.expected().len(), "{name}");
    }
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn oqpsk_decodes_zigbee_frames_in_added_noise() {
    let (received, total) = zigbee_in_noise(&Case::all("oqpsk").unwrap(), 9.0);
    assert!(total > 0 && received * 100 >= total * 95, "{received} of {total}");
}
