//! What `--frequency` chooses, and what it refuses.

use rxgen_board::at86rf215::{Tuning, Wiring};
use rxgen_hdl::verilog::review;

use super::rig::{build, design};
use crate::support::Workspace;

#[test]
fn every_receiver_of_samples_builds_at_its_defaults() {
    let mut count = 0;
    for entry in rxgen_cores::cores().chain(rxgen_cores::presets()) {
        let core = rxgen_receiver::Design::with_defaults(entry).core();
        if core.is_ok_and(|core| core.band().is_some()) {
            let board = ["icebreaker", "ulx3s"][count % 2];
            let build = build(&design(entry.name), board, 868.3e6, Wiring::default());
            assert_eq!(review(build.verilog()), [""; 0], "{}", entry.name);
            count += 1;
        }
    }
    assert!(count >= 12);
}

#[test]
fn the_rate_and_the_bandwidth_suit_the_core() {
    for (line, rate, bandwidth_hz, has_front_end) in [
        ("oqpsk", 4e6, 2e6, false),
        ("fsk", 400e3, 160e3, true),
        ("wmbus", 800e3, 320e3, false),
        ("fsk input_rate=1M", 1e6, 160e3, true),
        ("fsk tune_hz=-350k,200k", 4e6 / 3.0, 1e6, true),
        ("gmsk bitrate=300k", 800e3, 630e3, true),
    ] {
        let design = design(line);
        let tuning = Tuning::new(&design, 915e6).unwrap();
        let chosen = (tuning.sample_rate(), tuning.bandwidth_hz(), design.front_end().is_some());
        assert_eq!(chosen, (rate, bandwidth_hz, has_front_end), "{line}");
    }
}

#[test]
fn the_frequency_is_the_nearest_step_inside_its_band() {
    let design = design("oqpsk");
    for (lowest, highest, step) in
        [(389.5e6, 510e6, 99.2), (779e6, 1020e6, 198.4), (2400e6, 2483.5e6, 396.8)]
    {
        for place in 0..=7 {
            let wanted = lowest + (highest - lowest) * f64::from(place) / 7.0;
            let hz = Tuning::new(&design, wanted).unwrap().frequency_hz();
            let limit = if place % 7 == 0 { step } else { step / 2.0 };
            assert!(
                (hz - wanted).abs() <= limit && (lowest..=highest).contains(&hz),
                "{wanted}: {hz}"
            );
        }
    }
}

#[test]
fn what_the_radio_cannot_do_is_refused() {
    let workspace = Workspace::new();
    std::fs::write(
        workspace.path("a.pcf"),
        "set_io oscillator 35\nset_io radio_clock 43\nset_io radio_data 42\n",
    )
    .unwrap();
    for (arguments, cause) in [
        ("ais --frequency 162M", "389.5M to 510M"),
        ("fsk --frequency 2484M", "--frequency is 2.484G"),
        ("fsk --frequency -868M", "must be positive"),
        ("fsk --frequency 868M --set input_rate=2.4M", "4 MS/s divided by"),
        ("fsk --frequency 868M --set tune_hz=1.2M", "passes at most 2MHz"),
        ("burst --frequency 868M --set branches=2", "one antenna"),
        ("ofdm-cfo --frequency 868M", "does not take a radio's samples"),
        ("oqpsk-tx --frequency 2405M", "self-test"),
        ("front-end --frequency 868M", "block"),
        ("oqpsk --frequency 2405M --pins a.pcf", "does not place `radio_reset_n`"),
    ] {
        workspace.refuses(
            &format!("synth --board icebreaker --radio at86rf215 {arguments}"),
            2,
            cause,
        );
    }
    workspace.refuses("synth oqpsk --board ulx3s --frequency 2405M", 2, "--radio");
}
