//! The figures of `docs/gmsk.md`.

use rxgen_lab::engine::EngineKind;
use serde_json::Value;

use crate::passes::Pass;
use crate::report::{Report, Target};
use crate::support::{Case, number, tone_errors};
use crate::{Section, gmsk_loops};

pub const SECTIONS: &[Section] = &[
    ("gmsk-loss", loss),
    ("gmsk-lock", lock),
    ("gmsk-passes", passes),
    ("gmsk-coded", coded),
    ("gmsk-ais", ais),
    ("gmsk-s-curves", gmsk_loops::s_curves),
    ("gmsk-jitter", gmsk_loops::jitter),
    ("gmsk-recordings", recordings),
    ("gmsk-boards", boards),
];

/// 5 % of the bit rate with 100 ppm of clock, and 1e-8 cycles per bit squared. No tuning used this seed.
const CHANNEL: &str = "--ppm 100 --offsets either --ramp 0.9216 --seed 77";

fn points(report: &Report, options: &str) -> Vec<Value> {
    let results = report.workspace.json(&format!("sweep gmsk --engine verilog {options}"));
    results[0]["points"].as_array().unwrap().clone()
}

fn loss(report: &mut Report) {
    for (setting, most_db) in
        [("bt=0.5", 0.4), ("bt=0.3", 0.8), ("bt=0.25", 0.8), ("samples_per_bit=2", 0.8)]
    {
        for point in points(
            report,
            &format!("--set {setting} {CHANNEL} --ebn0 0,4,7 --bits 125000 --frames 8"),
        ) {
            let what = format!("{setting} at {} dB, {} slips", point["ebn0_db"], point["slips"]);
            report.figure(&what, number(&point["loss_db"]), "dB lost", Target::AtMost(most_db));
        }
    }
    for (hz, most) in [(48, Target::None), (72, Target::AtMost(0.6))] {
        let pass = format!(
            "--set carrier_bandwidth_hz={hz} --ppm -100 --ramp 100 --seed 77 --ebn0 7 --bits 96000 --frames 10"
        );
        report.figure(
            &format!("100 Hz/s with a {hz} Hz loop"),
            number(&points(report, &pass)[0]["loss_db"]),
            "dB lost",
            most,
        );
    }
    report.sweep("gmsk-ber", &format!("gmsk {CHANNEL} --ebn0 0:8:1 --bits 100000"));
}

fn lock(report: &mut Report) {
    for (ebn0, most_bits) in [(0, 20_000.0), (7, 3000.0)] {
        let point =
            &points(report, &format!("{CHANNEL} --ebn0 {ebn0} --bits 8000 --frames 100"))[0];
        report.figure(
            &format!("cold starts at {ebn0} dB"),
            number(&point["locked_runs"]),
            "of 100 locked",
            Target::AtLeast(99.0),
        );
        report.figure(
            "  the slowest",
            number(&point["slowest_lock_bits"]),
            "bits",
            Target::AtMost(most_bits),
        );
    }
    let point = &points(report, &format!("{CHANNEL} --ebn0 0 --bits 1010000 --frames 2"))[0];
    report.figure(
        &format!("in {} bits at 0 dB", point["bits"]),
        number(&point["slips"]),
        "slips",
        Target::AtMost(0.0),
    );
}

fn passes(report: &mut Report) {
    let pass = Pass { engine: EngineKind::Verilog, ebn0_db: 12.0, length: 223, seed: 77 };
    let steps = [
        (0.0, 0.0),
        (0.0, 10.0),
        (0.0, 20.0),
        (0.0, 30.0),
        (0.0, 100.0),
        (0.0, 300.0),
        (480.0, 300.0),
    ];
    for (base_hz, step_hz) in steps {
        let tally = pass.with_steps(base_hz, step_hz, 50);
        let what = format!(
            "50 steps of {step_hz} Hz from {base_hz} Hz, which cost {} frames",
            tally.spent
        );
        report.figure(&what, tally.lost as f64, "more lost", Target::AtMost(0.0));
        report.figure(
            "  damaged but marked good",
            tally.wrong as f64,
            "frames",
            Target::AtMost(0.0),
        );
    }
    for (idle, most) in [(None, Target::AtMost(0.0)), (Some(0), Target::None)] {
        let lost = pass.in_bursts(300, idle, 200).lost;
        report.figure(
            &format!("bursts 300 bits apart, idle {idle:?}"),
            lost as f64,
            "of 200 lost",
            most,
        );
    }
}

fn coded(report: &mut Report) {
    for (depth, ebn0, frames) in [(1, 3.0, 500), (1, 2.7, 1000), (5, 2.75, 200), (5, 2.4, 400)] {
        let channel = "--burst 100 --ppm 100 --offsets either --seed 77";
        let sweep = format!(
            "sweep ccsds --engine verilog --set depth={depth} --ebn0 {ebn0} --frames {frames}"
        );
        let point = &report.workspace.json(&format!("{sweep} {channel}"))[0]["points"][0];
        let what = format!("depth {depth} at {ebn0} dB, {frames} frames");
        report.figure(&what, 100.0 * number(&point["per"]), "% lost", Target::AtMost(1.0));
    }
}

fn ais(report: &mut Report) {
    for offsets in ["within", "either", "within --octets 11"] {
        for point in points(
            report,
            &format!("--set framing=ais --offsets {offsets} --seed 77 --ebn0 10,20 --frames 2000"),
        ) {
            let what = format!("offsets {offsets}, {} dB", point["ebn0_db"]);
            report.figure(&what, 100.0 * number(&point["per"]), "% lost", Target::AtMost(20.0));
        }
    }
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("gmsk") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    for case in &cases.into_iter().map(Case::with_front_end).collect::<Vec<Case>>() {
        let file = case.index["file"].to_string();
        if case.index["settings"]["framing"] == "ais" {
            let frames = case.decode(&report.workspace, "decode gmsk --engine verilog").lines();
            let is_missed =
                |want: &&Value| frames.iter().all(|frame| frame["payload"] != want["payload"]);
            report.figure(
                &file,
                case.expected().iter().filter(is_missed).count() as f64,
                "missed",
                Target::AtMost(0.0),
            );
            continue;
        }
        case.decode(&report.workspace, "decode gmsk --engine verilog --output bits");
        for burst in case.expected() {
            let errors = tone_errors(case, burst, &report.workspace.read("bits"));
            report.figure(
                &format!("{file} at {}", burst["sample"]),
                errors as f64,
                "tones wrong",
                Target::AtMost(2.0),
            );
        }
    }
}

fn boards(report: &mut Report) {
    report.synth("gmsk --set bitrate=300k", "icebreaker", Target::None);
    report.synth("gmsk --set bitrate=1M", "ulx3s", Target::None);
    for settings in ["framing=ais", "framing=ccsds --set bt=0.25 --set bitrate=300k"] {
        report.synth(&format!("gmsk --set {settings}"), "icebreaker", Target::None);
    }
}
