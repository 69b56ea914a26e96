//! The size of the packet engine.

use rxgen_tools::Tool;

use crate::Section;
use crate::report::{Report, Target};

pub const SECTIONS: &[Section] = &[("packets-size", size)];

/// What a CC1101 usually sends.
const CHECKED: &str = "length_at=0 length_plus=3 whitening=pn9 check=crc-16/cms";

/// The iCE40 logic cells of the deframer alone.
fn cells(report: &Report, settings: &str) -> f64 {
    let options: String = settings.split(' ').map(|each| format!(" --set {each}")).collect();
    report.workspace.run(&format!("emit fsk --out . {options}"));
    let folder = report.workspace.path("");
    let script = "read_verilog fsk_rx.v; synth_ice40 -top fsk_rx_deframer -json cells.json";
    Tool::Yosys.run(&folder, ["-q", "-p", script]).unwrap();
    let packing = "--up5k --package sg48 --json cells.json --pack-only --report packed.json";
    Tool::NextpnrIce40.run(&folder, packing.split(' ')).unwrap();
    let packed: serde_json::Value =
        serde_json::from_slice(&report.workspace.read("packed.json")).unwrap();
    crate::support::number(&packed["utilization"]["ICESTORM_LC"]["used"])
}

fn size(report: &mut Report) {
    let plain = cells(report, "length=16");
    report.figure("the default format", plain, "logic cells", Target::None);
    let added = cells(report, CHECKED) - plain;
    report.figure(CHECKED, added, "more", Target::AtMost(200.0));
    for settings in [
        "line_code=manchester-10",
        "line_code=differential-manchester",
        "line_code=3of6",
        "line_code=uart",
        "line_code=pwm",
        "sync_errors=2",
        "preamble=any",
        "check=sum8",
        "check=crc-32",
        "framing=wmbus",
    ] {
        report.figure(settings, cells(report, settings) - plain, "more", Target::None);
    }
}
