//! The figures of `docs/ais.md`.

use rxgen_lab::engine::EngineKind;
use serde_json::Value;

use crate::report::{Report, Target};
use crate::support::{Case, number};
use crate::{Section, ais_scenes};

pub const SECTIONS: &[Section] = &[
    ("ais-loss", loss),
    ("ais-snr", snr),
    ("ais-neighbours", neighbours),
    ("ais-recordings", recordings),
    ("ais-boards", boards),
];

/// No tuning used it.
const SEED: u64 = 77;

fn loss(report: &mut Report) {
    for (channel, ebn0, frames, most) in [
        ("--offsets within", 10, 1000, None),
        ("--offsets within", 11, 2000, Some(2.0)),
        ("--offsets either", 11, 2000, Some(2.0)),
        ("--offsets within --octets 11", 11, 2000, Some(2.0)),
        ("--offsets either --offset -8k", 11, 2000, Some(2.0)),
        ("--offsets within --ppm 49.4", 11, 2000, Some(2.0)),
        ("--offsets either", 20, 2000, Some(0.1)),
        ("--offsets either --octets 11", 20, 3000, Some(0.1)),
    ] {
        let sweep =
            format!("sweep ais --engine verilog --seed {SEED} --ebn0 {ebn0} --frames {frames}");
        let point = &report.workspace.json(&format!("{sweep} {channel}"))[0]["points"][0];
        let target = most.map_or(Target::None, Target::AtMost);
        report.figure(
            &format!("{channel}, {ebn0} dB"),
            100.0 * number(&point["per"]),
            "% lost",
            target,
        );
    }
}

fn snr(report: &mut Report) {
    for ebn0 in [10, 20, 30, 40] {
        report.workspace.run(&format!(
            "signal ais --out a_38.4k.cs16 --ebn0 {ebn0} --frames 100 --seed {SEED}"
        ));
        let frames = report.workspace.json("decode ais a_38.4k.cs16 --engine verilog");
        let mean = |power: i32| {
            frames.iter().map(|frame| number(&frame["snr_db"]).powi(power)).sum::<f64>()
                / frames.len() as f64
        };
        report.figure(&format!("at {ebn0} dB, the mean"), mean(1), "dB", Target::None);
        report.figure(
            "  its deviation",
            (mean(2) - mean(1).powi(2)).sqrt(),
            "dB",
            Target::AtMost(1.0),
        );
    }
}

fn neighbours(report: &mut Report) {
    for (crystal_hz, neighbour_hz) in [(0.0, 25e3), (8e3, -25e3), (8e3, 25e3)] {
        let lost =
            ais_scenes::lost_beside(EngineKind::Verilog, crystal_hz, neighbour_hz, 200, SEED);
        let what = format!("{crystal_hz} Hz off, 70 dB more at {neighbour_hz} Hz");
        report.figure(&what, lost as f64, "of 200 lost", Target::AtMost(4.0));
    }
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("ais") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    for case in &cases {
        let frames = case.decode(&report.workspace, "decode ais --engine verilog").lines();
        let is_read =
            |want: &&Value| frames.iter().any(|frame| frame["payload"] == want["payload"]);
        let (read, all) = (case.expected().iter().filter(is_read).count(), case.expected().len());
        let unit = format!("of {all} read, and {} more", frames.len() - read);
        let least = Target::AtLeast(all.min(110) as f64);
        report.figure(&case.index["file"].to_string(), read as f64, &unit, least);
    }
}

fn boards(report: &mut Report) {
    report.synth("ais", "icebreaker", Target::None);
    let both = "ais --set input_rate=2.4M --set input_bits=8 --set tune_hz=-25k,25k";
    report.synth(both, "ulx3s", Target::None);
}
