//! The `notch` setting, in both profiles. `make bench ONLY=oqpsk-notch` measures it with more frames.

use rxgen_lab::engine::EngineKind;

use super::tones::{PROFILES, Tone, Trial, notched};

const SEED: u64 = 5;

/// Each group of trials may lose 2 % of its frames.
fn tones_are_removed(engine: EngineKind) {
    for (profile, ebn0_db) in PROFILES {
        let engines = notched(profile, engine);
        let trial = |tone, frames| Trial::new(ebn0_db, tone, frames, SEED);
        let steady = |khz: f64| trial(Tone::Steady(1e3 * khz), 8);
        let groups = [
            [-1900.0, -1000.0, -500.0, -20.0, 0.0, 3.0, 500.0, 1000.0].map(steady).to_vec(),
            [
                (-3.0, -45.0),
                (0.0, -45.0),
                (10.0, -60.0),
                (20.0, -60.0),
                (20.0, -23.0),
                (30.0, -32.0),
            ]
            .map(|(tone_db, level_dbfs)| Trial { tone_db, level_dbfs, ..steady(-230.0) })
            .to_vec(),
            vec![
                trial(Tone::Hopping, 40),
                Trial { dc_db: Some(20.0), ..trial(Tone::Steady(3e5), 20) },
            ],
        ];
        for trials in groups {
            let lost: Vec<usize> = trials.iter().map(|trial| trial.lost(&engines)).collect();
            let frames: usize = trials.iter().map(|trial| trial.frames).sum();
            assert!(50 * lost.iter().sum::<usize>() <= frames, "{profile}: {lost:?} of {trials:?}");
        }
    }
}

#[test]
fn the_model_receives_under_a_tone() {
    tones_are_removed(EngineKind::Model);
}

#[test]
fn without_a_tone_the_model_keeps_its_sensitivity() {
    for (profile, ebn0_db) in PROFILES {
        // About 1 % are lost here without the notch, and 5 % with 0.7 dB less signal.
        let trial = Trial::new(ebn0_db - 4.0, Tone::Absent, 500, SEED);
        let lost = trial.lost(&notched(profile, EngineKind::Model));
        assert!(lost <= 10, "{profile}: {lost}");
    }
}

mod with_tools {
    use super::*;
    use crate::support::{Case, Workspace, number};

    #[test]
    fn the_verilog_receives_under_a_tone() {
        tones_are_removed(EngineKind::Verilog);
    }

    #[test]
    fn strong_frames_survive_a_tone_that_comes_and_goes_inside_them() {
        let trial = Trial { tone_db: 8.0, ..Trial::new(30.0, Tone::Bursts, 50, SEED) };
        assert!(trial.lost(&notched("profile=coherent", EngineKind::Verilog)) <= 1);
    }

    #[test]
    #[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
    fn a_real_frame_survives_a_tone_that_starts_inside_it() {
        let cases = Case::all("oqpsk").unwrap();
        let case = cases.iter().find(|case| case.path.ends_with("under-tone.cf32")).unwrap();
        for engine in ["verilog", "model"] {
            let command = format!("decode oqpsk --set notch=true --engine {engine}");
            let (frames, want) =
                (case.decode(&Workspace::new(), &command).lines(), case.expected());
            assert_eq!(frames.len(), 1, "{engine}");
            assert_eq!(frames[0]["psdu"], want[0]["psdu"], "{engine}");
            assert!((number(&frames[0]["sample"]) - number(&want[0]["sample"])).abs() <= 6.0);
        }
    }
}
