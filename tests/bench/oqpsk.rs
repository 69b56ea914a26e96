//! The figures of `docs/oqpsk.md`.

use std::f64::consts::TAU;
use std::fs::File;

use num_complex::Complex64;
use rxgen_lab::channel::Channel;
use rxgen_lab::scene::Scene;

use crate::Section;
use crate::impairments::{of_length, share_lost, zigbee_in_noise};
use crate::report::{Report, Target, fastest_seconds};
use crate::support::{Case, Run, number};

pub const SECTIONS: &[Section] = &[
    ("oqpsk-coherent", coherent),
    ("oqpsk-budget", budget),
    ("oqpsk-interference", interference),
    ("oqpsk-partial", partial),
    ("oqpsk-settings", settings),
    ("oqpsk-recordings", recordings),
    ("oqpsk-boards", boards),
    ("oqpsk-speed", speed),
];

/// No tuning used this seed.
const COHERENT: &str = "oqpsk --set profile=coherent --seed 77";
const PARTIAL: &str = "oqpsk --set profile=partial --seed 77";
/// One ppm on the lowest channel, where an error in Hz is the most ppm.
const PPM_HZ: f64 = 2405.0;

fn point(report: &Report, core: &str, options: &str) -> serde_json::Value {
    report.workspace.json(&format!("sweep {core} --engine verilog {options}"))[0]["points"][0]
        .clone()
}

/// Octets, the promised Eb/N0 and the frames to send at it; then the range and frames of the curve.
type Size = (usize, f64, usize, &'static str, usize);

fn sensitivity(report: &mut Report, name: &str, core: &str, sizes: [Size; 2]) {
    for (octets, ebn0, frames, range, curve_frames) in sizes {
        for offsets in ["within", "either"] {
            let options =
                format!("--octets {octets} --ebn0 {ebn0} --frames {frames} --offsets {offsets}");
            let per = number(&point(report, core, &options)["per"]);
            report.figure(&options, 100.0 * per, "% lost", Target::AtMost(1.0));
        }
        let options = format!(
            "--engine verilog,model --octets {octets} --ebn0 {range} --frames {curve_frames}"
        );
        let results = report.sweep(&format!("oqpsk-{name}-{octets}"), &format!("{core} {options}"));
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

fn coherent(report: &mut Report) {
    sensitivity(
        report,
        "coherent",
        COHERENT,
        [(20, 7.7, 2000, "6:7.5:0.5", 4000), (127, 8.55, 500, "7.6,8.3", 1500)],
    );
}

fn partial(report: &mut Report) {
    sensitivity(
        report,
        "partial",
        PARTIAL,
        [(20, 11.5, 5000, "10,10.5", 5000), (127, 13.7, 1000, "10.5:11.5:0.5", 2000)],
    );
}

/// The same frames and noise, with one cause of loss after another.
fn budget(report: &mut Report) {
    for options in ["--engine model --ppm 0", "--engine model", "--engine verilog"] {
        let results = report
            .workspace
            .json(&format!("sweep {COHERENT} {options} --ebn0 6.5,7 --frames 4000"));
        let engine = results[0]["points"][0]["engine"].as_str().unwrap();
        report.figure(
            options,
            number(&results[0]["ebn0_db_at_1_percent"][engine]),
            "dB",
            Target::None,
        );
    }
}

fn interference(report: &mut Report) {
    const FRAMES: usize = 200;
    for (delay, echo_db) in [(1, -6.0), (1, 0.0), (2, -6.0), (2, 0.0), (4, -6.0), (4, 0.0)] {
        let mut phase = 0.0;
        let echoed = |scene: &mut Scene, samples: &mut Vec<Complex64>| {
            let (mut direct, start, noisy) = (Vec::new(), samples.len(), scene.channel);
            scene.channel.ebn0_db = None;
            let bytes = of_length(20)(scene, &mut direct);
            scene.channel = noisy;
            scene.idle(direct.len() + delay, samples);
            phase += 0.618_034 * TAU;
            let echo = Complex64::from_polar(10_f64.powf(echo_db / 20.0), phase);
            for (n, z) in direct.into_iter().enumerate() {
                samples[start + n] += z;
                samples[start + n + delay] += z * echo;
            }
            bytes
        };
        let what = format!("12 dB, an echo of {echo_db} dB after {} ns", 250 * delay);
        report.figure(
            &what,
            100.0 * share_lost(12.0, FRAMES, echoed, |_, z| z),
            "% lost",
            Target::None,
        );
    }
    for (hz, tone_db) in
        [100e3, 500e3].into_iter().flat_map(|hz| [-6.0, -3.0, 0.0, 3.0].map(|db| (hz, db)))
    {
        let amplitude = 10_f64.powf((Channel::USUAL_LEVEL_DBFS + tone_db) / 20.0);
        let with_tone = |n: usize, z: Complex64| {
            z + Complex64::from_polar(amplitude, TAU * hz / 4e6 * n as f64)
        };
        let what = format!("20 dB, a tone of {tone_db} dB at {} kHz", hz / 1e3);
        report.figure(
            &what,
            100.0 * share_lost(20.0, FRAMES, of_length(20), with_tone),
            "% lost",
            Target::None,
        );
    }
}

fn settings(report: &mut Report) {
    for count in [8, 16, 32] {
        let setting = format!("--set correlators={count}");
        let error_hz = number(
            &point(report, PARTIAL, &format!("{setting} --ebn0 15 --octets 5 --frames 2000"))["cfo_rms_hz"],
        );
        report.figure(
            &format!("{setting}: offset error at 15 dB"),
            error_hz / PPM_HZ,
            "ppm RMS",
            Target::AtMost(5.0),
        );
        let per =
            number(&point(report, PARTIAL, &format!("{setting} --ebn0 10.5 --frames 3000"))["per"]);
        report.figure(&format!("{setting}: at 10.5 dB"), 100.0 * per, "% lost", Target::None);
    }
    for tracking in [true, false] {
        let options =
            format!("--set chip_tracking={tracking} --octets 127 --ebn0 11.5 --frames 1000");
        report.figure(
            &options,
            100.0 * number(&point(report, PARTIAL, &options)["per"]),
            "% lost",
            Target::None,
        );
    }
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("oqpsk") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    let raw: Vec<Case> =
        Case::all("oqpsk").into_iter().flatten().map(Case::with_front_end).collect();
    for profile in ["coherent", "partial"] {
        let (mut expected, mut missed) = (0, 0);
        for case in &raw {
            let command = format!("decode oqpsk --set profile={profile} --engine verilog");
            let frames = case.decode(&report.workspace, &command).lines();
            for want in case.expected() {
                expected += 1;
                if !frames.iter().any(|frame| frame["psdu"] == want["psdu"]) {
                    missed += 1;
                    println!("- missed {}: {}", case.index["file"], case.index["note"]);
                }
            }
        }
        report.figure(
            &format!("{profile} missed, of {expected}"),
            f64::from(missed),
            "frames",
            Target::AtMost(4.0),
        );
    }
    let (received, total) = zigbee_in_noise(&cases, 9.0);
    let what = format!("with noise at 9 dB, {received} of {total}");
    report.figure(&what, 100.0 * received as f64 / total as f64, "%", Target::AtLeast(95.0));
}

fn boards(report: &mut Report) {
    report.synth("oqpsk", "icebreaker", Target::AtMost(2500.0));
    report.synth("oqpsk", "ulx3s", Target::None);
    for board in ["icebreaker", "ulx3s"] {
        report.synth(PARTIAL, board, Target::None);
    }
    report.cells_by_block("oqpsk");
}

fn speed(report: &mut Report) {
    report.workspace.run("signal oqpsk --ebn0 12 --frames 200 --out speed.cs16");
    let clocks = 6.0 * report.workspace.read("speed.cs16").len() as f64 / 4.0;
    for (engine, least) in [("rtl", 0.05), ("verilog", 1.0)] {
        let seconds =
            report.seconds(&format!("decode oqpsk speed.cs16 --rate 4M --engine {engine}"));
        report.figure(
            engine,
            clocks / seconds / 1e6,
            "million clocks a second",
            Target::AtLeast(least),
        );
    }
    // The search rests during a frame, so an idle channel is the most work.
    for (what, ebn0) in [("busy", 12), ("idle", -10)] {
        report
            .workspace
            .run(&format!("signal oqpsk --ebn0 {ebn0} --level -40 --frames 2000 --out live.cs16"));
        let path = report.workspace.path("live.cs16");
        let seconds = fastest_seconds(3, || {
            let mut command =
                report.workspace.command("decode oqpsk - --format cs16 --rate 4M --engine model");
            Run::of(command.stdin(File::open(&path).unwrap())).succeeded()
        });
        let speed = path.metadata().unwrap().len() as f64 / 16e6 / seconds;
        report.figure(
            &format!("model on standard input, {what}"),
            speed,
            "times real time",
            Target::AtLeast(2.0),
        );
    }
}
