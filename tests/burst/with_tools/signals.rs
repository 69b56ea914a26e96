//! The emitted Verilog on hard signals.

use num_complex::Complex64;
use rxgen_lab::channel::{Channel, Offsets};
use rxgen_lab::engine::EngineKind;
use rxgen_lab::scene::Scene;

use crate::burst::design;
use crate::harness::{Harness, frames, frames_from};

#[test]
fn neighbours_20_decibels_apart_are_each_reported_once_at_any_level() {
    let design = design(&[]);
    let core = design.core().unwrap();
    let link = &core.link().unwrap();
    for weak_dbfs in [-30.0, -70.0] {
        let channel = Channel { offsets: Offsets::Either, ..Channel::new(link, 38_400.0, None) };
        let (mut scene, mut samples) = (Scene::new(link, channel, 3, 0), Vec::new());
        let sent: Vec<_> = (0..12)
            .map(|n| {
                let louder = f64::from(n % 2) * 20.0;
                (scene.channel.level_dbfs, scene.channel.ebn0_db) =
                    (weak_dbfs + louder, Some(7.0 + louder));
                let bytes = scene.random_frame(13);
                let gap = if n == 0 { 0.0 } else { link.air.gap_seconds };
                (scene.send_after(gap, bytes, &mut samples), weak_dbfs + louder)
            })
            .collect();
        for engine in [EngineKind::Verilog, EngineKind::Model] {
            let got = frames_from(engine, &design, &samples);
            assert_eq!(got.len(), sent.len(), "{engine:?}: {got:?}");
            for (got, (want, dbfs)) in got.iter().zip(&sent) {
                assert!(
                    got.ok
                        && got.bytes == want.bytes
                        && (got.sample as f64 - want.start).abs() < 2.0,
                    "{got:?}"
                );
                assert!(
                    (got.cfo_hz - want.cfo_hz).abs() < 30.0 && (got.rssi_dbfs - dbfs).abs() < 1.0,
                    "{got:?}"
                );
            }
        }
    }
}

#[test]
fn noise_silence_and_tones_give_nothing_and_a_ruined_burst_is_marked() {
    let design = design(&[]);
    let core = design.core().unwrap();
    let link = &core.link().unwrap();
    let (mut scene, mut samples) =
        (Scene::new(link, Channel::new(link, 38_400.0, Some(20.0)), 4, 0), Vec::new());
    scene.idle(20_000, &mut samples);
    samples.extend([Complex64::ZERO; 1000]);
    samples.extend((0..3000).map(|n| Complex64::from_polar(0.9, 1e-4 * f64::from(n * n))));
    let before = samples.len();
    let bytes = scene.random_frame(13);
    let start = before + scene.send(bytes, &mut samples).start as usize - 20_000;
    for pilot in 0..4 {
        samples[start + 144 * pilot + 24..][..110].reverse();
    }
    let got = frames(&design, &samples);
    assert!(
        matches!(&got[..], [frame] if !frame.ok && frame.sample.abs_diff(start as i64) < 3),
        "{got:?}"
    );
}

#[test]
fn the_ports_keep_their_promises_at_any_pace_and_after_a_reset() {
    let design = design(&["branches=2", "strobe=true"]);
    let core = design.core().unwrap();
    let link = &core.link().unwrap();
    let channel = Channel { antennas: 2, ..Channel::new(link, 38_400.0, Some(8.0)) };
    let (mut scene, mut samples) = (Scene::new(link, channel, 5, 0), Vec::new());
    let bytes = scene.random_frame(13);
    let sent = scene.send_after(0.0, bytes, &mut samples);
    let words = core.inlet().instants(&samples, |n| (sent.strobe == Some(n)).into());
    let words = [&words[..], &core.flush()[..3 * 90]].concat();

    let [mut even, mut uneven] = [(); 2].map(|()| Harness::new(&design));
    even.feed(&words, |_| 256, |_| true);
    assert!(matches!(&even.packets[..], [(bytes, false, _)] if *bytes == sent.bytes));
    // The first time, the reset comes while the burst is being decoded.
    uneven.feed(&words[..words.len() - 3 * 40], |_| 256, |_| true);
    uneven.core.reset();
    uneven.feed(&words, |clock| 256 + clock % 5, |clock| clock % 29 == 0);
    assert!(even.packets == uneven.packets && uneven.overflows == 0);
    even.core.replay_in_verilator(&even.core.verilog()).unwrap();
}
