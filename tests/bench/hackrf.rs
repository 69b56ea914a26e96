//! The figures of `docs/hackrf-pro.md`.

use std::fs;

use rxgen_io::hackrf::Images;
use rxgen_lab::interference::{Beside, Interference};

use crate::Section;
use crate::hackrf_rig::{Air, RECEIVE, Rig};
use crate::report::{Report, Target};
use crate::support::number;

pub const SECTIONS: &[Section] = &[
    ("hackrf-fit", fit),
    ("hackrf-cost-oqpsk", |report| cost(report, "oqpsk", 5.0, 2000)),
    ("hackrf-cost-fsk", |report| cost(report, "fsk", 10.0, 300)),
    ("hackrf-cost-ais", |report| cost(report, "ais", 7.0, 200)),
    ("hackrf-cost-ble", |report| cost(report, "ble", 8.0, 2000)),
    ("hackrf-neighbours", neighbours),
    ("hackrf-netlists", netlists),
];

const SEED: u64 = 77;

/// Each design is added to the images before it.
fn fit(report: &mut Report) {
    const FIRST_IMAGE: &[u8] = b"\x01\0\0\0\x08\0\0\0\x04\0\x30abc\0\0";
    fs::write(report.workspace.path("images"), FIRST_IMAGE).unwrap();
    for (place, core) in ["oqpsk", "fsk", "ble", "ais", "gmsk", "burst"].into_iter().enumerate() {
        let fit = report
            .workspace
            .json(&format!("synth {core} --board hackrf-pro --images images"))
            .remove(0);
        let what = format!("{core}, {} multipliers, {} RAM blocks", fit["dsp"], fit["ram"]);
        report.figure(&what, number(&fit["logic_cells"]), "logic cells", Target::None);
        report.figure(
            "  its fastest ADC clock",
            number(&fit["fmax_mhz"]),
            "MHz",
            Target::AtLeast(33.6),
        );
        let [images, bitstream] =
            ["images", "bitstream"].map(|key| report.workspace.read(fit[key].as_str().unwrap()));
        let before = Images::read(&report.workspace.path("images")).unwrap();
        assert!(fit["image"] == place + 1 && images == before.with(&bitstream));
        fs::write(report.workspace.path("images"), images).unwrap();
    }
}

/// The loss is compared where about a third of the frames are lost, which takes the fewest. The bare
/// core's own curve turns it into dB.
fn cost(report: &mut Report, core: &str, ebn0_db: f64, frames: usize) {
    const STEP_DB: f64 = 0.5;
    const BARE_FRAMES: usize = 2000;
    let [lower, upper] = [ebn0_db - STEP_DB, ebn0_db].map(|db| {
        let sweep = format!(
            "sweep {core} --ebn0 {db} --engine verilog --frames {BARE_FRAMES} --seed {SEED}"
        );
        number(&report.workspace.json(&sweep)[0]["points"][0]["per"])
    });
    let air = Air { seed: SEED, ..Air::new(ebn0_db, frames) };
    let share = Rig::new(core).count_lost(RECEIVE, air) as f64 / frames as f64;
    let variance = share * (1.0 - share) * (1.0 / frames as f64 + 1.0 / BARE_FRAMES as f64);
    let [db, error_db] =
        [share - upper, variance.sqrt()].map(|change| STEP_DB * change / (lower - upper));
    let what = format!("{core} at {ebn0_db} dB, losing {share:.3} against {upper:.3}");
    report.figure(&what, db, &format!("+- {error_db:.2} dB"), Target::AtMost(0.5));
}

/// On either side. The gain leaves the neighbour just within the ADC's range. That of `fsk` is narrow
/// FM, because the side lobes of unfiltered FSK would themselves cover the channel.
fn neighbours(report: &mut Report) {
    const NEIGHBOUR_STEPS: f64 = 90.0;
    for (core, ebn0_db, frames, rows) in [
        ("oqpsk", 11.0, 100, &[(5e6, 25.0), (5e6, 35.0), (10e6, 40.0)][..]),
        ("ble", 15.0, 100, &[(2e6, 25.0), (3e6, 35.0)]),
        ("fsk", 16.0, 10, &[(25e3, 50.0)]),
        ("ais", 15.0, 10, &[(25e3, 45.0)]),
    ] {
        let rig = Rig::new(core);
        for &(hz, db) in rows {
            let lost = |hz: f64| {
                let (beside, none) = (Some(Beside { hz, db }), Interference::default());
                let interference = match core {
                    "fsk" => Interference { fm_neighbour: beside, ..none },
                    _ => Interference { neighbour: beside, ..none },
                };
                let air = Air { interference, seed: SEED, ..Air::new(ebn0_db, frames) };
                let steps = 128.0
                    * 10_f64
                        .powf((air.channel(&*rig.design.core().unwrap()).level_dbfs + db) / 20.0);
                let noise_steps = air.noise_steps * (NEIGHBOUR_STEPS / steps).min(1.0);
                rig.count_lost(RECEIVE, Air { noise_steps, ..air })
            };
            let what = format!("{core} at {ebn0_db} dB, beside one {db} dB stronger at {hz} Hz");
            let count = (lost(-hz) + lost(hz)) as f64;
            report.figure(
                &what,
                count,
                &format!("of {} lost", 2 * frames),
                Target::AtMost((frames / 25) as f64),
            );
        }
    }
}

/// One design on each clock.
fn netlists(report: &mut Report) {
    for core in ["oqpsk", "fsk"] {
        let [source, netlist] = [Rig::new(core), Rig::of_netlist(core)].map(|rig| {
            assert_eq!(rig.count_lost(RECEIVE, Air::new(20.0, 1)), 0);
            rig.workspace.read("stream")
        });
        let differences = source.iter().zip(&netlist).filter(|(a, b)| a != b).count();
        let what = format!("{core}'s netlist, in a stream of {} bytes", source.len());
        let count = differences + source.len().abs_diff(netlist.len());
        report.figure(&what, count as f64, "differ", Target::AtMost(0.0));
    }
}
