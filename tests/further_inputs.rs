//! Every engine drives a core's further inputs. The board's turn is in `board_designs`.

use crate::support::Workspace;

/// Each port, and the setting that it overrides. Both values are whole counts of the port.
const BANDWIDTHS: [(&str, &str); 2] = [
    ("--input carrier_bandwidth=70.3125", "--set carrier_bandwidth_hz=70.3125"),
    ("--input timing_bandwidth=42.1875", "--set timing_bandwidth_hz=42.1875"),
];

fn bandwidth_inputs_act_as_the_settings_do(engine: &str) {
    let workspace = Workspace::new();
    workspace.run("signal gmsk --out a.wav --bits 1500 --ebn0 6");
    let soft_bits = |options: &str| {
        workspace.run(&format!("decode gmsk a.wav --engine {engine} --output bits {options}"));
        workspace.read("bits")
    };
    let usual = soft_bits("");
    let driven = BANDWIDTHS.map(|(input, _)| soft_bits(input));
    assert!(driven[0] != usual && driven[1] != usual && driven[0] != driven[1]);
    let [(carrier, carrier_setting), (timing, timing_setting)] = BANDWIDTHS;
    let both = soft_bits(&format!("{carrier} {timing}"));
    assert!(both == soft_bits(&format!("{carrier_setting} {timing_setting}")));
}

/// The time for which the top module's `cca_energy` is high, around a short frame at -20 dBFS.
fn busy_time(engine: &str, options: &str) -> u64 {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --out a.wav --frames 1 --octets 3 --gap 0 --level -20");
    workspace.run(&format!("decode oqpsk a.wav --gain 0 --engine {engine} --vcd a.vcd {options}"));
    let vcd = String::from_utf8(workspace.read("a.vcd")).unwrap();
    let declaration = vcd.lines().find(|line| line.contains(" cca_energy ")).unwrap();
    let code = declaration.split_whitespace().nth(3).unwrap();
    let (mut now, mut is_high, mut total) = (0, false, 0);
    for line in vcd.lines() {
        if let Some(time) = line.strip_prefix('#').and_then(|time| time.parse::<u64>().ok()) {
            total += if is_high { time - now } else { 0 };
            now = time;
        } else if let Some(value @ ("0" | "1" | "b0 " | "b1 ")) = line.strip_suffix(code) {
            is_high = value.contains('1');
        }
    }
    total
}

fn the_threshold_input_decides_what_is_busy(engine: &str) {
    let driven = busy_time(engine, "--input cca_threshold=-26");
    assert!(0 < driven && driven < busy_time(engine, ""));
    assert_eq!(driven, busy_time(engine, "--set cca_threshold_dbfs=-26"));
}

#[test]
fn the_model_takes_bandwidth_inputs() {
    bandwidth_inputs_act_as_the_settings_do("model");
}

#[test]
fn the_rtl_takes_bandwidth_and_threshold_inputs() {
    bandwidth_inputs_act_as_the_settings_do("rtl");
    the_threshold_input_decides_what_is_busy("rtl");
}

#[test]
fn a_wrong_input_is_refused_with_what_would_be_right() {
    let workspace = Workspace::new();
    workspace.run("signal oqpsk --out a.wav --frames 1");
    for (arguments, cause) in [
        ("oqpsk a.wav --input cca_treshold=-60", "`cca_threshold`"),
        ("oqpsk a.wav --input cca_threshold", "PORT=VALUE"),
        ("oqpsk a.wav --input cca_threshold=-90", "dBFS"),
        ("oqpsk a.wav --input cca_threshold=NaN", "dBFS"),
        ("gmsk a.wav --input carrier_bandwidth=0", "Hz"),
        ("fsk a.wav --input cca_threshold=-60", "no further input"),
    ] {
        workspace.refuses(&format!("decode {arguments}"), 2, cause);
    }
}

mod with_tools {
    #[test]
    fn the_verilog_takes_bandwidth_and_threshold_inputs() {
        super::bandwidth_inputs_act_as_the_settings_do("verilog");
        super::the_threshold_input_decides_what_is_busy("verilog");
    }
}
