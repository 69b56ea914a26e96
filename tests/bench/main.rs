//! Measures every figure in the docs, and fails if one misses its target.
//!
//! Arguments choose sections by the start of their name. Plots and JSON go to `bench-out/`.

mod ais;
#[path = "../ais/scenes.rs"]
mod ais_scenes;
mod ble;
#[path = "../ble/scenes.rs"]
mod ble_scenes;
mod burst;
#[path = "../estimator.rs"]
mod estimator;
mod flow;
mod front_end;
mod fsk;
#[path = "../fsk_devices.rs"]
mod fsk_devices;
mod gmsk;
mod gmsk_loops;
mod hackrf;
#[path = "../hackrf/rig.rs"]
mod hackrf_rig;
#[path = "../impairments.rs"]
mod impairments;
mod lte;
#[path = "../lte/scenes.rs"]
mod lte_scenes;
mod notch;
mod ofdm;
mod oqpsk;
mod packets;
#[path = "../gmsk/passes.rs"]
mod passes;
mod radio;
mod registers;
mod report;
#[path = "../front_end/rows.rs"]
mod rows;
#[path = "../telemetry/satellites.rs"]
mod satellites;
mod scan;
#[path = "../scanned.rs"]
mod scanned;
#[path = "../support.rs"]
#[allow(dead_code)] // The tests use the rest.
mod support;
mod telemetry;

use std::process::ExitCode;

use crate::report::Report;

type Section = (&'static str, fn(&mut Report));

fn main() -> ExitCode {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let is_chosen =
        |name: &str| chosen.is_empty() || chosen.iter().any(|start| name.starts_with(start));
    let sections: Vec<&Section> = [
        oqpsk::SECTIONS,
        notch::SECTIONS,
        ble::SECTIONS,
        gmsk::SECTIONS,
        ais::SECTIONS,
        fsk::SECTIONS,
        packets::SECTIONS,
        telemetry::SECTIONS,
        scan::SECTIONS,
        burst::SECTIONS,
        ofdm::SECTIONS,
        lte::SECTIONS,
        front_end::SECTIONS,
        radio::SECTIONS,
        registers::SECTIONS,
        hackrf::SECTIONS,
        flow::SECTIONS,
    ]
    .into_iter()
    .flatten()
    .filter(|(name, _)| is_chosen(name))
    .collect();
    if sections.is_empty() {
        eprintln!("no section starts with {chosen:?}");
        return ExitCode::from(2);
    }
    let mut report = Report::new();
    for (name, measure) in sections {
        println!("\n## {name}\n");
        measure(&mut report);
    }
    println!("\n{} figures missed their target", report.misses);
    if report.misses == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
