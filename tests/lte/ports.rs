//! The RTL at its ports, against the truth and the model.

use rxgen_lab::engine::{EngineKind, Engines};
use rxgen_lte::downlink::{Duplex, FRAME_SAMPLES};
use rxgen_ofdm::downlink::Report;

use super::scenes::{Scene, estimates};
use crate::harness::Harness;

fn engines(settings: &[&str], kind: EngineKind) -> Engines {
    Engines::prepare(&rxgen_cores::design("lte-cfo", settings).unwrap(), kind, false, || ())
        .unwrap()
}

#[test]
fn one_cell_after_another_is_measured_as_the_model_does_it() {
    let usual = Scene::USUAL;
    let normal = [
        Scene {
            ports: 1,
            cell_id: 0,
            coarse_hz: 0.0,
            residual_hz: 1500.0,
            level_dbfs: -12.0,
            ..usual
        },
        Scene {
            cell_id: 503,
            coarse_hz: 150e3,
            residual_hz: -1400.0,
            level_dbfs: -55.0,
            frames: 2,
            ..usual
        },
        Scene { ports: 4, duplex: Duplex::Tdd, coarse_hz: -150e3, residual_hz: 1200.0, ..usual },
    ];
    let extended =
        [2, 4].map(|ports| Scene { ports, extended_prefix: true, residual_hz: -1100.0, ..usual });
    for (settings, scenes) in
        [(&[][..], &normal[..]), (&["prefix=extended", "weights=squared"], &extended)]
    {
        let [rtl, model] = [EngineKind::Rtl, EngineKind::Model]
            .map(|kind| estimates(&engines(settings, kind), scenes, |scene| scene));
        let (hz_per_unit, mut samples) =
            (engines(settings, EngineKind::Model).core.meta_scales().cfo.scale, 0);
        for ((got, want), scene) in rtl.iter().zip(&model).zip(scenes) {
            let [report, modelled] =
                [got, want].map(|frame| Report::from_bytes(&frame.bytes).unwrap());
            let [winner, modelled_winner] =
                [&report, &modelled].map(|each| f64::from(each.search.winner) * hz_per_unit);
            let name = format!("{scene:?}: {got:?} {want:?}");
            samples += (scene.frames * FRAME_SAMPLES) as i64;
            assert!(
                got.ok
                    && (got.cfo_hz - scene.residual_hz).abs() < 12.0
                    && (got.cfo_hz - want.cfo_hz).abs() < 1.5,
                "{name}"
            );
            // The search alone, on the broadcast channel, finds the right alias too.
            assert!(
                (winner - scene.residual_hz).abs() < 350.0
                    && (winner - modelled_winner).abs() < 100.0,
                "{winner} {name}"
            );
            assert!(report.search.estimate.abs_diff(report.estimate) <= 1, "{name}");
            assert!(
                got.lqi.abs_diff(want.lqi) < 12 && (got.rssi_dbfs - want.rssi_dbfs).abs() < 1.0,
                "{name}"
            );
            // Its 72 subcarriers share the level.
            assert!((got.rssi_dbfs - (scene.level_dbfs - 18.6)).abs() < 3.0, "{name}");
            assert_eq!([got.sample, want.sample], [samples - FRAME_SAMPLES as i64; 2]);
        }
    }
}

#[test]
fn a_weak_cell_is_measured_and_noise_or_another_cell_is_flagged() {
    let weak = Scene { snr_db: -7.0, residual_hz: -1300.0, frames: 2, ..Scene::USUAL };
    let scenes =
        [weak, Scene { snr_db: -80.0, ..Scene::USUAL }, Scene { cell_id: 7, ..Scene::USUAL }];
    let told = |scene| Scene { cell_id: weak.cell_id, ..scene };
    for kind in [EngineKind::Rtl, EngineKind::Model] {
        let frames = estimates(&engines(&[], kind), &scenes, told);
        assert_eq!(frames.iter().map(|frame| frame.ok).collect::<Vec<_>>(), [true, false, false]);
        assert!((frames[0].cfo_hz - weak.residual_hz).abs() < 100.0, "{:?}", frames[0]);
        // The search is hopeless there, so the estimate is the references' alias.
        let report = Report::from_bytes(&frames[0].bytes).unwrap();
        assert!(report.estimate < 0 && report.wrapped > 0, "{report:?}");
    }
}

/// The search finds a winner in the broadcast channel of one wrong cell in five.
#[test]
fn a_wrong_identity_is_flagged_and_one_port_of_tdd_is_enough() {
    let model = engines(&[], EngineKind::Model);
    let scenes: Vec<Scene> = (0..40)
        .map(|n| Scene { cell_id: 7 * n, seed: n as u64, snr_db: 20.0, ..Scene::USUAL })
        .collect();
    let told = |scene: Scene| Scene { cell_id: scene.cell_id + 201, ..scene };
    assert!(estimates(&model, &scenes, told).iter().all(|frame| !frame.ok));
    let least = Scene { duplex: Duplex::Tdd, ports: 1, snr_db: 0.0, ..Scene::USUAL };
    assert!(estimates(&model, &[least], |scene| scene)[0].ok);
}

/// Beyond its own reach the search takes a wrong alias, however sure it is.
#[test]
fn the_references_overrule_the_search_in_the_model_as_in_the_rtl() {
    let scene = Scene { ports: 1, residual_hz: 1900.0, ..Scene::USUAL };
    for kind in [EngineKind::Rtl, EngineKind::Model] {
        let frame = estimates(&engines(&[], kind), &[scene], |scene| scene).remove(0);
        let report = Report::from_bytes(&frame.bytes).unwrap();
        assert!(frame.ok && frame.lqi > 50 && report.search.estimate < 0, "{frame:?}");
        assert!((frame.cfo_hz - scene.residual_hz).abs() < 12.0, "{frame:?}");
    }
}

#[test]
fn results_depend_on_neither_the_pace_nor_stray_marks_and_a_stall_costs_whole_packets() {
    let design = rxgen_cores::design("lte-cfo", &["candidates=8"]).unwrap();
    let scene = Scene { frames: 2, residual_hz: 700.0, ..Scene::USUAL };
    let words = [scene.words(), design.core().unwrap().flush()].concat();
    let [mut even, mut uneven] = [(); 2].map(|()| {
        let mut harness = Harness::new(&design);
        let drives = Scene { frames: 1, ..scene }.drives();
        drives
            .iter()
            .for_each(|drive| harness.core.controls[drive.control].next = drive.value.into());
        harness
    });
    even.feed(&words, |_| 8, |_| true);
    assert!(
        even.packets.len() == 2
            && even.packets.iter().all(|(bytes, flagged, _)| bytes.len() == 8 && !flagged)
    );
    uneven.feed(&words, |clock| 8 + clock % 3, |_| false);
    (0..20).for_each(|_| uneven.clock(true));
    assert_eq!((&uneven.packets[..], uneven.overflows), (&even.packets[..1], 1));

    // Marks that cut frames short anywhere give no packet, and the next whole frame is measured.
    for samples in [1, 70, 131, 135, 1240, 1370, 1650] {
        even.feed(&words[..2 * samples], |_| 8, |_| true);
    }
    even.feed(&words[..2 * (FRAME_SAMPLES + 1000)], |_| 8, |_| true);
    let [.., (_, false, [before, ..]), (_, false, [after, ..])] = even.packets[..] else {
        panic!()
    };
    assert!(even.packets.len() == 3 && before.abs_diff(after) < 100, "{:?}", even.packets);
}
