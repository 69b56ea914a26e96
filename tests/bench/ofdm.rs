//! The figures of `docs/ofdm-cfo.md`.

use serde_json::Value;

use crate::Section;
use crate::report::{Report, Target};
use crate::support::number;

pub const SECTIONS: &[Section] = &[
    ("ofdm-bound", bound),
    ("ofdm-weights", weights),
    ("ofdm-uplink", uplink),
    ("ofdm-flags", flags),
    ("ofdm-boards", boards),
];

const VERILOG: &str = "ofdm-cfo --seed 77 --engine verilog";

fn point(report: &Report, options: &str) -> Value {
    report.workspace.json(&format!("sweep {VERILOG} {options}"))[0]["points"][0].clone()
}

fn bound(report: &mut Report) {
    for (modulation, snr) in [("qpsk", 10), ("16qam", 18), ("64qam", 25)] {
        let point = point(
            report,
            &format!(
                "--set front_end=none --set modulation={modulation} --snr {snr} --frames 5000"
            ),
        );
        let (rms, bound) = (number(&point["rms_hz"]), number(&point["bound_hz"]));
        report.figure(
            &format!("{modulation} at {snr} dB: {rms} Hz RMS"),
            rms / bound,
            "times the bound",
            Target::AtMost(1.25),
        );
    }
}

/// Each constellation near where the search begins to fail, and well above that.
fn weights(report: &mut Report) {
    for (modulation, snr) in
        [("qpsk", 5), ("qpsk", 10), ("16qam", 13), ("16qam", 18), ("64qam", 20), ("64qam", 25)]
    {
        for weights in ["false", "true", "squared"] {
            let settings = format!(
                "--set front_end=none --set modulation={modulation} --set weights={weights}"
            );
            let point = point(report, &format!("{settings} --snr {snr} --ppm 1 --frames 2000"));
            let what = format!(
                "{modulation} at {snr} dB, weights={weights}, {} outliers",
                point["outliers"]
            );
            report.figure(&what, number(&point["rms_hz"]), "Hz RMS", Target::None);
        }
    }
}

fn uplink(report: &mut Report) {
    let uplink = "--set front_end=lte-uplink --snr 15";
    for options in ["--set hopping=true", "--ppm 3 --offsets within", "--ppm 3 --offsets either"] {
        let point = point(report, &format!("{uplink} {options} --frames 3000"));
        let what = format!("{options}: {} Hz RMS", point["rms_hz"]);
        report.figure(
            &what,
            100.0 * number(&point["outlier_rate"]),
            "% over 250 Hz off",
            Target::AtMost(1.0),
        );
    }
    report.sweep("ofdm-range", &format!("{VERILOG} {uplink} --ppm -3.1:3.1:0.2 --frames 100"));
}

/// The gain brings the power back to 1.
fn flags(report: &mut Report) {
    for modulation in ["qpsk", "16qam", "64qam"] {
        let settings = format!("--set front_end=none --set modulation={modulation}");
        report
            .workspace
            .run(&format!("signal ofdm-cfo {settings} --out a.cf32 --snr -30 --frames 5000"));
        let lines = report.workspace.json(&format!("decode ofdm-cfo {settings} a.cf32 --gain -30"));
        let passed = lines.iter().filter(|line| line["flagged"] == false).count() as f64;
        report.figure(
            &format!("{modulation}: noise that is not flagged"),
            passed / 50.0,
            "%",
            Target::AtMost(1.0),
        );
    }
}

fn boards(report: &mut Report) {
    ["icebreaker", "ulx3s"].iter().for_each(|board| report.synth("ofdm-cfo", board, Target::None));
}
