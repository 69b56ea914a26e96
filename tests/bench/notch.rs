//! The figures of the notch in `docs/oqpsk.md`.

#[path = "../oqpsk/tones.rs"]
mod tones;

use rxgen_lab::engine::EngineKind;

use self::tones::{PROFILES, Tone, Trial, notched};
use crate::Section;
use crate::report::{Report, Target};
use crate::support::{Case, number};

pub const SECTIONS: &[Section] = &[("oqpsk-notch", notch)];

/// No tuning used this seed, or the next few hundred.
const SEED: u64 = 8800;
const PLACES_KHZ: [f64; 19] = [
    -1900.0, -1400.0, -1000.0, -750.0, -500.0, -250.0, -62.5, -10.0, -1.0, 0.0, 0.3, 3.0, 30.0,
    125.0, 350.0, 500.0, 1000.0, 1500.0, 1900.0,
];

fn notch(report: &mut Report) {
    for (profile, ebn0_db) in PROFILES {
        under_tones(report, profile, ebn0_db);
        cost(report, profile, ebn0_db - 4.0);
        recordings(report, profile);
    }
    for board in ["icebreaker", "ulx3s"] {
        report.synth("oqpsk --set notch=true", board, Target::None);
    }
}

fn under_tones(report: &mut Report, profile: &str, ebn0_db: f64) {
    let (engines, mut seeds) = (notched(profile, EngineKind::Verilog), SEED..);
    let mut percent_lost = |trial: Trial| {
        let lost = Trial { seed: seeds.next().unwrap(), ..trial }.lost(&engines);
        100.0 * lost as f64 / trial.frames as f64
    };
    let usual = Trial::new(ebn0_db, Tone::Absent, 20, SEED);

    // The tone that matters most has enough frames to judge each place alone.
    let steady = |khz: f64, trial| Trial { tone: Tone::Steady(1e3 * khz), ..trial };
    let shares = PLACES_KHZ.map(|khz| percent_lost(steady(khz, Trial { frames: 100, ..usual })));
    let what = format!("{profile}, a tone of 20 dB at the worst of {} places", shares.len());
    report.figure(&what, shares.into_iter().fold(0.0, f64::max), "% lost", Target::AtMost(2.0));

    let tones = [-6.0, -3.0, 0.0, 10.0, 30.0, 40.0].map(|tone_db| Trial { tone_db, ..usual });
    let levels = [-60.0, -23.0].map(|level_dbfs| Trial { level_dbfs, ..usual });
    for trial in tones.into_iter().chain(levels).chain([Trial { dc_db: Some(20.0), ..usual }]) {
        let Trial { tone_db, level_dbfs, dc_db, .. } = trial;
        let sum: f64 = PLACES_KHZ.map(|khz| percent_lost(steady(khz, trial))).iter().sum();
        let dc = dc_db.map_or(String::new(), |db| format!(", DC of {db} dB"));
        let what = format!("  over all places, {tone_db} dB, signal at {level_dbfs} dBFS{dc}");
        report.figure(&what, sum / PLACES_KHZ.len() as f64, "% lost", Target::AtMost(2.0));
    }

    for tone_db in [0.0, 10.0, 20.0, 30.0] {
        for (tone, target) in [(Tone::Hopping, Target::AtMost(2.0)), (Tone::Bursts, Target::None)] {
            let lost = percent_lost(Trial { tone, tone_db, frames: 500, ..usual });
            report.figure(&format!("  {tone:?}, {tone_db} dB"), lost, "% lost", target);
        }
    }
}

/// On the same frames and noise, with and without the notch.
fn cost(report: &mut Report, profile: &str, sensitivity_db: f64) {
    let range = format!("{:.1},{:.1}", sensitivity_db - 0.4, sensitivity_db + 0.4);
    let [without, with] = [false, true].map(|notch| {
        let core = format!("oqpsk --set {profile} --set notch={notch} --engine verilog");
        let sweep = format!("sweep {core} --seed {SEED} --ebn0 {range} --frames 4000");
        number(&report.workspace.json(&sweep)[0]["ebn0_db_at_1_percent"]["verilog"])
    });
    report.figure("  no tone, 1 % lost", with, "dB", Target::None);
    report.figure("  the notch's cost", with - without, "dB", Target::AtMost(0.2));
}

fn recordings(report: &mut Report, profile: &str) {
    let Some(cases) = Case::all("oqpsk") else {
        return println!("- recordings skipped: RXGEN_RECORDINGS is not set");
    };
    let (mut received, mut spoilt) = (0, 0);
    for case in &cases {
        let [without, with] = [false, true].map(|notch| {
            let command =
                format!("decode oqpsk --set {profile} --set notch={notch} --engine verilog");
            case.decode(&report.workspace, &command).lines()
        });
        for want in case.expected() {
            let [before, after] = [&without, &with]
                .map(|frames| frames.iter().any(|frame| frame["psdu"] == want["psdu"]));
            received += u32::from(after);
            spoilt += u32::from(before && !after);
            if !after {
                println!("- missed {}", case.index["file"]);
            }
        }
    }
    report.figure("  real frames received", received.into(), "frames", Target::None);
    report.figure("  lost to the notch", spoilt.into(), "frames", Target::AtMost(0.0));
}
