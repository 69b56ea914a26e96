//! The emitted Verilog on hard signals and on recordings, and its packets in Wireshark.

use std::process::Command;

use rxgen_lab::engine::EngineKind::{Model, Rtl, Verilog};

use super::commands::{inputs_override_the_settings, pdus};
use super::scenes::{Air, HABITS, LONGEST, NEAR_AND_FAR, USUAL, beside, frames_in_noise};
use crate::support::{Case, Run, Workspace, number};

#[test]
fn the_sensitivity_holds() {
    for engine in [Model, Verilog] {
        assert!(USUAL.lost(engine, 7.8, 400, 1) <= 123);
        assert!(USUAL.lost(engine, 11.5, 300, 2) <= 3);
    }
    assert!(LONGEST.lost(Verilog, 14.0, 50, 3) == 0);
    assert!(NEAR_AND_FAR.lost(Verilog, 12.5, 200, 4) <= 2);
    assert_eq!(USUAL.run(Rtl, 7.0, 20, 5).1, USUAL.run(Verilog, 7.0, 20, 5).1);
}

#[test]
fn real_habits_cost_no_packets() {
    for (what, air) in HABITS {
        assert_eq!(air.lost(Verilog, 16.0, 24, 1), 0, "{what}");
    }
}

#[test]
fn neighbours_are_borne() {
    for (megahertz, db) in [(0.0, -8.0), (1.0, 7.0), (2.0, 40.0), (3.0, 47.0)] {
        assert!(beside(megahertz, db).lost(Verilog, 30.0, 30, 1) <= 3, "{megahertz}");
    }
    assert_eq!(Air { settings: "input_rate=16M", ..NEAR_AND_FAR }.lost(Verilog, 14.0, 30, 1), 0);
}

#[test]
fn noise_gives_nothing() {
    assert_eq!(frames_in_noise(Verilog, 0.5, 1), []);
}

#[test]
fn the_verilog_takes_its_inputs() {
    inputs_override_the_settings("verilog");
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn every_recorded_packet_is_read() {
    let (workspace, cases) = (Workspace::new(), || Case::all("ble").unwrap().into_iter());
    let fronted = || cases().map(Case::with_front_end);
    let runs = cases().map(|case| (case, "verilog")).chain(fronted().map(|case| (case, "rtl")));
    for (case, engine) in runs.chain(cases().chain(fronted()).map(|case| (case, "model"))) {
        let packets =
            case.decode(&workspace, &format!("decode ble --all --engine {engine}")).lines();
        let name = format!("{engine}: {}: {packets:?}", case.index["file"]);
        assert_eq!(packets.len(), case.expected().len(), "{name}");
        for ((got, pdu), want) in packets.iter().zip(pdus(&packets)).zip(case.expected()) {
            match want["pdu_starts"].as_str() {
                Some(start) => assert!(pdu.starts_with(start), "{name}"),
                None => assert!(want["pdu"] == pdu && got["fcs_ok"] == true, "{name}"),
            }
            assert!((number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 3e3, "{name}");
            // The index gives the start of the access address, 8 us after that of the preamble.
            let start = number(&got["sample"]) + 8e-6 * number(&case.index["rate"]);
            assert!(
                want["sample"].as_f64().is_none_or(|sample| (sample - start).abs() <= 8.0),
                "{name}"
            );
        }
    }
}

#[test]
fn tshark_reads_the_name_and_finds_nothing_malformed() {
    let workspace = Workspace::new();
    let fields = "btle_rf.channel btle_rf.phy btle_rf.flags.crc_valid btcommon.eir_ad.entry.device_name btatt.handle _ws.malformed";
    for (settings, octets, expected) in [
        ("--set channel=38", 42, "12,0,1,rxgen,,"),
        ("--set channel=38", 11, "12,0,1,,,"),
        ("--set channel=38", 20, "12,0,1,rxgen,,"),
        ("--set channel=11 --set phy=2m", 200, "13,1,1,rxgen,,"),
        ("--set channel=3 --set access_address=af9a8e52", 30, "4,0,1,,0x0010,"),
    ] {
        workspace.run(&format!(
            "signal ble {settings} --out a.wav --frames 2 --octets {octets} --ebn0 15"
        ));
        workspace.run(&format!("decode ble a.wav {settings} --engine model --pcap a.pcap"));
        let mut tshark = Command::new("tshark");
        tshark
            .args("-r a.pcap -T fields -E separator=,".split(' '))
            .current_dir(workspace.path(""));
        let run =
            Run::of(tshark.args(fields.split(' ').flat_map(|field| ["-e", field]))).succeeded();
        let run = run.stdout.replace("True", "1");
        assert_eq!(run, format!("{expected}\n").repeat(2), "{settings} {octets}");
    }
}
