//! The figures of `docs/burst.md`.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rxgen_burst::format::{CONVOLUTION, Shape};
use rxgen_lab::plot::{Chart, Series};
use rxgen_link::viterbi;
use serde_json::Value;

use crate::Section;
use crate::report::{Report, Target};
use crate::support::number;

pub const SECTIONS: &[Section] = &[
    ("burst-targets", targets),
    ("burst-lengths", lengths),
    ("burst-pilots", pilots),
    ("burst-codes", codes),
    ("burst-levels", levels),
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

/// The part of 100,000 blocks that one run of the decoder loses, with the channel known.
fn lost_with_known_channel(payload_bytes: usize, cnr_db: f64) -> f64 {
    const BLOCKS: usize = 100_000;
    let bits = Shape { payload_bytes, ..Shape::USUAL }.terminated_bits();
    let (mut random, deviation) = (ChaCha8Rng::seed_from_u64(77), 10_f64.powf(-cnr_db / 20.0));
    // The code is linear, so the message of zeros stands for all.
    let is_lost = |_: &usize| {
        let soft = |_| 1.0 + deviation * random.sample::<f64, _>(StandardNormal);
        viterbi::decode(CONVOLUTION, &(0..bits).map(soft).collect::<Vec<f64>>()).0.contains(&true)
    };
    (0..BLOCKS).filter(is_lost).count() as f64 / BLOCKS as f64
}

fn lengths(report: &mut Report) {
    // Each payload, the lower of two CNRs that are 0.3 dB apart around its bound, and its bursts.
    for (bytes, low_db, frames) in
        [(4, 2.2, 4000), (13, 2.7, 3000), (32, 3.0, 2000), (64, 3.3, 1500)]
    {
        let [low, high] = [low_db, low_db + 0.3].map(|db| lost_with_known_channel(bytes, db).ln());
        let bound_db = low_db + 0.3 * (low - 0.01_f64.ln()) / (low - high);
        let what = format!("{bytes} bytes, channel known: 1 % lost at");
        report.figure(&what, bound_db, "dB", Target::None);
        let cnr = format!("{:.2}", bound_db + 1.0);
        let options =
            format!("--set payload={bytes} --cnr {cnr} --frames {frames} --engine verilog");
        let lost = 100.0 * number(&sweep(report, &options)["points"][0]["per"]);
        report.figure(&format!("  unannounced at {cnr} dB"), lost, "% lost", Target::AtMost(1.0));
    }
}

fn pilots(report: &mut Report) {
    for (length, pilots) in [(2, 3), (2, 5), (4, 3), (2, 9), (4, 5), (8, 3), (4, 9)] {
        let settings = format!("--set pilot_symbols={length} --set pilots={pilots}");
        let results =
            sweep(report, &format!("{settings} --cnr 3.5,6,12 --frames 1000 --engine model"));
        for point in results["points"].as_array().unwrap() {
            let what = format!("{pilots} pilots of {length} at {} dB", point["ebn0_db"]);
            report.figure(&what, 100.0 * number(&point["per"]), "% lost", Target::None);
        }
    }
}

/// Every code's bursts into the model of every other code.
fn codes(report: &mut Report) {
    for cnr in [4, 40] {
        let mut frames = 0;
        for sent in 0..16 {
            let options = format!("--set code={sent} --cnr {cnr} --frames 50 --seed {}", 77 + sent);
            report.workspace.run(&format!("signal burst {options} --out a.wav"));
            for heard in (0..16).filter(|&heard| heard != sent) {
                let decode = format!("decode burst a.wav --set code={heard} --engine model --all");
                frames += report.workspace.json(&decode).len();
            }
        }
        let what = format!("from 12,000 bursts of other codes at {cnr} dB");
        report.figure(&what, frames as f64, "frames", Target::AtMost(0.0));
    }
}

fn levels(report: &mut Report) {
    for (cnr, level) in [(4, -26.0), (6, -60.1), (10, -40.2), (30, -10.3), (30, -70.5)] {
        let options = format!("--cnr {cnr} --level {level} --frames 300 --seed 77");
        report.workspace.run(&format!("signal burst {options} --out a.cf32"));
        let frames =
            report.workspace.json("decode burst a.cf32 --rate 38400 --gain 0 --engine verilog");
        let errors = frames.iter().map(|frame| (number(&frame["rssi_dbfs"]) - level).abs());
        let within = errors.filter(|&error| error <= 1.0).count() as f64 / frames.len() as f64;
        let what = format!("{level} dBFS at {cnr} dB: rssi_dbfs");
        report.figure(&what, 100.0 * within, "% within 1 dB", Target::AtLeast(97.0));
    }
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
    // A design that misses its clock fails to build.
    report.synth("burst --set symbol_rate=100k", "ulx3s", Target::None);
    report.synth("burst --set symbol_rate=100k --set payload=64", "ulx3s", Target::None);
}
