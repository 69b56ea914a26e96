//! The figures of `docs/front-end.md`.

use std::fs::{self, File};

use rxgen_lab::plot::{Chart, Series};

use crate::Section;
use crate::flow::check_netlists;
use crate::report::{Report, Target, fastest_seconds};
use crate::rows::{DC, NEIGHBOURS};
use crate::support::{Run, count_lost, number};

pub const SECTIONS: &[Section] = &[
    ("front-end-rows", rows),
    ("front-end-cost", cost),
    ("front-end-rejection", rejection),
    ("front-end-boards", boards),
    ("front-end-netlists", netlists),
    ("front-end-speed", speed),
];

const AIS: &str = "gmsk --set framing=ais --set bt=0.4";

/// The share of frames that the Verilog loses.
fn lost(report: &Report, arguments: &str, frames: usize) -> f64 {
    let sweep = format!("sweep {arguments} --engine verilog --frames {frames} --seed 77");
    number(&report.workspace.json(&sweep)[0]["points"][0]["per"])
}

fn rows(report: &mut Report) {
    const FRAMES: usize = 200;
    for row in NEIGHBOURS.iter().chain(&DC) {
        for tune in row.tunes {
            let share = lost(report, &row.sweep(tune), FRAMES);
            report.figure(&row.sweep(tune), 100.0 * share, "% lost", Target::AtMost(2.0));
            let [signal, decode] = row.through_file(tune);
            let sent = report.workspace.json(&format!("{signal} --frames {FRAMES} --seed 77"));
            let got = report.workspace.json(&format!("{decode} --engine verilog"));
            let share = count_lost(&sent, &got) as f64 / FRAMES as f64;
            report.figure(
                "  with `decode` in its place",
                100.0 * share,
                "% lost",
                Target::AtMost(2.0),
            );
        }
    }
}

/// The loss is compared where about a third of the frames are lost, which takes the fewest. The bare
/// core's own curve turns it into dB.
fn cost(report: &mut Report) {
    for (core, ebn0_db, front_end, frames) in [
        ("oqpsk", 5.0, "30.72M --set tune_hz=7M", 2000),
        ("oqpsk", 5.0, "5M", 2000),
        ("fsk", 10.0, "2.048M --set tune_hz=300k", 1000),
        (AIS, 7.0, "2.048M --set tune_hz=300k --set input_bits=8", 1000),
        ("burst", 1.0, "250k", 1000),
    ] {
        let [lower, upper] = [-0.25, 0.25]
            .map(|step| lost(report, &format!("{core} --ebn0 {}", ebn0_db + step), frames));
        let fronted = format!("{core} --set input_rate={front_end}");
        let share = lost(report, &format!("{fronted} --ebn0 {ebn0_db}"), frames);
        let db = 0.5 * (share - (lower + upper) / 2.0) / (lower - upper);
        let error_db = 0.5 * (1.5 * share * (1.0 - share) / frames as f64).sqrt() / (lower - upper);
        report.figure(&fronted, db, &format!("+- {error_db:.2} dB"), Target::AtMost(0.15));
    }
}

/// The strongest neighbour under which at most one frame in ten is lost, to 2.5 dB.
fn rejection(report: &mut Report) {
    const FRAMES: usize = 10;
    let narrow = [10.0, 12.5, 15.0, 20.0, 25.0, 50.0, 100.0];
    let mut charts = Vec::new();
    for (name, core, ebn0_db, unit, distances) in [
        (
            "oqpsk",
            "oqpsk --set input_rate=20M --set tune_hz=-5M",
            11,
            "M",
            &[1.0, 2.0, 3.0, 4.0, 5.0, 7.5, 10.0],
        ),
        ("AIS", &format!("{AIS} --set input_rate=250k --set tune_hz=-25k"), 15, "k", &narrow),
        ("fsk", "fsk --set test_bt=0.5 --set input_rate=250k --set tune_hz=-25k", 16, "k", &narrow),
        ("burst", "burst --set input_rate=250k --set tune_hz=-25k", 8, "k", &narrow),
    ] {
        let curve = |(label, option): (&str, &str)| {
            let point = |&distance: &f64| {
                let (mut borne, mut step) = (-10.0, 40.0);
                while step >= 2.5 {
                    let arguments = format!(
                        "{core} --ebn0 {ebn0_db} {option} {distance}{unit}:{}",
                        borne + step
                    );
                    borne += if lost(report, &arguments, FRAMES) <= 0.1 { step } else { 0.0 };
                    step /= 2.0;
                }
                (distance, borne)
            };
            let points: Vec<(f64, f64)> = distances.iter().map(point).collect();
            println!("- {name}, {label}, as ({unit}Hz, dB): {points:?}");
            Series { markers: true, ..Series::line(label, points) }
        };
        let curves = [("a neighbour like itself", "--neighbour"), ("a tone", "--tone")].map(curve);
        let (title, x_label) = (format!("{name} at {ebn0_db} dB"), format!("Distance ({unit}Hz)"));
        charts.push(Chart::linear(
            &title,
            &x_label,
            "Stronger than the signal (dB)",
            curves.into(),
        ));
    }
    report.draw("front-end-rejection", &charts);
}

fn boards(report: &mut Report) {
    const DONGLE: &str = "--set input_rate=2.4M --set input_bits=8 --set tune_hz";
    for core in ["fsk", AIS] {
        for tune in ["0", "-325k"] {
            report.synth(&format!("{core} {DONGLE}={tune}"), "icebreaker", Target::None);
        }
    }
    report.synth(
        "oqpsk --set input_rate=16M --set input_bits=12 --set tune_hz=5M",
        "ulx3s",
        Target::None,
    );
    report.synth(&format!("{AIS} {DONGLE}=-25k,25k"), "ulx3s", Target::None);
    let four = "oqpsk --set input_rate=20M --set tune_hz=-7.5M,-2.5M,2.5M,7.5M";
    report.synth(four, "ulx3s --part 85k:CABGA381", Target::None);
}

/// The filter with multipliers, without, and folded.
fn netlists(report: &mut Report) {
    for (name, settings) in [
        ("oqpsk", &["input_rate=10M", "tune_hz=1M"][..]),
        ("gmsk", &["framing=ais", "input_rate=64k", "input_bits=8", "tune_hz=25k"]),
        ("fsk", &[]),
    ] {
        check_netlists(report, &rxgen_cores::design(name, settings).unwrap());
    }
}

/// The search rests during a frame, so an idle channel is the most work.
fn speed(report: &mut Report) {
    report.workspace.run(
        "signal oqpsk --out wide.cs16 --rate 20M --offset -3M --ebn0 -10 --level -50 --frames 1000",
    );
    let path = report.workspace.path("wide.cs16");
    let real_seconds = fs::metadata(&path).unwrap().len() as f64 / 4.0 / 20e6;
    for (what, arguments) in [
        ("standard input", "- --offset -3M"),
        ("a file, which is read twice", "wide.cs16 --offset -3M"),
        ("standard input, with input_rate", "- --set input_rate=20M --set tune_hz=-3M"),
    ] {
        let seconds = fastest_seconds(3, || {
            let mut command = report.workspace.command(&format!(
                "decode oqpsk {arguments} --format cs16 --rate 20M --engine model"
            ));
            Run::of(command.stdin(File::open(&path).unwrap())).succeeded()
        });
        let target =
            if arguments.contains("input_rate") { Target::None } else { Target::AtLeast(1.0) };
        report.figure(
            &format!("the model, from {what}"),
            real_seconds / seconds,
            "times real time",
            target,
        );
    }
}
