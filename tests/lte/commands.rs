//! `signal` and `decode`, with the cell search.

use std::fs;

use crate::support::{Workspace, number};

#[test]
fn cells_of_every_kind_are_found_confirmed_and_measured() {
    let workspace = Workspace::new();
    for (core, settings, ppm, ports, prefix, duplex) in [
        ("ofdm-cfo", "cell_id=503 --set test_ports=1", -96, 1, "normal", "fdd"),
        ("ofdm-cfo", "cell_id=91 --set prefix=extended", -96, 2, "extended", "fdd"),
        ("lte-cfo", "test_ports=4 --set test_duplex=tdd", 149, 4, "normal", "tdd"),
    ] {
        let signal =
            format!("--out a_800M_3840k.cs16 --rate 3.84M --frames 3 --snr 10 --ppm {ppm}");
        let sent = workspace.json(&format!("signal {core} {signal} --set {settings}"));
        // The rate is 60 ppm off too.
        let got = workspace.json(&format!(
            "decode {core} a_800M_3840k.cs16 --rate 3840230 --engine rtl --plot a.svg"
        ));
        let [cell] = &got[..] else { panic!("{got:?}") };
        let hz = 1000.06 * f64::from(ppm);
        assert!(cell["cell_id"] == sent[0]["cell_id"] && cell["ports"] == ports, "{cell}");
        assert!(cell["prefix"] == prefix && cell["duplex"] == duplex, "{cell}");
        assert!(
            cell["checked"] == true && cell["resource_blocks"] == 6 && cell["flagged"] == false,
            "{cell}"
        );
        assert!(
            (number(&cell["cfo_hz"]) - hz).abs() < 20.0
                && (number(&cell["ppm"]) + hz / 800.0).abs() < 0.05,
            "{cell}"
        );
        assert!(
            (number(&cell["core_hz"]) - hz).abs() < 200.0
                && number(&cell["coarse_hz"]) % 500.0 == 0.0,
            "{cell}"
        );
        assert!(String::from_utf8(workspace.read("a.svg")).unwrap().contains("Candidate (Hz)"));
    }
}

#[test]
fn a_recording_without_a_cell_is_told_why() {
    let workspace = Workspace::new();
    workspace.run("signal ofdm-cfo --out noise.cf32 --frames 4 --snr -30 --level -50");
    fs::write(workspace.path("short.cf32"), &workspace.read("noise.cf32")[..800]).unwrap();
    fs::write(workspace.path("zeros.cf32"), vec![0; 200_000]).unwrap();
    for (file, cause) in
        [("noise", "no LTE cell"), ("short", "too short"), ("zeros", "no LTE cell")]
    {
        let run =
            workspace.run(&format!("decode ofdm-cfo {file}.cf32 --rate 1.92M --json --engine rtl"));
        assert!(run.stdout.is_empty() && run.stderr.contains(cause), "{file}: {}", run.stderr);
    }
    workspace.refuses("decode ofdm-cfo noise.cf32 --rate 500k", 1, "takes rates from 1.105");
    workspace.refuses("decode lte-cfo noise.cf32 --rate 1.92M --input cell_id=5", 2, "by itself");
    workspace.refuses("emit lte-cfo --set max_offset_hz=500", 2, "1000 to 6299");
}

#[test]
fn the_downlink_of_ofdm_cfo_runs_in_lte_cfo() {
    let workspace = Workspace::new();
    workspace.run("signal ofdm-cfo --out a.cs16 --frames 1 --snr 20");
    workspace.run("decode ofdm-cfo a.cs16 --rate 1.92M --engine model --set weights=squared --set coarse_hz=1");
    fs::write(workspace.path("b.cs16"), [0; 4]).unwrap();
    workspace.run("decode ofdm-cfo b.cs16 --rate 1.92M --engine rtl --vcd a.vcd");
    assert!(String::from_utf8(workspace.read("a.vcd")).unwrap().contains("lte_cfo"));
}
