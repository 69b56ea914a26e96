//! The emitted Verilog, and real cells.

use rxgen_lab::engine::{EngineKind, Engines};

use super::scenes::{Scene, estimates};
use crate::support::{Case, Workspace, number};

#[test]
fn the_verilog_gives_the_same_packets_as_the_rtl() {
    let design = rxgen_cores::design("lte-cfo", &[]).unwrap();
    let scenes =
        [1, 2, 4].map(|ports| Scene { ports, residual_hz: 1234.0, snr_db: 5.0, ..Scene::USUAL });
    let [rtl, verilog] = [EngineKind::Rtl, EngineKind::Verilog].map(|kind| {
        estimates(&Engines::prepare(&design, kind, false, || ()).unwrap(), &scenes, |scene| scene)
    });
    assert_eq!(rtl, verilog);
}

#[test]
#[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
fn every_recorded_cell_is_confirmed_and_measured() {
    let (workspace, cases) = (Workspace::new(), Case::all("lte").unwrap());
    assert!(!cases.is_empty());
    for case in &cases {
        // The benchmark has the Verilog take all files.
        let engine = if case.path.ends_with("tdd-30.cs8") { "verilog" } else { "model" };
        let cells = case.decode(&workspace, &format!("decode ofdm-cfo --engine {engine}")).lines();
        let name = format!("{}: {cells:#?}", case.index["file"]);
        assert_eq!(cells[0]["cell_id"], case.expected()[0]["cell_id"], "{name}");
        for want in case.expected() {
            let got = cells.iter().find(|cell| cell["cell_id"] == want["cell_id"]).expect(&name);
            assert!(got["ports"] == want["ports"] && got["duplex"] == want["duplex"], "{name}");
            // The rest of a message counts frames.
            let width = |cell: &serde_json::Value| cell["mib"].as_str().unwrap()[..1].to_owned();
            assert!(
                got["checked"] == true && got["flagged"] == false && width(got) == width(want),
                "{name}"
            );
            let is_misindexed = case.path.ends_with("fdd-86.cu8");
            // There the index says -44,290 Hz, but the references add up in phase over all 320 ms at this.
            let hz = if is_misindexed { -44_014.0 } else { number(&want["cfo_hz"]) };
            assert!((number(&got["cfo_hz"]) - hz).abs() < 100.0, "{name}");
        }
    }
}
