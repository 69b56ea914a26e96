//! What `synth --board hackrf-pro` makes and refuses, short of running the tools.

use std::fs;

use rxgen_board::Build;
use rxgen_board::hackrf::{Layout, signature};
use rxgen_hdl::verilog::review;
use rxgen_receiver::Design;

use crate::support::{Workspace, repository};

/// One image, which holds `abc`.
const BLOB: &[u8] = b"\x01\0\0\0\x08\0\0\0\x04\0\x30abc\0\0";

#[test]
fn every_receiver_of_samples_has_a_design_at_its_defaults() {
    let designs = rxgen_cores::cores().chain(rxgen_cores::presets()).map(Design::with_defaults);
    for design in designs.filter(|design| design.core().is_ok_and(|core| core.link().is_ok())) {
        let build = Build::new(&design, "hackrf-pro".parse().unwrap(), None, None).unwrap();
        assert_eq!(review(build.verilog()), [""; 0], "{}", design.entry.name);
        let Layout { core, is_on_half_clock, .. } = Layout::of(&design).unwrap();
        assert_eq!(is_on_half_clock, core.sample_rate() * core.clocks_per_sample() as f64 <= 16e6);
    }
}

#[test]
fn the_pins_are_those_of_the_makers_gateware() {
    let text = fs::read_to_string(repository().join("constraints/hackrf-pro.pcf")).unwrap();
    for (port, pins) in [
        ("adc_clock", "35"),
        ("adc_data", "46 45 44 43 42 41 40 39"),
        ("dac_data", "38 37 36 34 32 31 28 27 26 25"),
        ("host_", "20 21 19 6 13 10 3 4 18 12 23"),
        ("q_invert", "9"),
        ("capture_enable", "11"),
        ("trigger_", "48 2"),
        ("spi_", "16 15 17 14"),
    ] {
        let lines = text.lines().filter(|line| line.starts_with(&format!("set_io {port}")));
        assert_eq!(
            lines.filter_map(|line| line.split(' ').nth(2)).collect::<Vec<_>>().join(" "),
            pins
        );
    }
}

/// Streams that were saved, and images that were flashed, hold these.
#[test]
fn signatures_stay_as_they_are() {
    let of =
        |name: &str, settings: &[&str]| signature(&rxgen_cores::design(name, settings).unwrap());
    let check = |text: &str| rxgen_io::hackrf::stream::CHECK.checksum(text.as_bytes());
    assert_eq!(of("zigbee", &[]), check("oqpsk "));
    assert_eq!(of("fsk", &["length=5", "input_rate=32M"]), check("fsk length=5"));
    assert_eq!(of("ais", &[]), of("gmsk", &["framing=ais", "demodulator=sequence"]));
}

#[test]
fn what_cannot_work_is_refused_before_any_tool_runs() {
    let workspace = Workspace::new();
    fs::write(workspace.path("praline_fpga.bin"), BLOB).unwrap();
    fs::write(workspace.path("cut.bin"), &BLOB[..BLOB.len() - 2]).unwrap();
    for (arguments, status, cause) in [
        ("oqpsk --images praline_fpga.bin --out .", 2, "would be overwritten"),
        ("oqpsk --images cut.bin", 1, "image 0: it is cut short"),
        ("oqpsk --images absent.bin", 1, "absent.bin"),
        ("oqpsk --clock 40M", 2, "its own part"),
        ("oqpsk --part up3k:sg48", 2, "its own part"),
        ("oqpsk --set input_rate=32M --set tune_hz=8M", 2, "its own front end"),
        ("oqpsk --set input_rate=20M", 2, "its own front end"),
        ("oqpsk --set bus=spi", 2, "leave `bus` out"),
        ("oqpsk-tx", 2, "transmitter"),
        ("ofdm-cfo", 2, "takes no ADC's samples"),
        ("burst --set branches=2", 2, "one antenna"),
        ("gmsk --set bitrate=1M", 2, "needs a clock of 64"),
    ] {
        workspace.refuses(&format!("synth {arguments} --board hackrf-pro"), status, cause);
    }
    workspace.refuses("synth oqpsk --board icebreaker --images praline_fpga.bin", 2, "hackrf-pro");
    workspace.refuses("flash oqpsk --board hackrf-pro", 2, "--images");
    assert!(workspace.read("praline_fpga.bin") == BLOB && !workspace.path("build").exists());
}
