//! What a bus costs.

use rxgen_tools::Tool;
use serde_json::Value;

use crate::Section;
use crate::report::{Report, Target};
use crate::support::number;

pub const SECTIONS: &[Section] = &[("registers", costs)];

/// Each core, and the buses that it is measured with.
const DESIGNS: [(&str, &[&str]); 2] = [
    ("oqpsk", &["axi-lite", "wishbone", "spi"]),
    ("cc1101 --set input_rate=1M --set tune_hz=200k", &["spi"]),
];

/// The core alone, packed into an iCE40's logic cells and RAM blocks. Its ports outnumber any package's pins.
fn size(report: &Report, core: &str, bus: &str) -> [f64; 2] {
    let (workspace, folder) = (&report.workspace, report.workspace.path(""));
    workspace.run(&format!("emit {core} --set bus={bus} --module rx --out ."));
    Tool::Yosys
        .run(&folder, ["-q", "-p", "read_verilog rx.v; synth_ice40 -dsp -top rx -json cells.json"])
        .unwrap();
    let packing = "--up5k --package sg48 --json cells.json --pack-only --report size.json";
    Tool::NextpnrIce40.run(&folder, packing.split(' ')).unwrap();
    let size: Value = serde_json::from_slice(&workspace.read("size.json")).unwrap();
    ["ICESTORM_LC", "ICESTORM_RAM"].map(|kind| number(&size["utilization"][kind]["used"]))
}

fn costs(report: &mut Report) {
    for (core, buses) in DESIGNS {
        let [cells, blocks] = size(report, core, "none");
        report.figure(&format!("{core}, {blocks} RAM blocks"), cells, "logic cells", Target::None);
        for bus in buses {
            let [with_cells, with_blocks] = size(report, core, bus);
            let what = format!("  bus={bus} adds {} RAM blocks", with_blocks - blocks);
            report.figure(&what, with_cells - cells, "logic cells", Target::None);
        }
    }
}
