//! The preset `ais` as a whole.

mod scenes;

use rxgen_lab::engine::EngineKind;
use rxgen_receiver::Frame;

use self::scenes::{design, scene};
use crate::harness::{Harness, frames_from};
use crate::support::{Case, Workspace, number};

fn good_frames(
    engine: EngineKind,
    settings: &[&str],
    samples: &[num_complex::Complex64],
) -> Vec<Frame> {
    frames_from(engine, &design(settings), samples).into_iter().filter(|frame| frame.ok).collect()
}

#[test]
fn decode_reports_the_crystal_and_the_snr() {
    let workspace = Workspace::new();
    workspace
        .run("signal ais --out a_96k.cf32 --rate 96k --ppm -45 --ebn0 17 --frames 6 --gap 0.02");
    let run = workspace.run("decode ais a_96k.cf32 --engine model --json");
    assert!(run.stderr.contains("6 good") && run.stderr.contains("mean crystal_ppm 4"));
    for frame in run.lines() {
        assert!((number(&frame["crystal_ppm"]) - 45.0).abs() < 0.5, "{frame}");
        // One burst's SNR scatters by 0.6 dB RMS.
        assert!((number(&frame["snr_db"]) - 17.0).abs() < 4.0 * 0.6, "{frame}");
    }
    let mean = run.lines().iter().map(|frame| number(&frame["snr_db"])).sum::<f64>() / 6.0;
    assert!((mean - 17.0).abs() < 0.75, "{mean}");
}

#[test]
fn settings_that_the_sequence_demodulator_cannot_take_are_refused() {
    let workspace = Workspace::new();
    workspace.refuses("emit gmsk --set demodulator=sequence", 2, "needs `framing=ais`");
    workspace.refuses("emit ais --set samples_per_bit=8", 2, "`samples_per_bit` of 4");
}

#[test]
fn the_port_shows_the_crystal_at_any_pace() {
    let (design, mut samples) = (design(&[]), Vec::new());
    let core = design.core().unwrap();
    let mut scene = scene(&*core, 20.0, -6500.0);
    let bytes = scene.random_frame(11);
    let sent = scene.send(bytes, &mut samples);
    let mut harness = Harness::new(&design);
    let scale = core.further_ports().readings[0].scale;
    assert_eq!(scale.apply(harness.core.readings[0].val()), 0.0);
    let samples = core.inlet().instants(&samples, |_| 0);
    harness.feed(
        &samples,
        |clock| core.clocks_per_sample() + clock % 7 % 3,
        |clock| clock % 29 == 0,
    );
    assert!(matches!(&harness.packets[..], [(bytes, false, _)] if *bytes == sent.bytes));
    assert!((scale.apply(harness.core.readings[0].val()) + 6500.0 - sent.cfo_hz).abs() < 30.0);
    harness.core.assert_verilog_agrees();
}

#[test]
fn a_known_crystal_brings_the_whole_selectivity() {
    for (crystal_hz, neighbour_hz) in [(8e3, -25e3), (-8e3, 25e3), (-8e3, -25e3)] {
        let lost = scenes::lost_beside(EngineKind::Model, crystal_hz, neighbour_hz, 30, 1);
        assert!(lost <= 1, "{crystal_hz}, {neighbour_hz}: {lost}");
    }
}

mod with_tools {
    use super::*;

    #[test]
    fn few_messages_are_lost() {
        for (options, most) in [
            ("--ebn0 11 --offsets either", 4),
            ("--ebn0 11 --ppm 49 --offsets within", 4),
            ("--ebn0 20 --ppm 49 --offsets either --octets 11", 0),
        ] {
            let results = Workspace::new().json(&format!("sweep ais --frames 200 {options}"));
            for point in results[0]["points"].as_array().unwrap() {
                assert!(number(&point["lost"]) <= most.into() && point["wrong"] == 0, "{point}");
            }
        }
    }

    #[test]
    fn close_bursts_of_any_length_level_and_offset_have_their_own_metadata() {
        let (core, mut samples) = (design(&[]).core().unwrap(), Vec::new());
        let mut scene = scene(&*core, 0.0, 0.0);
        // Octets, dBFS, Eb/N0 and Hz. None ends before its slot does, so each gap is 10 bits.
        let bursts = [
            (24, -70.0, 14.0, 7500.0),
            (55, -3.0, 30.0, 7000.0),
            (24, -30.0, 20.0, 7900.0),
            (128, -45.0, 25.0, -7500.0),
            (24, -10.0, 16.0, 0.0),
        ]
        .repeat(3);
        let mut send = |&(octets, level_dbfs, ebn0_db, shift_hz): &(usize, f64, f64, f64)| {
            let channel = &mut scene.channel;
            (channel.level_dbfs, channel.ebn0_db, channel.shift_hz) =
                (level_dbfs, Some(ebn0_db), shift_hz);
            let bytes = scene.random_frame(octets);
            let sent = scene.send_after(4.0 / 9600.0, bytes, &mut samples);
            // The noise jumps too, which must not fall on the closing flag.
            scene.idle(6 * 4, &mut samples);
            sent
        };
        let sent: Vec<_> = bursts.iter().map(&mut send).collect();
        for engine in [EngineKind::Model, EngineKind::Verilog] {
            let frames = good_frames(engine, &[], &samples);
            assert_eq!(frames.len(), sent.len(), "{engine:?}: {frames:?}");
            for ((frame, sent), (_, level, ebn0, shift)) in frames.iter().zip(&sent).zip(&bursts) {
                let snr_db = core.meta_scales().lqi.apply(frame.lqi.into());
                assert!(
                    frame.bytes == sent.bytes
                        && (frame.sample as f64 - sent.start).abs() < 7.0
                        && (frame.cfo_hz - shift - sent.cfo_hz).abs() < 40.0
                        && (frame.rssi_dbfs - level).abs() < 1.0
                        && (snr_db - ebn0).abs() < 2.0,
                    "{engine:?}: {frame:?}, {sent:?}"
                );
            }
        }
    }

    #[test]
    fn noise_and_carriers_give_no_frame() {
        let (core, mut samples) = (design(&[]).core().unwrap(), Vec::new());
        scene(&*core, 10.0, 0.0).idle(200_000, &mut samples);
        for (n, sample) in samples.iter_mut().enumerate().skip(100_000) {
            *sample +=
                num_complex::Complex64::from_polar(0.2, (n / 10_000) as f64 * 0.3 * n as f64);
        }
        assert_eq!(frames_from(EngineKind::Verilog, &design(&[]), &samples), []);
    }

    #[test]
    #[cfg_attr(not(recordings), ignore = "RXGEN_RECORDINGS is not set")]
    fn real_messages_are_read() {
        let workspace = Workspace::new();
        for case in Case::all("ais").unwrap() {
            // The Verilog takes long over the audio, so it does that in the benchmark.
            let is_audio = case.index["format"] == "wav";
            for engine in if is_audio { &["model"][..] } else { &["model", "verilog"] } {
                let frames =
                    case.decode(&workspace, &format!("decode ais --engine {engine}")).lines();
                let is_read = |want: &&serde_json::Value| {
                    frames.iter().any(|got| {
                        let is_near =
                            || (number(&got["cfo_hz"]) - number(&want["cfo_hz"])).abs() < 100.0;
                        got["payload"] == want["payload"] && (is_audio || is_near())
                    })
                };
                let (read, all) =
                    (case.expected().iter().filter(is_read).count(), case.expected().len());
                assert!(read >= all.min(110), "{}, {engine}: {read}", case.index["file"]);
            }
        }
    }
}
