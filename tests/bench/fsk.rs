//! The figures of `docs/fsk.md`.

use std::process::Command;

use rxgen_lab::channel::Channel;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lab::plot::{Chart, Series};
use rxgen_lab::scene::Scene;
use rxgen_lab::sweep::crossing;
use rxgen_receiver::Event;
use rxgen_receiver::quantise;
use serde_json::Value;

use crate::Section;
use crate::estimator::EstimatorRig;
use crate::fsk_devices::{
    AFTER_A_TONE, BACK_TO_BACK, BEACON, Device, LONG_RUN, OVERDRIVEN, PAIRS, SINGLE_FLAG, SUDDEN,
    USUAL,
};
use crate::report::{Report, Target};
use crate::support::{Case, Run, device_cases, fsk_packets_found, number};

pub const SECTIONS: &[Section] = &[
    ("fsk-estimator", estimator),
    ("fsk-loss", loss),
    ("fsk-wide", wide),
    ("fsk-habits", habits),
    ("fsk-noise", noise),
    ("fsk-rtl-433", beside_rtl_433),
    ("fsk-recordings", recordings),
    ("fsk-boards", boards),
];

/// No tuning has used it.
const SEED: u64 = 2412;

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

/// A crossing is found on a log scale, so no loss counts as half a packet.
fn lost_share(lost: f64, packets: f64) -> f64 {
    lost.max(0.5) / packets
}

/// Sweeps packets whose offset is within the deviation, and reports where 1 % are lost.
fn threshold(report: &mut Report, name: &str, index: f64, options: &str, most_db: f64) {
    // 50 ppm stand for the deviation, or for half the bit rate if that is more.
    let (deviation, ppm) = (4800.0 * index, 50.0 * index.min(1.0));
    let common = format!("--set deviation={deviation} --ppm {ppm} --seed {SEED} --engine verilog");
    let results = report.sweep(&format!("fsk-{name}"), &format!("fsk {common} {options}"));
    let points = results["points"].as_array().unwrap();
    let share = |point: &Value| lost_share(number(&point["lost"]), number(&point["frames"]));
    let curve =
        Vec::from_iter(points.iter().map(|point| (number(&point["ebn0_db"]), share(point))));
    let db = crossing(&curve, 0.01).unwrap_or(f64::NAN);
    report.figure(&format!("index {name}: 1 % lost at"), db, "dB", Target::AtMost(most_db));
    let point = points.last().unwrap();
    report.figure("  the offset's error", number(&point["cfo_rms_hz"]), "Hz RMS", Target::None);
}

fn loss(report: &mut Report) {
    for (name, index, settings, ebn0, most_db) in [
        ("0.32-bt-0.5", 0.32, "--set test_bt=0.5", "12.5:14:0.75", 14.0),
        ("0.5", 0.5, "", "9:10.5:0.75", 10.5),
        ("0.5-bt-0.5", 0.5, "--set test_bt=0.5", "9:10.5:0.75", 10.5),
        ("0.7", 0.7, "", "8:10:1", 10.0),
        // The next three are held to the theory of one bit, plus what each loses to its arithmetic.
        ("1", 1.0, "", "11:13:1", 12.4),
        ("4", 4.0, "", "12:14:1", 12.8),
        ("8", 8.0, "", "12:14:1", 13.1),
        ("0.67-g3ruh", 2.0 / 3.0, "--set framing=g3ruh", "8:9:1", 12.0),
    ] {
        let tolerance = if index < 1.0 { 0.02 } else { 0.0 };
        let options = format!("{settings} --set test_tolerance={tolerance} --ebn0 {ebn0}");
        threshold(report, name, index, &format!("{options} --frames 2000"), most_db);
    }
}

/// Each packet's deviation is a tenth high or low, and its offset at either end of the range.
fn wide(report: &mut Report) {
    for (index, ebn0) in [(16.0, "13:14:1"), (40.0, "13:15:1")] {
        let options =
            format!("--set test_tolerance=0.1 --offsets either --ebn0 {ebn0} --frames 400");
        threshold(report, &index.to_string(), index, &options, 17.0);
    }
}

fn habits(report: &mut Report) {
    const PACKETS: usize = 300;
    for (name, device) in [
        ("a carrier, then 8 bits of preamble", BEACON),
        ("the sync word first", SUDDEN),
        ("a bare tone, then the sync word", AFTER_A_TONE),
        ("a 0011 preamble", PAIRS),
        ("back to back", BACK_TO_BACK),
        ("1,000 equal bits", LONG_RUN),
        ("g3ruh, one flag", SINGLE_FLAG),
        ("g3ruh, overdriven", OVERDRIVEN),
    ] {
        for index in [0.5, 1.0, 4.0] {
            let lost = Device { index, ..device }.lost(EngineKind::Verilog, 15.0, PACKETS, SEED);
            let percent = 100.0 * lost as f64 / PACKETS as f64;
            report.figure(
                &format!("{name}, index {index}, 15 dB"),
                percent,
                "% lost",
                Target::None,
            );
        }
    }
    let lost = Device { index: 40.0, ..SUDDEN }.lost(EngineKind::Verilog, 20.0, 100, SEED);
    report.figure("the sync word first, index 40, 20 dB", lost as f64, "% lost", Target::None);
    let lost = Device { index: 80.0, ..USUAL }.lost(EngineKind::Verilog, 16.0, 100, SEED);
    report.figure("index 80, 16 dB", lost as f64, "% lost", Target::None);
}

fn noise(report: &mut Report) {
    for (settings, millions) in [
        (&["preamble=alternating"][..], 5),
        (&["preamble=any"], 5),
        (&["preamble=any", "deviation=2400"], 3),
        (&["preamble=any", "deviation=19200"], 3),
    ] {
        let design = rxgen_cores::design("fsk", settings).unwrap();
        let engines = Engines::prepare(&design, EngineKind::Verilog, false, || ()).unwrap();
        let (link, rate) = (engines.core.link().unwrap(), engines.core.sample_rate());
        let mut scene = Scene::new(&link, Channel::new(&link, rate, Some(10.0)), SEED, 0);
        let mut engine = engines.start(None).unwrap();
        let (mut samples, mut events, mut packets) = (Vec::new(), Vec::new(), 0);
        for _ in 0..100 * millions {
            scene.idle((1e4 * rate / link.air.bit_rate) as usize, &mut samples);
            engine.feed(&Vec::from_iter(samples.drain(..).map(quantise)), &mut events).unwrap();
            packets += events.drain(..).filter(|event| matches!(event, Event::Frame(_))).count();
        }
        let what = format!("{}: false packets in {millions} million bit times", settings.join(" "));
        report.figure(&what, packets as f64, "packets", Target::AtMost(f64::from(millions - 1)));
    }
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
            curve.push((f64::from(ebn0), lost_share(count as f64, PACKETS as f64)));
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
    let fronted = cases.into_iter().map(Case::with_front_end);
    for case in &Vec::from_iter(fronted.chain(device_cases().unwrap())) {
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
    let packets = "length=64 length_at=0 length_plus=3 whitening=pn9 check=crc-16/cms";
    for rates in ["bitrate=100k deviation=25k", "bitrate=2k deviation=40k"] {
        let core = format!("fsk {rates} {packets}").replace(' ', " --set ");
        report.synth(&core, "icebreaker", Target::None);
    }
    for deviation in ["250k", "500k"] {
        let core = format!("fsk --set bitrate=1M --set deviation={deviation}");
        report.synth(&core, "ulx3s", Target::None);
    }
}
