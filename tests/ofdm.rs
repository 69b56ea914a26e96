//! The OFDM offset estimator as a whole.

use std::f64::consts::TAU;
use std::fs;

use num_complex::Complex64;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::offset_scene::OffsetScene;
use rxgen_ofdm::blocks;
use rxgen_ofdm::{Modulation, Packet, References, Side, TURN};
use rxgen_receiver::port_word;

use crate::harness::Harness;
use crate::support::{Workspace, number};

const DECODE_BLOCKS: &str = "decode ofdm-cfo a.cf32 --set front_end=none --json --engine";

/// `a.cf32` holds an empty block, a good one, two noisy ones, and all but one symbol of a fifth.
fn workspace_with_blocks() -> Workspace {
    let workspace = Workspace::new();
    let mut bytes = vec![0; 8 * 144];
    for snr in [15, -3, -20] {
        workspace.run(&format!(
            "signal ofdm-cfo --set front_end=none --out a.cf32 --frames 1 --ppm 1.2 --snr {snr}"
        ));
        bytes.extend(workspace.read("a.cf32"));
    }
    fs::write(workspace.path("a.cf32"), [&bytes[..], &bytes[..8 * 143]].concat()).unwrap();
    workspace
}

#[test]
fn every_whole_block_gives_one_line_and_a_useless_one_is_flagged() {
    let workspace = workspace_with_blocks();
    for engine in ["rtl", "model"] {
        let run = workspace.run(&format!("{DECODE_BLOCKS} {engine}"));
        let lines = run.lines();
        assert_eq!(
            lines.iter().map(|line| &line["flagged"]).collect::<Vec<_>>(),
            [true, false, true, true]
        );
        assert!(
            (number(&lines[1]["cfo_hz"]) - 1200.0).abs() < 80.0
                && lines[3]["sample"] == 432
                && run.stderr.contains("last 143")
        );
    }
}

/// Every run-time mode, on a core with every option and on a plain one.
#[test]
fn each_mode_agrees_with_the_model_at_any_pace_and_in_every_tool() {
    let plain = ["front_end=none", "block=48", "candidates=32"];
    let full =
        ["front_end=none", "block=60", "subset=48", "candidates=32", "score=snr", "weights=true"];
    for (settings, is_replayed) in [(&plain[..], false), (&full, true)] {
        let design = rxgen_cores::design("ofdm-cfo", settings).unwrap();
        let core = design.core().unwrap();
        let method = rxgen_ofdm::method(&design.settings);
        let (mut words, mut truths) = (Vec::new(), Vec::new());
        for (hz, modulation, references, paired, pieces) in [
            (-1740.0, Modulation::Qpsk, References::Unused, false, 1),
            (2900.0, Modulation::Qam16, References::Extend, false, 2),
            (-2600.0, Modulation::Qpsk, References::Candidates, false, 1),
            (1300.0, Modulation::Qpsk, References::Unused, true, 1),
        ] {
            let channel =
                Channel { offsets: Offsets::Exact, ..Channel::within(0.0, 1.0, Some(35.0)) };
            let sender = rxgen_ofdm::Method { modulation, ..method };
            let mut scene = OffsetScene::new(&sender, channel, 1, 0);
            let (mut terms, turn) = (Vec::new(), Complex64::cis(TAU * hz * method.spacing_seconds));
            for _ in 0..pieces {
                scene.send(1, |block| match paired {
                    true => terms
                        .extend(block.iter().flat_map(|z| [0.6 * z * turn, 0.4 * z * turn.conj()])),
                    false => terms.extend(block.iter().map(|z| z * turn)),
                });
            }
            let reference_phase = (hz * method.reference_seconds * TURN) as i64 as u16;
            let side = Side {
                modulation: Some(modulation),
                references,
                paired,
                reference_phase,
                verbose: true,
                ..Side::default()
            };
            words.extend(blocks(method, &terms, side));
            truths.push(hz);
        }
        words.extend(core.flush());

        let (mut model, mut events) = (core.model(), Vec::new());
        for instant in words.chunks(2) {
            model.side(port_word(instant[1]));
            model.step(Complex64::new(instant[0][0].into(), instant[0][1].into()), &mut events);
        }
        let [mut even, mut eager] = [(); 2].map(|()| Harness::new(&design));
        even.feed(&words, |_| core.clocks_per_sample(), |_| true);
        assert_eq!((even.packets.len(), events.len()), (4, 4));
        for (((bytes, flagged, meta), event), truth) in even.packets.iter().zip(events).zip(truths)
        {
            let rxgen_receiver::Event::Frame(want) = event else { panic!() };
            let [got, modelled] =
                [bytes, &want.bytes].map(|bytes| Packet::from_bytes(bytes).unwrap());
            let hz = core.meta_scales().cfo.apply(meta[0]);
            assert!(
                !flagged
                    && meta[0] == i64::from(got.estimate)
                    && meta[3] == want.sample
                    && (hz - truth).abs() < 15.0,
                "{truth}: {hz}"
            );
            assert!(
                (core.meta_scales().rssi.apply(meta[1]) - want.rssi_dbfs).abs() < 1.2
                    && meta[2].abs_diff(want.lqi.into()) < 6,
                "{meta:?} {want:?}"
            );
            let largest = *modelled.scores.iter().max().unwrap();
            assert!(
                got.scores.len() == modelled.scores.len()
                    && got
                        .scores
                        .iter()
                        .zip(&modelled.scores)
                        .all(|(a, &b)| a.abs_diff(b) < largest / 12),
                "{got:?} {modelled:?}"
            );
        }

        // A source that offers on every clock is held back.
        for instant in words.chunks(2) {
            while !eager.core.s_axis_tready.val() {
                eager.clock(true);
            }
            eager.feed(instant, |_| 1, |_| true);
        }
        eager.core.s_axis_tvalid.next = false;
        (0..method.block * core.clocks_per_sample()).for_each(|_| eager.clock(true));
        assert!(eager.packets == even.packets);
        if is_replayed {
            eager.core.assert_verilog_agrees();
        }
    }
}

#[test]
fn settings_that_cannot_work_are_refused_with_the_reason() {
    for (settings, cause) in [
        (&["modulation=64qam", "candidates=32"][..], "64QAM 64"),
        (&["subset=200"], "up to the `block`"),
        (&["front_end=lte-uplink", "block=100"], "resource blocks"),
        (&["hopping=true"], "lte-uplink"),
        (&["spacing_us=10"], "front_end=none"),
        (&["max_offset_hz=500"], "1000 to 6299"),
        (&["front_end=none", "coarse_hz=5"], "LTE front end"),
    ] {
        let error = rxgen_cores::design("ofdm-cfo", settings).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

mod with_tools {
    use super::*;

    #[test]
    fn the_error_is_near_the_bound() {
        let workspace = Workspace::new();
        for (modulation, snr) in [("qpsk", 10), ("16qam", 18), ("64qam", 25)] {
            let sweep = format!(
                "sweep ofdm-cfo --set front_end=none --set modulation={modulation} --snr {snr} --frames 400"
            );
            for point in workspace.json(&sweep)[0]["points"].as_array().unwrap() {
                assert!(
                    number(&point["rms_hz"]) < 1.15 * number(&point["bound_hz"])
                        && point["flagged"] == 0,
                    "{point}"
                );
            }
        }
    }

    #[test]
    fn the_uplink_is_measured_with_hopping_and_beyond_the_references() {
        let workspace = Workspace::new();
        for (options, wraps) in [
            ("--set hopping=true", false),
            ("--ppm 3 --offsets within", true),
            ("--set prefix=extended --engine model", true),
        ] {
            let sweep = format!(
                "sweep ofdm-cfo --set front_end=lte-uplink --snr 15 --frames 200 {options}"
            );
            for point in workspace.json(&sweep)[0]["points"].as_array().unwrap() {
                assert!(number(&point["outlier_rate"]) <= 0.01, "{point}");
                assert_eq!(
                    point["reference_rms_hz"].as_f64().is_some_and(|hz| hz > 500.0),
                    wraps,
                    "{point}"
                );
            }
        }
    }

    #[test]
    fn the_verilog_gives_the_same_lines_as_the_rtl() {
        let workspace = workspace_with_blocks();
        let [rtl, verilog] =
            ["rtl", "verilog"].map(|engine| workspace.run(&format!("{DECODE_BLOCKS} {engine}")));
        assert_eq!(verilog.lines().len(), 4);
        assert_eq!(rtl.stdout, verilog.stdout);
    }
}
