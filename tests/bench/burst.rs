//! The figures of `docs/burst.md`.

use rxgen_lab::plot::{Chart, Series};
use serde_json::Value;

use crate::Section;
use crate::report::{Report, Target};
use crate::support::number;

pub const SECTIONS: &[Section] = &[
    ("burst-targets", targets),
    ("burst-distance", distance),
    ("burst-curves", curves),
    ("burst-choices", choices),
    ("burst-wrong", wrong_payloads),
    ("burst-boards", boards),
];

/// Each channel's name, options and CNRs to plot, and its targets with a strobe and without.
const CHANNELS: [(&str, &str, &str, [f64; 2]); 4] = [
    ("White noise", "", "2:4.5:0.5", [4.0, 4.3]),
    ("Rayleigh, 1 antenna", "--doppler 10", "12:24:2", [20.0, 23.0]),
    ("Rayleigh, 2 antennas", "--doppler 10 --set branches=2", "5:12.5:1.5", [10.5, 11.0]),
    ("Rayleigh, 3 antennas", "--doppler 10 --set branches=3", "2:8:1", [6.5, 7.0]),
];
const MODES: [(&str, &str); 2] = [("with strobe", "--set strobe=true"), ("unannounced", "")];

fn sweep(report: &Report, options: &str) -> Value {
    report.workspace.json(&format!("sweep burst --seed 77 {options}")).remove(0)
}

fn targets(report: &mut Report) {
    for (name, channel, _, limits) in CHANNELS {
        for ((mode, setting), cnr) in MODES.into_iter().zip(limits) {
            let results = sweep(
                report,
                &format!("{channel} {setting} --cnr {cnr} --frames 2000 --engine verilog"),
            );
            let lost = 100.0 * number(&results["points"][0]["per"]);
            report.figure(
                &format!("{name}, {mode}, {cnr} dB"),
                lost,
                "% lost",
                Target::AtMost(1.0),
            );
        }
    }
}

fn distance(report: &mut Report) {
    let results = sweep(report, "--cnr 3:3.8:0.4 --frames 3000 --engine verilog");
    let crossing = |key: &str| number(&results["ebn0_db_at_1_percent"][key]);
    let loss = crossing("verilog") - crossing("theory");
    report.figure("White noise, unannounced: from theory at 1 % lost", loss, "dB", Target::None);
}

fn curves(report: &mut Report) {
    let mut charts = Vec::new();
    for (name, channel, cnrs, _) in CHANNELS {
        let mut series = Vec::new();
        for (mode, setting) in MODES {
            let results = sweep(
                report,
                &format!("{channel} {setting} --cnr {cnrs} --frames 4000 --engine model"),
            );
            let crossing =
                |key: &str| results["ebn0_db_at_1_percent"][key].as_f64().unwrap_or(f64::NAN);
            report.figure(
                &format!("{name}, {mode}: 1 % lost by the model at"),
                crossing("model"),
                "dB",
                Target::None,
            );
            let curve = |key: &str| {
                results["points"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|p| (number(&p["ebn0_db"]), number(&p[key])))
                    .collect()
            };
            series.push(Series { markers: true, ..Series::line(mode, curve("per")) });
            if setting.is_empty() {
                report.figure("  by theory at", crossing("theory"), "dB", Target::None);
                series.push(Series::line("all known", curve("theory_per")));
            }
        }
        charts.push(Chart {
            log_floor: Some(1e-3),
            ..Chart::linear(name, "CNR (dB)", "Bursts lost", series)
        });
    }
    report.draw("burst-loss", &charts);
}

fn choices(report: &mut Report) {
    for settings in [
        "choice=crc",
        "choice=likelihood",
        "choice=distance",
        "choice=variance",
        "channel=interpolate",
        "channel=average2",
        "channel=average3",
        "candidates=3",
        "candidates=5",
        "candidates=9",
    ] {
        for channel in ["--cnr 4", "--cnr 20 --doppler 10"] {
            let results = sweep(
                report,
                &format!(
                    "{channel} --set strobe=true --set {settings} --frames 4000 --engine model"
                ),
            );
            report.figure(
                &format!("{settings} {channel}"),
                100.0 * number(&results["points"][0]["per"]),
                "% lost",
                Target::None,
            );
        }
    }
}

/// At -30 dB there is only noise.
fn wrong_payloads(report: &mut Report) {
    for cnr in [-30, 0, 1, 2, 30] {
        let results = sweep(report, &format!("--cnr {cnr} --frames 30000 --engine model"));
        let wrong = number(&results["points"][0]["wrong"]);
        report.figure(
            &format!("in 30,000 bursts at {cnr} dB"),
            wrong,
            "wrong payloads",
            Target::AtMost(2.0),
        );
    }
}

fn boards(report: &mut Report) {
    report.synth("burst --set strobe=true", "icebreaker", Target::None);
    report.synth("burst --set branches=3", "ulx3s", Target::None);
}
