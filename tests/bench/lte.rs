//! The figures of `docs/lte-cfo.md`.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lte::downlink::Duplex;
use serde_json::Value;

use crate::Section;
use crate::lte_scenes::{Scene, estimates};
use crate::report::{Report, Target};
use crate::support::{Case, number};

pub const SECTIONS: &[Section] = &[
    ("lte-error", error),
    ("lte-flags", flags),
    ("lte-search", search),
    ("lte-recordings", recordings),
    ("lte-weights", weights),
    ("lte-board", board),
];

const ESTIMATES: u64 = 200;

fn verilog() -> Engines {
    let design = rxgen_cores::design("lte-cfo", &[]).unwrap();
    Engines::prepare(&design, EngineKind::Verilog, false, || ()).unwrap()
}

/// Any cells, at any coarse offset that is right to 1.5 kHz.
fn scenes(like: Scene) -> Vec<Scene> {
    let mut random = ChaCha8Rng::seed_from_u64(7306);
    let scene = |_| Scene {
        cell_id: random.random_range(0..504),
        coarse_hz: random.random_range(-150e3..150e3),
        residual_hz: random.random_range(-1500.0..1500.0),
        seed: random.random(),
        ..like
    };
    (0..ESTIMATES).map(scene).collect()
}

fn rms(errors: impl Iterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = errors.map(|error| error * error).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

fn error(report: &mut Report) {
    let engines = verilog();
    for (duplex, ports) in [(Duplex::Fdd, 2), (Duplex::Tdd, 4)] {
        for snr_db in [-8.0, -5.0, 0.0, 10.0, 20.0] {
            let scenes = scenes(Scene { duplex, ports, snr_db, ..Scene::USUAL });
            let frames = estimates(&engines, &scenes, |scene| scene);
            let good = frames.iter().zip(&scenes).filter(|(frame, _)| frame.ok);
            let errors: Vec<f64> =
                good.map(|(frame, scene)| frame.cfo_hz - scene.residual_hz).collect();
            let what = format!(
                "{duplex:?}, {ports} ports, {snr_db} dB: {} flagged, {} over 250 Hz off",
                scenes.len() - errors.len(),
                errors.iter().filter(|error| error.abs() > 250.0).count()
            );
            let target = if snr_db >= 0.0 { Target::AtMost(30.0) } else { Target::None };
            report.figure(&what, rms(errors.into_iter()), "Hz RMS", target);
        }
    }
}

fn flags(report: &mut Report) {
    let (engines, told) =
        (verilog(), |scene: Scene| Scene { cell_id: (scene.cell_id + 201) % 504, ..scene });
    for (what, snr_db) in [("noise", -80.0), ("another cell", 20.0)] {
        let frames = estimates(&engines, &scenes(Scene { snr_db, ..Scene::USUAL }), told);
        let passed = frames.iter().filter(|frame| frame.ok).count() as f64;
        report.figure(
            &format!("{what}, of {ESTIMATES}"),
            passed,
            "not flagged",
            Target::AtMost(2.0),
        );
    }
}

/// The cell search is host code, so the model can stand for the core.
fn search(report: &mut Report) {
    for duplex in ["fdd", "tdd"] {
        for snr in [-11, -9, -7] {
            let mut confirmed = 0.0;
            for seed in 0..20 {
                let cell =
                    format!("--set cell_id={} --set test_duplex={duplex} --seed {seed}", 25 * seed);
                let sent = format!("--frames 8 --snr {snr} --level -35 --ppm 150 --offsets within");
                report.workspace.run(&format!("signal lte-cfo --out a.cf32 {cell} {sent}"));
                let cells =
                    report.workspace.json("decode lte-cfo a.cf32 --rate 1.92M --engine model");
                let is_right = |cell: &Value| {
                    cell["cell_id"] == 25 * seed && cell["ports"] == 2 && cell["checked"] == true
                };
                confirmed += f64::from(cells.iter().any(is_right));
            }
            let target = if snr >= -7 { Target::AtLeast(20.0) } else { Target::None };
            report.figure(&format!("{duplex} at {snr} dB, of 20"), confirmed, "confirmed", target);
        }
    }
}

fn recordings(report: &mut Report) {
    let cases = ["ofdm-cfo", "lte"].into_iter().filter_map(Case::all).flatten();
    for case in cases {
        let cells = case.decode(&report.workspace, "decode lte-cfo --engine verilog").lines();
        for cell in &cells {
            let listed = case.expected().iter().find(|want| want["cell_id"] == cell["cell_id"]);
            let against =
                listed.map(|want| (number(&cell["cfo_hz"]) - number(&want["cfo_hz"])).round());
            let what = format!(
                "{} cell {}, {} ports: {} Hz, {against:?} from the index, {:.0} by the search alone",
                case.index["file"],
                cell["cell_id"],
                cell["ports"],
                cell["cfo_hz"],
                number(&cell["core_hz"]) - number(&cell["cfo_hz"])
            );
            report.figure(&what, (cell["flagged"] == true).into(), "flagged", Target::AtMost(0.0));
        }
        let is_found = |want: &&Value| {
            cells
                .iter()
                .any(|cell| cell["cell_id"] == want["cell_id"] && cell["ports"] == want["ports"])
        };
        let missed = case.expected().iter().filter(|want| !is_found(want)).count();
        report.figure("  of its listed cells", missed as f64, "missed", Target::AtMost(0.0));
    }
}

/// The search alone against the final estimate, for each file's strongest cell, if its LQI is over 30.
fn weights(report: &mut Report) {
    let cases: Vec<Case> =
        ["ofdm-cfo", "lte"].into_iter().filter_map(Case::all).flatten().collect();
    for weights in ["false", "true", "squared"].into_iter().filter(|_| !cases.is_empty()) {
        let decode = format!("decode lte-cfo --engine verilog --set weights={weights}");
        let cells =
            cases.iter().map(|case| case.decode(&report.workspace, &decode).lines().remove(0));
        let clear = cells.filter(|cell| number(&cell["lqi"]) > 30.0);
        let errors: Vec<f64> =
            clear.map(|cell| number(&cell["core_hz"]) - number(&cell["cfo_hz"])).collect();
        report.figure(
            &format!("weights={weights}, {} cells", errors.len()),
            rms(errors.into_iter()),
            "Hz RMS",
            Target::None,
        );
    }
}

fn board(report: &mut Report) {
    report.synth("lte-cfo", "ulx3s", Target::None);
}
