//! The figures of `docs/ble.md`.

use rxgen_lab::engine::EngineKind;

use crate::Section;
use crate::ble_scenes::{Air, HABITS, LONGEST, NEAR_AND_FAR, USUAL, beside, frames_in_noise};
use crate::report::{Report, Target};

pub const SECTIONS: &[Section] = &[
    ("ble-loss", loss),
    ("ble-habits", habits),
    ("ble-neighbours", neighbours),
    ("ble-noise", noise),
    ("ble-boards", boards),
];

/// No tuning used it.
const SEED: u64 = 1612;
/// The loss at which the standard defines sensitivity.
const STANDARD_LOSS: f64 = 30.8;

fn percent_lost(air: Air, ebn0_db: f64, count: usize) -> f64 {
    100.0 * air.lost(EngineKind::Verilog, ebn0_db, count, SEED) as f64 / count as f64
}

fn loss(report: &mut Report) {
    for (name, phy) in [("1m", ""), ("2m", "--set phy=2m")] {
        let points = "--ebn0 6:11:0.5 --frames 2000 --ramp 1e8";
        let arguments = format!("ble {phy} --engine verilog --seed {SEED} {points}");
        let results = report.sweep(&format!("ble-{name}"), &arguments);
        for point in results["points"].as_array().unwrap() {
            println!("- {name} at {} dB: {} of 2000 lost", point["ebn0_db"], point["lost"]);
        }
    }
    let fronted = Air { settings: "input_rate=16M", ..USUAL };
    for (what, air, ebn0_db, count, most) in [
        ("37 bytes", USUAL, 7.8, 2000, STANDARD_LOSS),
        ("37 bytes", USUAL, 12.5, 2000, 1.0),
        ("37 bytes from 16 MS/s", fronted, 7.8, 1000, STANDARD_LOSS),
        ("255 bytes", LONGEST, 12.0, 1000, 1.0),
        ("255 bytes", LONGEST, 14.0, 1000, 1.0),
        ("jumps of 50 dB", NEAR_AND_FAR, 12.5, 1000, 1.0),
        (
            "the same from 16 MS/s",
            Air { settings: fronted.settings, ..NEAR_AND_FAR },
            12.5,
            500,
            1.0,
        ),
    ] {
        let lost = percent_lost(air, ebn0_db, count);
        report.figure(&format!("{what} at {ebn0_db} dB"), lost, "% lost", Target::AtMost(most));
    }
}

fn habits(report: &mut Report) {
    for (what, air) in HABITS {
        report.figure(
            &format!("{what}, 14 dB"),
            percent_lost(air, 14.0, 1000),
            "% lost",
            Target::None,
        );
    }
}

fn neighbours(report: &mut Report) {
    for (megahertz, target_db) in [(0.0, -8), (1.0, 7), (2.0, 40), (3.0, 47)] {
        let is_borne =
            |db: &i32| percent_lost(beside(megahertz, (*db).into()), 30.0, 100) <= STANDARD_LOSS;
        let strongest = (target_db - 1..80).take_while(is_borne).last().unwrap_or(-99);
        let what = format!("wanted over unwanted at {megahertz} MHz");
        report.figure(&what, (-strongest).into(), "dB", Target::AtMost((-target_db).into()));
    }
}

fn noise(report: &mut Report) {
    let frames = frames_in_noise(EngineKind::Verilog, 10.0, SEED);
    let good = frames.iter().filter(|frame| frame.ok).count();
    report.figure("in 10 s", good as f64, "good packets", Target::AtMost(0.0));
    report.figure("  and", (frames.len() - good) as f64, "failed ones", Target::None);
}

fn boards(report: &mut Report) {
    report.synth("ble", "icebreaker", Target::None);
    report.synth("ble", "ulx3s", Target::None);
    report.synth("ble --set phy=2m", "ulx3s", Target::None);
    report.synth(
        "ble --set input_rate=16M --set input_bits=12 --set tune_hz=-2M,2M --set channel=20",
        "ulx3s",
        Target::None,
    );
    report.cells_by_block("ble");
}
