//! The figures of `docs/fsk.md`.

use std::process::Command;

use rxgen_fsk::Method;
use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::plot::{Chart, Series};
use rxgen_lab::scene::Scene;
use rxgen_lab::sweep::crossing;
use rxgen_receiver::quantise;
use rxgen_receiver::{Core, Event};
use serde_json::Value;

use crate::Section;
use crate::estimator::EstimatorRig;
use crate::report::{Report, Target};
use crate::support::{Case, Run, fsk_packets_found, number};

pub const SECTIONS: &[Section] = &[
    ("fsk-estimator", estimator),
    ("fsk-loss", loss),
    ("fsk-noise", noise),
    ("fsk-rtl-433", beside_rtl_433),
    ("fsk-recordings", recordings),
    ("fsk-boards", boards),
];

fn estimator(report: &mut Report) {
    let (mut clicks, mut errors) = (Vec::new(), Vec::new());
    for lag in [1, 16] {
        let mut rig = EstimatorRig::at_lag(lag);
        let estimates = rig.through_click();
        let furthest = estimates.iter().fold(0.0, |most, hz| hz.abs().max(most));
        let limit = |most: f64| if lag == 1 { Target::None } else { Target::AtMost(most) };
        report.figure(&format!("one click at lag {lag}"), furthest, "Hz", limit(25.0));
        clicks.push(Series::line(
            &format!("lag {lag}"),
            (0..).map(f64::from).zip(estimates).collect(),
        ));
        for (index, most_hz) in [(0.5, 22.0), (1.0, 30.0)] {
            let curve = [3.0, 6.0, 9.0, 12.0].map(|db| (db, rig.rms_errors_hz(index, db, 200)[0]));
            let label = format!("lag {lag}, index {index}");
            report.figure(&format!("{label}, 6 dB"), curve[1].1, "Hz RMS", limit(most_hz));
            errors.push(Series { markers: true, ..Series::line(&label, curve.into()) });
        }
        rig.confirm_in_verilog();
    }
    report.draw(
        "fsk-estimators",
        &[
            Chart::linear("An alternating preamble", "Eb/N0 (dB)", "RMS error (Hz)", errors),
            Chart::linear("One click", "Sample", "Estimate (Hz)", clicks),
        ],
    );
}

fn loss(report: &mut Report) {
    for (name, settings, last_db, most) in [
        ("4800", "deviation=4800", 14, Target::AtMost(1.0)),
        ("19200", "deviation=19200", 14, Target::AtMost(1.0)),
        ("2400", "deviation=2400", 15, Target::None),
        ("38400", "deviation=38400", 14, Target::None),
        ("g3ruh", "deviation=3200 --set framing=g3ruh", 14, Target::None),
    ] {
        let options = format!("fsk --set {settings} --seed 77 --engine verilog");
        let results = report.sweep(
            &format!("fsk-{name}"),
            &format!("{options} --ebn0 11:{last_db}:1 --frames 2000"),
        );
        let threshold = results["ebn0_db_at_1_percent"]["verilog"].as_f64().unwrap_or(f64::NAN);
        report.figure(&format!("{settings}: 1 % lost at"), threshold, "dB", Target::None);
        report.figure("  at 14 dB", 100.0 * number(&results["points"][3]["per"]), "% lost", most);
        let edges = format!("sweep {options} --ebn0 14 --frames 1000 --offsets either");
        let point = &report.workspace.json(&edges)[0]["points"][0];
        report.figure(
            "  at the ends of the range",
            100.0 * number(&point["per"]),
            "% lost",
            Target::None,
        );
        report.figure("  the offset's error", number(&point["cfo_rms_hz"]), "Hz RMS", Target::None);
    }
}

fn noise(report: &mut Report) {
    const MILLIONS: usize = 5;
    let method = Method::default();
    let design = rxgen_cores::design("fsk", &[]).unwrap();
    let engines = Engines::prepare(&design, EngineKind::Verilog, false, || ()).unwrap();
    let channel = Channel::new(&method.link().unwrap(), method.sample_rate(), Some(10.0));
    let (mut scene, mut engine) =
        (Scene::new(&method.link().unwrap(), channel, 77, 0), engines.start(None).unwrap());
    let (mut samples, mut events, mut packets) = (Vec::new(), Vec::new(), 0);
    for _ in 0..100 * MILLIONS {
        scene.idle(10_000 * method.samples_per_bit(), &mut samples);
        engine.feed(&samples.drain(..).map(quantise).collect::<Vec<_>>(), &mut events).unwrap();
        packets += events.drain(..).filter(|event| matches!(event, Event::Frame(_))).count();
    }
    let what = format!("false packets in {MILLIONS} million bit times");
    report.figure(&what, packets as f64, "packets", Target::AtMost(MILLIONS as f64 - 1.0));
}

/// rtl_433 gets the better of its two FSK detectors at each point, and gaps long enough for it.
fn beside_rtl_433(report: &mut Report) {
    const PACKETS: usize = 200;
    const DECODER: &str = "n=test,m=FSK_PCM,s=104,l=104,r=2500,preamble={16}2dd4";
    if Command::new("rtl_433").arg("-V").output().is_err() {
        report.misses += 1;
        return println!("- MISSED: rtl_433 is not installed; try `sudo apt-get install rtl-433`");
    }
    let (file, settings) =
        ("a_433.92M_250k.cu8", "--set deviation=19200 --set input_rate=250k --set input_bits=8");
    let mut curves = [Vec::new(), Vec::new()];
    for ebn0 in [11, 12, 13, 14, 18, 20, 21, 22, 23, 24] {
        // As loud as the noise allows: rtl_433 ignores signals under a fixed level.
        let level = if ebn0 < 18 { -14 } else { -9 };
        let sent = report.workspace.json(&format!(
            "signal fsk {settings} --out {file} --rate 250k --level {level} --ebn0 {ebn0} --gap 0.03 --frames {PACKETS} --seed 77"
        ));
        let count_lost = |output: String| {
            let is_lost = |packet: &&Value| !output.contains(packet["payload"].as_str().unwrap());
            sent.iter().filter(is_lost).count()
        };
        let theirs = ["classic", "minmax"].map(|detector| {
            let mut command = Command::new("rtl_433");
            command.args(["-c", "0", "-R", "0", "-F", "json", "-Y", detector, "-X", DECODER, "-r"]);
            count_lost(Run::of(command.arg(report.workspace.path(file))).stdout)
        });
        let ours = report.workspace.run(&format!("decode fsk {file} {settings} --engine verilog"));
        let lost = [count_lost(ours.stdout), theirs[0].min(theirs[1])];
        println!("- {ebn0} dB: of {PACKETS}, rxgen loses {} and rtl_433 {}", lost[0], lost[1]);
        for (curve, count) in curves.iter_mut().zip(lost) {
            // The crossing is found on a log scale, so no loss counts as half a packet.
            curve.push((f64::from(ebn0), (count as f64).max(0.5) / PACKETS as f64));
        }
    }
    let [ours, theirs] = curves.map(|curve| crossing(&curve, 0.1).unwrap_or(f64::NAN));
    report.figure("rxgen loses 10 % at", ours, "dB", Target::None);
    report.figure("rtl_433 loses 10 % at", theirs, "dB", Target::None);
    report.figure("the difference", theirs - ours, "dB", Target::AtLeast(6.0));
}

fn recordings(report: &mut Report) {
    let Some(cases) = Case::all("fsk") else {
        return println!("- skipped: RXGEN_RECORDINGS is not set");
    };
    for case in &cases.into_iter().map(Case::with_front_end).collect::<Vec<Case>>() {
        let packets = case.decode(&report.workspace, "decode fsk --engine verilog").lines();
        let (found, all) = (fsk_packets_found(case, &packets) as f64, case.expected().len() as f64);
        report.figure(&case.index["file"].to_string(), found, "packets", Target::AtLeast(all));
    }
}

fn boards(report: &mut Report) {
    for deviation in ["50k", "400k", "35k --set framing=g3ruh"] {
        let core = format!("fsk --set bitrate=100k --set deviation={deviation}");
        report.synth(&core, "icebreaker", Target::None);
    }
    report.synth("fsk --set bitrate=1M --set deviation=500k", "ulx3s", Target::None);
}
