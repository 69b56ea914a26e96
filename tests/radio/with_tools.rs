//! Whole designs at their pins, against the model of the radio.

use std::process::Stdio;
use std::sync::LazyLock;

use rxgen_board::at86rf215::Wiring;
use rxgen_board::protocol::{receipt, signature};

use super::air::{Noise, Signal};
use super::rig::{Rig, SET_UP_US};
use crate::board_designs::on_board;
use crate::support::{Workspace, number};

const MISSING: &str = "# radio: missing\r\n";
const RECEIVING: &str = "# radio: receiving\r\n";
/// The 2.4 GHz radio's command register.
const COMMAND: u16 = 0x203;

/// One build serves all of its tests, which take turns with its file of samples.
static OQPSK: LazyLock<std::sync::Mutex<Rig>> =
    LazyLock::new(|| Rig::new("oqpsk", "icebreaker", 2405e6, Wiring::default()).into());

fn oqpsk() -> std::sync::MutexGuard<'static, Rig> {
    let rig = OQPSK.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    rig.load(&[]);
    rig
}

/// Sends frames near the sensitivity with the gain moving throughout, and one 50 dB stronger, which
/// arrives at the highest gain.
fn assert_frames_survive(rig: &Rig, ebn0_db: f64, frames: usize, octets: Option<usize>) {
    let (core, setup) = (rig.design.core().unwrap(), rig.setup());
    for (ebn0_db, frames, noise, fewest_moves) in
        [(ebn0_db, frames, Noise::Restless, 10), (ebn0_db + 50.0, 1, Noise::Low, 2)]
    {
        let signal = Signal::new(&*core, ebn0_db, frames, octets, 5);
        let (samples, moves) = setup.receive(&signal, noise);
        let seen = rig.play(&samples);
        assert!(moves >= fewest_moves * frames, "{moves}");
        assert_eq!(seen.good_frames(), signal.frames, "{ebn0_db} dB: {}", seen.text());
        assert!(!seen.text().contains('#'), "{}", seen.text());
    }
}

#[test]
fn oqpsk_sets_up_the_2400_mhz_radio_and_receives_through_gain_steps() {
    let rig = oqpsk();
    let setup = rig.setup();
    assert_eq!((setup.frequency_hz, setup.registers), (2405e6, [0x0b, 0x41, 0x21, 0x60]));
    assert_frames_survive(&rig, 12.0, 10, None);
}

#[test]
fn fsk_receives_at_868_mhz_over_a_crossed_pair() {
    let rig = Rig::new("fsk", "ulx3s", 868.3e6, Wiring { inverted: true, swapped: false });
    assert_eq!(rig.setup().frequency_hz, (754e6 + 13e6 * f64::from(0x08_ca_d5) / 65_536.0).round());
    assert_frames_survive(&rig, 16.0, 1, None);
}

#[test]
fn ble_receives_packets_that_come_faster_than_the_serial_port_prints() {
    let rig = Rig::new("ble", "ulx3s", 2402e6, Wiring::default());
    assert_eq!(rig.setup().registers, [0x0a, 0x21, 0x41, 0x00]);
    assert_frames_survive(&rig, 16.0, 10, None);
}

#[test]
fn burst_receives_at_433_mhz() {
    let rig = Rig::new("burst", "icebreaker", 433.92e6, Wiring::default());
    assert_eq!(
        rig.setup().frequency_hz,
        (377e6 + 6.5e6 * f64::from(0x08_c1_c6) / 65_536.0).round()
    );
    assert_frames_survive(&rig, 9.0, 1, None);
}

#[test]
fn soft_bits_flow_through_gain_steps_and_give_way_to_a_fault() {
    let rig = Rig::new("gmsk", "icebreaker", 437e6, Wiring::default());
    let signal = Signal::new(&*rig.design.core().unwrap(), 14.0, 1, Some(200), 5);
    let end_us = SET_UP_US + rig.load(&rig.setup().receive(&signal, Noise::Restless).0);
    let text = rig.run(&format!("absent={end_us} until={}", end_us + 9000.0)).text();
    let (soft, rest) = text.split_once("\r\n").unwrap();
    assert_eq!(rest, "# radio: no samples\r\n");

    // A cold start takes up to 1,100 bits. The sign may then be wrong for all bits or for every other
    // one, which bits two apart do not show.
    let changes =
        |bits: Vec<bool>| bits.windows(3).map(|near| near[0] != near[2]).collect::<Vec<bool>>();
    let heard = changes(hex::decode(soft).unwrap().into_iter().map(|soft| soft > 127).collect());
    let bits =
        signal.frames[0].iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1));
    let sent = changes(bits.skip(1100).collect());
    assert!(heard.windows(sent.len()).any(|window| window == sent), "{soft}");
}

#[test]
fn lost_commands_and_settings_are_sent_again() {
    let rig = oqpsk();
    let sound = rig.setup();
    let commands = [(COMMAND, 2), (COMMAND, 3), (COMMAND, 5)];
    // The gain's target is left out, since it has its value from the reset.
    let settings = [0x0a, 0x0b].into_iter().chain(0x205..=0x20b).map(|address| (address, -1));
    for (address, value) in commands.into_iter().chain(settings) {
        let first_state = if value == 2 { 5 } else { 2 };
        let faults = format!(
            "lost_address={address} lost_value={value} lost_count=2 first_state={first_state}"
        );
        let seen = rig.run(&format!("{faults} until=4500"));
        let numbers = seen.events("receiving").next().expect(&faults);
        assert_eq!(numbers[1], sound.frequency_hz, "{faults}");
        assert_eq!(numbers[2..], sound.registers.map(f64::from), "{faults}");
        assert!(seen.events("lost").count() > 0 && seen.events("reset").count() == 1, "{faults}");
        assert_eq!(seen.text(), "", "{faults}");
    }
}

#[test]
fn each_lasting_fault_is_named_and_lights_the_red_led() {
    let rig = oqpsk();
    for (faults, word) in [
        ("absent=0 floats=1", "missing"),
        ("absent=0 floats=0", "missing"),
        ("part=54", "wrong part"),
        ("part=11", "wrong part"),
        ("lockless=99", "no lock"),
        ("lost_address=515 lost_value=5 lost_count=999", "stuck"),
        ("lost_address=520 lost_count=999", "stuck"),
        ("invert=-1", "no samples"),
        ("side=0", "no samples"),
    ] {
        let seen = rig.run(&format!("{faults} until=11000"));
        assert_eq!(seen.text(), format!("# radio: {word}\r\n"), "{faults}");
        assert_eq!(seen.events("lights").last().unwrap()[1..], [0.0, 1.0], "{faults}");
        assert_eq!(seen.events("reset").count(), 2, "{faults}");
    }
    assert_eq!(rig.run("part=53 until=11000").text(), "", "the AT86RF215IQ");
}

#[test]
fn a_missing_radio_blinks_is_told_again_and_leaves_receipts_right() {
    let rig = oqpsk();
    let seen = rig.run("absent=0 query=20000 until=430000");
    let answer = receipt(signature(&rig.design).unwrap(), MISSING.len() + 5);
    assert_eq!(seen.serial, [MISSING.as_bytes(), &[answer], MISSING.as_bytes()].concat());
    let times: Vec<f64> = seen.events("lights").map(|numbers| (numbers[0] / 1e4).round()).collect();
    assert_eq!(times, [1.0, 21.0, 42.0]);
}

#[test]
fn frames_come_once_a_fault_has_passed() {
    let rig = oqpsk();
    let signal = Signal::new(&*rig.design.core().unwrap(), 14.0, 1, None, 6);
    let frame = rig.setup().receive(&signal, Noise::Low).0;
    for (faults, word, quiet_us) in [
        ("absent=0 present=6000", "missing", 1500),
        ("lockless=1", "no lock", 1500),
        ("unlock=3000", "no lock", 11_000),
        ("absent=3000 present=4000", "no samples", 2500),
    ] {
        rig.load(&[vec![[0; 2]; 4 * quiet_us], frame.clone()].concat());
        let seen = rig.run(&format!("{faults} until=20000"));
        assert!(
            seen.text().starts_with(&format!("# radio: {word}\r\n{RECEIVING}")),
            "{faults}: {}",
            seen.text()
        );
        assert_eq!(seen.good_frames(), signal.frames, "{faults}");
        assert_eq!(seen.events("lights").last().unwrap()[1..], [1.0, 0.0], "{faults}");
    }
}

#[test]
fn a_frame_that_a_fault_cuts_in_two_is_not_good() {
    let rig = oqpsk();
    let signal = Signal::new(&*rig.design.core().unwrap(), 14.0, 2, Some(60), 6);
    rig.load(&rig.setup().receive(&signal, Noise::Low).0);
    let seen = rig.run("absent=3700 present=4000 until=20000");
    let text = seen.text();
    let (start, rest) = text.split_once("\r\n# radio: no samples\r\n").expect(&text);
    assert!(!start.is_empty() && hex::encode(&signal.frames[0]).starts_with(start), "{text}");
    assert!(rest.contains(RECEIVING) && seen.good_frames() == signal.frames[1..], "{text}");
}

#[test]
fn the_model_refuses_a_design_whose_clock_is_too_fast() {
    let log = oqpsk().attempt("mhz=50 until=4000").log;
    for fault in ["the reset is too short", "within 1 ms of the reset", "the SPI clock is too fast"]
    {
        assert!(log.contains(fault) && !log.contains("receiving"), "{fault}: {log}");
    }
}

#[test]
fn the_board_engine_says_how_the_radio_is() {
    let rig = oqpsk();
    rig.workspace.run("signal oqpsk --out a.wav --frames 1");
    for (faults, cause) in
        [("absent=0", "is missing"), ("lockless=9999", "has no lock"), ("", "is receiving")]
    {
        let run = on_board(
            &rig.workspace,
            rig.command(faults).stderr(Stdio::null()),
            "decode oqpsk a.wav",
        );
        assert!(run.status == 1 && run.stderr.contains(cause), "{faults}: {}", run.stderr);
    }
}

#[test]
fn a_up5k_takes_both_pairs_as_lvds_and_keeps_up_with_their_64_mhz() {
    let workspace = Workspace::new();
    let fit =
        &workspace.json("synth oqpsk --board icebreaker --radio at86rf215 --frequency 2480M")[0];
    assert!(
        number(&fit["radio_fmax_mhz"]) >= 70.0 && fit["radio"]["data_pair"] == "RXD24",
        "{fit}"
    );
    let verilog = String::from_utf8(workspace.read("build/oqpsk_rx_icebreaker.v")).unwrap();
    for port in ["radio_clock", "radio_data"] {
        let mut cells = verilog.split(';').filter(|cell| cell.contains("SB_LVDS_INPUT"));
        assert!(cells.any(|cell| cell.contains(&format!(".PACKAGE_PIN({port})"))), "{port}");
    }
}
