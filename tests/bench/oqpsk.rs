//! The figures of `docs/oqpsk.md`.

use crate::Section;
use crate::report::{Report, Target};
use crate::support::{Case, number};

pub const SECTIONS: &[Section] = &[
    ("oqpsk-targets", targets),
    ("oqpsk-curves", curves),
    ("oqpsk-settings", settings),
    ("oqpsk-recordings", recordings),
    ("oqpsk-boards", boards),
    ("oqpsk-speed", speed),
];

const PARTIAL: &str = "oqpsk --set profile=partial";
/// One ppm on the lowest channel, where an error in Hz is the most ppm.
const PPM_HZ: f64 = 2405.0;

fn point(report: &Report, options: &str) -> serde_json::Value {
    report.workspace.json(&format!("sweep {PARTIAL} --engine verilog {options}"))[0]["points"][0]
        .clone()
}

fn targets(report: &mut Report) {
    for (octets, ebn0, frames) in [(20, 11.5, 5000), (127, 13.7, 1000)] {
        for offsets in ["within", "either"] {
            let options = format!(
                "--octets {octets} --ebn0 {ebn0} --frames {frames} --ppm 80 --offsets {offsets}"
            );
            let per = number(&point(report, &options)["per"]);
            report.figure(&options, 100.0 * per, "% lost", Target::AtMost(1.0));
        }
    }
}

fn curves(report: &mut Report) {
    for (octets, range, frames) in [(20, "8:11.5:0.5", 5000), (127, "10:12:0.5", 2000)] {
        let options =
            format!("--engine verilog,model --octets {octets} --ebn0 {range} --frames {frames}");
        let results =
            report.sweep(&format!("oqpsk-partial-{octets}"), &format!("{PARTIAL} {options}"));
        let at = |curve: &str| number(&results["ebn0_db_at_1_percent"][curve]);
        for curve in ["verilog", "model", "theory"] {
            report.figure(
                &format!("1 % of {octets}-octet frames lost, {curve}"),
                at(curve),
                "dB",
                Target::None,
            );
        }
        report.figure(
            "  loss against the model",
            at("verilog") - at("model"),
            "dB",
            Target::AtMost(0.3),
        );
    }
}

fn settings(report: &mut Report) {
    for count in [8, 16, 32] {
        let setting = format!("--set correlators={count}");
        let error_hz = number(
            &point(report, &format!("{setting} --ebn0 15 --octets 5 --frames 2000"))["cfo_rms_hz"],
        );
        let target = if count == 32 { Target::None } else { Target::AtMost(5.0) };
        report.figure(
            &format!("{setting}: offset error at 15 dB"),
            error_hz / PPM_HZ,
            "ppm RMS",
            target,
        );
        let per = number(&point(report, &format!("{setting} --ebn0 10.5 --frames 3000"))["per"]);
        report.figure(&format!("{setting}: at 10.5 dB"), 100.0 * per, "% lost", Target::None);
    }
    for tracking in [true, false] {
        let options =
            format!("--set chip_tracking={tracking} --octets 127 --ebn0 11.5 --frames 1000");
        let per = number(&point(report, &options)["per"]);
        report.figure(&options, 100.0 * per, "% lost", Target::None);
    }
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("oqpsk") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    let (mut expected, mut missed) = (0, 0);
    for case in &cases {
        let frames =
            case.decode(&report.workspace, &format!("decode {PARTIAL} --engine verilog")).lines();
        for want in case.expected() {
            expected += 1;
            if !frames.iter().any(|frame| frame["psdu"] == want["psdu"]) {
                missed += 1;
                println!("- missed {}: {}", case.index["file"], case.index["note"]);
            }
        }
    }
    report.figure(
        &format!("missed, of {expected}"),
        f64::from(missed),
        "frames",
        Target::AtMost(4.0),
    );
}

fn boards(report: &mut Report) {
    for board in ["icebreaker", "ulx3s"] {
        report.synth(PARTIAL, board, Target::None);
    }
    for count in [8, 32] {
        report.synth(&format!("{PARTIAL} --set correlators={count}"), "icebreaker", Target::None);
    }
}

fn speed(report: &mut Report) {
    report.workspace.run("signal oqpsk --ebn0 12 --frames 200 --out speed.cs16");
    let samples = report.workspace.read("speed.cs16").len() as f64 / 4.0;
    let rate = |report: &Report, engine: &str| {
        samples
            / report.seconds(&format!("decode {PARTIAL} speed.cs16 --rate 4M --engine {engine}"))
    };
    report.figure(
        "rtl",
        6e-6 * rate(report, "rtl"),
        "million clocks a second",
        Target::AtLeast(0.05),
    );
    report.figure(
        "verilog",
        6e-6 * rate(report, "verilog"),
        "million clocks a second",
        Target::AtLeast(1.0),
    );
    report.figure("model", 1e-6 * rate(report, "model"), "million samples a second", Target::None);
}
